"""The doubts about single pools or samples, gathered into one finding for each kind."""

from __future__ import annotations

from collections.abc import Iterator

from poolsieve.findings._finding import Finding
from poolsieve.rules._cutoff import DEFAULT_CUTOFF, LOWEST_CT
from poolsieve.rules._replicates import WIDE_SPREAD
from poolsieve.rules._rows import Rows

# Each kind's code, and its words, which the ids will follow.
_KINDS = {
    "omitted": ("well-omitted", "Omitted wells were not read"),
    "inconclusive": ("well-inconclusive", "Failed or inconclusive wells were not read"),
    "empty": (
        "well-empty",
        "Wells with no value were not read (write Undetermined for no amplification)",
    ),
    "blank": ("blank-ct", "An empty Ct was read as no amplification"),
    "artefact": ("ct-artefact", f"A Ct under {LOWEST_CT:g} is an artefact, and was not read"),
    "contradicted": (
        "call-contradicts-ct",
        "Wells with a Ct but a negative call were not read (a Ct cut-off can make late "
        "Cts negative)",
    ),
    "late": (
        "late-ct",
        f"A Ct above {DEFAULT_CUTOFF:g} was read as negative (a higher Ct cut-off would count it)",
    ),
    "late call": (
        "late-ct",
        f"Wells called positive at a Ct of exactly {DEFAULT_CUTOFF:g} were not read (a lower or "
        "higher Ct cut-off settles them)",
    ),
    "control": ("internal-control-failed", "Wells whose internal control failed were not read"),
    "control late": (
        "internal-control-failed",
        "Wells whose internal control is too late were not read",
    ),
    "control, amplified": (
        "internal-control-failed",
        "The internal control failed or is late where the target amplified, so these are positive",
    ),
    "disagree": (
        "replicates-disagree",
        "Replicates disagree; at least half amplified, so these were read as positive",
    ),
    "minority": (
        "replicates-disagree",
        "Replicates disagree; under half amplified, so these were read as missing",
    ),
    "spread": (
        "replicates-disagree",
        f"Replicates disagree by more than {WIDE_SPREAD:g} cycles; the median was used",
    ),
    "targets": (
        "targets-disagree",
        "Only some of the targets amplified; these were read as positive",
    ),
    "repeated": (
        "repeated-name",
        "Names that are on more rows than the others were read as replicates",
    ),
}


class Doubts:
    def __init__(self) -> None:
        self._indices: dict[str, dict[int, None]] = {}

    def add(self, kind: str | None, index: int) -> None:
        if kind:
            self._indices.setdefault(kind, {})[index] = None

    def findings(self, rows: Rows) -> Iterator[Finding]:
        for kind, (code, words) in _KINDS.items():
            if indices := self._indices.get(kind):
                message = f"{words}: {rows.names(indices)}."
                is_note = kind == "control, amplified"
                yield rows.finding(code, message, indices, "note" if is_note else "check")
