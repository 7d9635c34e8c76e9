"""The step that shows what pooling costs in sensitivity."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from poolsieve._checks import real_number, whole_number
from poolsieve._errors import InputError, StrPath, file_name, named
from poolsieve.assay import Assay
from poolsieve.estimation._validation import Comparison, Losses, compare, losses, on_any_target
from poolsieve.findings._finding import Finding
from poolsieve.io.studies._pairs import read_pairs
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings
from poolsieve.lab._study import Study, flat
from poolsieve.options._option import with_defaults
from poolsieve.options._studies import PairColumns, PastPositives, StudyFile, StudyOptions, checked
from poolsieve.options._words import LabWords
from poolsieve.report import _validation as page
from poolsieve.report._study import Section, study_page
from poolsieve.rules._cutoff import or_default

# The FDA's template for pooling asks for 20 positives, a quarter of them within 3 cycles of the
# limit when tested alone, and for 20 negative pools.
_FEWEST, _WEAK_SHARE, _NEAR = 20, 0.25, 3.0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ValidationOutcome(Study):
    """Samples tested alone and in pools. `write` takes .html, .csv and .json."""

    _targets: tuple[Comparison, ...]
    _combined: tuple[Comparison, ...]  # On any of several targets, for each pool size.
    _losses: Losses | None

    @property
    def largest_pool_size(self) -> int | None:
        """That keeps `min_sensitivity` of the past positives; None without them."""
        return self._losses.largest if self._losses else None

    def records(self) -> list[dict[str, Any]]:
        """A row for each target and pool size, with 95% limits as `_lower` and `_upper`."""
        return [
            flat(
                {
                    **_agreement(each),
                    "pairs": len(each.pairs.with_cts[0]),
                    "shift": each.shift,
                    "shift_sd": each.shift_sd,
                    "expected_shift": each.expected_shift,
                    "passing_bablok_slope": each.passing_bablok.slope,
                    "passing_bablok_intercept": each.passing_bablok.intercept,
                    "least_squares_slope": each.least_squares.slope,
                    "least_squares_intercept": each.least_squares.intercept,
                }
            )
            for each in self._targets
        ]

    def html(self) -> str:
        sections = self._sections(charts=True)
        return study_page(
            "Pooling validation", sections, self.notes, self.findings, page.METHOD, signed=True
        )

    def _content(self) -> dict[str, Any]:
        lost = self._losses.lost if self._losses else {}
        return {
            "targets": self.records(),
            "any_target": [flat(_agreement(each)) for each in self._combined],
            "losses": [flat({"pool_size": size, "lost": share}) for size, share in lost.items()],
            "min_sensitivity": self._losses.min_sensitivity if self._losses else None,
            "largest_pool_size": self.largest_pool_size,
        }

    def _sections(self, *, charts: bool) -> list[Section]:
        sections = [page.agreement_section([*self._targets, *self._combined])]
        if with_cts := [each for each in self._targets if math.isfinite(each.shift.value)]:
            sections.append(page.shift_section(with_cts, charts=charts))
        if self._losses:
            sections.append(page.loss_section(self._losses, charts=charts))
        return sections


def validate(
    pairs: StrPath,
    pooled: StrPath | None = None,
    *,
    pool_size: int | None = None,
    target: str | Sequence[str] | None = None,
    ct_cutoff: float | None = None,
    assay: Assay | StrPath | None = None,
    loads: StrPath | None = None,
    min_sensitivity: float | None = None,
    alone_column: str | Sequence[str] | None = None,
    pooled_column: str | Sequence[str] | None = None,
    sheet: str | None = None,
    settings: Settings | StrPath | None = None,
    control_target: str | None = None,
    **options: Any,
) -> ValidationOutcome:
    """Compare samples' results alone and in pools, target by target.

    Args:
        pooled: A second file with the pools' results, under the samples' names.
        pool_size: Needed unless the file gives it.
        assay: Gives the slope, and the limit that past positives are held against. Without it,
            that limit is `ct_cutoff`, or else the default assay's.
        loads: The Cts or loads of the lab's past positives, for what each pool size would lose.
        min_sensitivity: The share of those that a pool size must keep; by default 0.95.
        options: The command's other options, such as `validity_column` and `negative_words`.
    """
    arguments, log = dict(locals()), Log()
    log.read(pairs, pooled)
    stored = log.settings(
        log.settings_for(arguments, StudyFile, PairColumns, LabWords),
        ct_cutoff=ct_cutoff,
        control_target=control_target,
        loads=loads,
        min_sensitivity=min_sensitivity,
    )
    reading = StudyOptions.of(arguments, stored)
    cutoff = reading.ct_cutoff
    keep = with_defaults(PastPositives(min_sensitivity=stored.min_sensitivity)).min_sensitivity or 0
    if not 0 < real_number(named("min_sensitivity"), keep) <= 1:
        raise ValueError(f"{named('min_sensitivity')} must be a share such as 95%, got {keep}")
    if min_sensitivity is not None and stored.loads is None:
        problem = InputError("a minimum sensitivity needs the Cts of the lab's past positives")
        raise problem._settled_by("loads", f"give them with {named('loads')}")
    if pool_size is not None:
        whole_number(named("pool_size"), pool_size, 2, 100_000)
    with log.catching():
        read = read_pairs(pairs, pooled, reading, PairColumns(**checked(PairColumns, arguments)))
    log.note(
        f"Read {' and '.join(file_name(each) for each in (pairs, pooled) if each)} as {read.form}."
    )
    found = read.pairs
    test = stored.assay or Assay(ct_at_lod=cutoff or Assay().ct_at_lod)
    limit = min(test.ct_at_lod, cutoff or math.inf)
    whose = "The" if stored.assay else "With no assay given, the"
    log.note(f"{whose} slope is {test.ct_slope:g} and the limit is at Ct {limit:g}.")

    targets = tuple(compare(each, test.ct_slope) for each in found)
    sizes = sorted({each.pool_size for each in found})
    by_size = [[each for each in found if each.pool_size == size] for size in sizes]
    combined = tuple(
        compare(on_any_target(each), test.ct_slope) for each in by_size if len(each) > 1
    )
    log.found(*_findings(targets, limit))
    lost = None
    if (past := log.loads(stored.loads, test)) is not None:
        # A sample is found if any target is, so the least delayed target counts.
        excess = max(min(t.excess for t in targets if t.pairs.pool_size == size) for size in sizes)
        log.note(f"The past positives are those in {stored.loads}.")
        if excess:
            log.note(
                f"Their losses allow for pools that come {excess:.2f} cycles later than expected."
            )
        lost = losses(
            past,
            test,
            cutoff=or_default(cutoff),
            excess=excess,
            tested=sizes,
            min_sensitivity=keep,
        )
    return ValidationOutcome(_targets=targets, _combined=combined, _losses=lost, **log.fields())


def _agreement(comparison: Comparison) -> dict[str, Any]:
    return {
        "target": comparison.pairs.target,
        "pool_size": comparison.pairs.pool_size,
        "positives": comparison.positive.total,
        "positives_found": comparison.positive.agreed,
        "positive_agreement": comparison.positive.share,
        "negatives": comparison.negative.total,
        "negatives_found": comparison.negative.agreed,
        "negative_agreement": comparison.negative.share,
    }


def _findings(targets: Sequence[Comparison], limit: float) -> Iterator[Finding]:
    weak = []
    for each in targets:
        pairs, name = each.pairs, each.pairs.target or "The test"
        if each.excess > 0.5:
            message = (
                f"{name} comes {each.shift.value:.2f} cycles later in pools of {pairs.pool_size}, "
                f"where dilution explains {each.expected_shift:.2f}."
            )
            yield Finding("shift-too-large", "check", message)
        elif each.shift.value < 0 and not each.shift.high > each.expected_shift / 2:
            message = (
                f"{name} comes {-each.shift.value:.2f} cycles earlier in pools of "
                f"{pairs.pool_size} than alone. The two results may have been swapped."
            )
            yield Finding("pools-earlier", "check", message)
        if (cts := pairs.alone[np.isfinite(pairs.alone) & (pairs.alone > 0)]).size:
            weak.append(float(np.mean(cts >= limit - _NEAR)))
    if weak and max(weak) < _WEAK_SHARE:
        message = (
            f"{max(weak):.0%} of the positives have a Ct of {limit - _NEAR:g} or more alone, "
            f"within {_NEAR:g} cycles of the limit, so the agreement says little about weak ones."
        )
        yield Finding("few-weak-positives", "check", message)
    for size in sorted({each.pairs.pool_size for each in targets}):
        own = [each for each in targets if each.pairs.pool_size == size]
        positives = max(each.positive.total for each in own)
        negatives = min(each.negative.total for each in own)
        if min(positives, negatives) < _FEWEST:
            message = (
                f"The study of pools of {size} is small: it has {positives} positives and "
                f"{negatives} negatives, where {_FEWEST} of each are usually asked for."
            )
            yield Finding("small-study", "check", message)
