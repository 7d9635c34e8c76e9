"""Wells that are no pool, no sample and no known control. None of them passes without a word."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from poolsieve._errors import listed, named
from poolsieve._text import key
from poolsieve.rules._controls import Fault, Signal, place_of
from poolsieve.rules._readings import Reading
from poolsieve.rules._words import may_be_control

# What instruments and people call a well that nobody named.
_PLACEHOLDER = re.compile(r"(?:sample|unknown|unkn?|well|tube|empty|spare|unused|none|na|x|)[0-9]*")
_POOL_NAME = re.compile(r"(?:pool|p)[0-9]+")
_LONG_NUMBER = re.compile(r"[0-9]{5}")
_MOST_CONTROLS = 4  # Under one name, or names that differ only in a number.


def is_named(reading: Reading) -> bool:
    name = key(reading.name[:200])
    return bool(reading.name) and name != key(reading.well) and not _PLACEHOLDER.fullmatch(name)


def guessed_kinds(readings: Iterable[Reading]) -> dict[str, str]:
    """What each name may be: 'positive', 'negative', 'sample', or 'unknown' for any of them."""
    wells: dict[str, set[str]] = {}
    results = set()  # The names that are more than a line of text.
    for reading in filter(is_named, readings):
        wells.setdefault(reading.name, set()).add(reading.well)
        results |= {reading.name} if reading.well or not reading.empty else set()
    stems = {name: re.sub("[0-9]+", "", key(name[:200])) for name in wells}
    series = Counter(stems.values())
    kinds = {}
    for name, stem in stems.items():
        if _POOL_NAME.fullmatch(key(name[:200])) or series[stem] > _MOST_CONTROLS:
            kinds[name] = "sample"
        elif (hint := may_be_control(name)) and hint != "control":
            kinds[name] = hint
        else:
            is_id = _LONG_NUMBER.search(name) or len(wells[name]) > _MOST_CONTROLS
            kinds[name] = "unknown" if hint or (name in results and not is_id) else "sample"
    return kinds


def other_faults(
    signals: Sequence[Signal],
    elsewhere: Sequence[Reading],
    kinds: Mapping[str, str],
    *,
    controlled: bool,
    any_positive: bool,
    meant_as_ours: bool,
) -> Iterator[Fault]:
    """On one plate's wells of no known kind, but for amplified ones that seem negative controls.

    Args:
        elsewhere: The readings of such wells for other targets than the pathogen's.
        kinds: Their `guessed_kinds`.
        controlled: The plate has a known positive control or standard, which is judged by itself.
        meant_as_ours: Any name on it may be a mistyped id.
    """
    amplified = [each for each in signals if each.amplified]
    lit = {place_of(each.row.reading) for each in amplified}
    tested = {place_of(each.row.reading): each.row.reading for each in signals}
    silent = {place: each for place, each in tested.items() if place not in lit and each.name}
    declare = (
        f"Say what they are with {named('positive_control_names')}, "
        f"{named('negative_control_names')} or {named('other_wells')}."
    )

    # A control that amplified for another pathogen has not failed, if the plate has one for this.
    works = {place_of(each) for each in elsewhere if each.ct and not each.aside and controlled}
    proven = controlled or any(
        kinds.get(each.row.reading.name) in ("positive", "unknown") for each in amplified
    )
    suspects = [
        place
        for place, reading in silent.items()
        if (kinds.get(reading.name) == "positive" and place not in works)
        or (kinds.get(reading.name) == "unknown" and not proven)
    ]
    if suspects:
        problem = f"A WELL THAT MAY BE A POSITIVE CONTROL DID NOT AMPLIFY ({listed(suspects)})"
        advice = f"If it is one, the run may have failed. {declare}"
        yield Fault("positive-control-failed", "stop", problem, advice)
    elif silent and not (controlled or amplified or any_positive or meant_as_ours):
        problem = f"Nothing amplified, in the design or outside it ({listed(silent)})"
        advice = f"If one of those wells is a positive control, the run failed. {declare}"
        yield Fault("nothing-amplified", "check", problem, advice)
        suspects = list(silent)

    def may_be_ours(reading: Reading) -> bool:
        is_pool = _POOL_NAME.fullmatch(key(reading.name[:200]))
        return bool(is_pool or (meant_as_ours and reading.name and not reading.empty))

    if strays := [each for each in amplified if not may_be_ours(each.row.reading)]:
        problem = f"Wells that match nothing in the design amplified ({listed(strays)})"
        advice = f"Check for contamination and a wrong layout, unless they are no pools. {declare}"
        yield Fault("stray-well-amplified", "check", problem, advice)
    reported = {*suspects, *(place_of(each.row.reading) for each in strays)}
    rest = {
        place: reading
        for place, reading in ({place_of(each): each for each in elsewhere} | tested).items()
        if place not in reported and (is_named(reading) or may_be_ours(reading))
    }
    if rest:
        unproven = not (proven or reported) and any(
            kinds.get(reading.name) == "sample"
            for place, reading in rest.items()
            if place in tested
        )
        matters = unproven or any(map(may_be_ours, rest.values()))
        problem = f"Wells that name nothing in the design were left out ({listed(rest, 20)})"
        advice = f"Check for a mistyped name. {declare}"
        yield Fault("unknown-names", "check" if matters else "note", problem, advice)
