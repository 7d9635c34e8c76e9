"""What a plate's control wells, and its other wells that hold no pool, say about the run."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from poolsieve._errors import listed, quoted
from poolsieve.findings._finding import Finding, Severity
from poolsieve.rules._cutoff import DEFAULT_CUTOFF, LOWEST_CT, or_default, verdict_of
from poolsieve.rules._readings import Reading
from poolsieve.rules._rows import Rows


def control_findings(
    cutoff: float | None,
    rows: Rows,
    wells: Iterable[tuple[Reading, str]],
    *,
    plate: str,
    scope: Collection[int],
    any_positive: bool,
) -> Iterator[Finding]:
    """On one plate's `wells` outside the design, each with its target, which is the pathogen's.

    Where there are several plates, `plate` names it and `scope` has its pools.
    """
    groups: dict[tuple[str | None, str], list[str]] = {}
    controls: dict[tuple[str | None, str], bool] = {}  # Whether each positive one amplified.
    for reading, label in wells:
        signal = _signal(cutoff, reading)
        if reading.flag == "omitted" or not (signal != "none" or reading.control or reading.name):
            continue
        if signal == "doubtful" and reading.control != "negative":
            signal = "none"
        if reading.control == "positive":
            place = reading.well, reading.name
            controls[place] = controls.get(place, False) or signal == "amplified"
        ct = "" if reading.ct is None else f"Ct {reading.ct:.4g}"
        parts = filter(
            None, (reading.well, quoted(reading.name) if reading.name else "", label, ct)
        )
        groups.setdefault((reading.control, signal), []).append(" ".join(parts))
    on = f" on {plate}" if plate else ""
    if found := groups.get(("negative", "amplified")):
        message = (
            f"A NEGATIVE CONTROL AMPLIFIED ({listed(found)}){on}. The run may be contaminated: "
            "check it before reporting any positive."
        )
        yield rows.finding("negative-control-amplified", message, scope, "stop")
    if found := groups.get(("negative", "doubtful")):
        message = (
            f"A negative control has a Ct that does not count as positive ({listed(found)}){on}. "
            "Look at its curve: it can be a trace of contamination."
        )
        yield rows.finding("negative-control-amplified", message, scope)
    if (found := groups.get(("positive", "none"))) and ("positive", "amplified") not in groups:
        message = (
            f"NO POSITIVE CONTROL AMPLIFIED ({listed(found)}){on}. The run may have failed: "
            "check it before reporting any negative."
        )
        yield rows.finding("positive-control-failed", message, scope, "stop")
    elif failed := [place for place, worked in controls.items() if not worked]:
        # One under another name may be a control for another pathogen.
        working = {name for (_, name), worked in controls.items() if worked}
        replicate = any(name in working for _, name in failed)
        which = listed(
            " ".join(filter(None, (well, name and quoted(name)))) for well, name in failed
        )
        message = (
            f"A positive control did not amplify ({which}){on}, though another did. If it is meant "
            "for this pathogen, weak positives may have been missed."
        )
        severity: Severity = "check" if replicate else "note"
        yield rows.finding("positive-control-failed", message, scope, severity)
    elif (found := groups.get((None, "none"))) and not (
        any_positive or any(signal == "amplified" for _, signal in groups)
    ):
        message = (
            f"Nothing amplified, in the design or outside it ({listed(found)}){on}. If one of "
            "those wells is a positive control, the run failed: name it PC, and decode again."
        )
        yield rows.finding("nothing-amplified", message)
    if found := groups.get(("empty", "amplified")):
        message = (
            f"Pools that hold no sample today amplified ({listed(found)}){on}. Check for "
            "contamination, and that this is the design that was pooled."
        )
        yield rows.finding("stray-well-amplified", message)
    if found := groups.get((None, "amplified")):
        message = (
            f"Wells that match nothing in the design amplified ({listed(found)}){on}. Unless they "
            "are positive controls or other samples, check for contamination and a wrong layout."
        )
        yield rows.finding("stray-well-amplified", message)


def _signal(cutoff: float | None, reading: Reading) -> str:
    """'amplified', 'none', or 'doubtful' for a real Ct that would not make a pool positive."""
    state, ct = verdict_of(reading, cutoff)[0].state, reading.ct
    if state == "positive":
        return "amplified"
    if ct is None or (state == "negative" and (reading.above or _is_last_cycle(ct))):
        return "none"
    in_time = ct <= or_default(cutoff)
    counts = state == "missing" and ct >= LOWEST_CT and in_time and not reading.called_negative
    return "amplified" if counts else "doubtful"


def _is_last_cycle(ct: float) -> bool:
    return ct >= DEFAULT_CUTOFF and ct.is_integer()
