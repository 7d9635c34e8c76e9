"""Which pool each reading belongs to: by its name, by its well, or by its place in a list."""

from __future__ import annotations

import re
from collections.abc import Sequence

from poolsieve._errors import file_error, listed, named, quoted
from poolsieve._text import plain, whole
from poolsieve.design import Design
from poolsieve.io.results._neighbours import OF_A_ROUND
from poolsieve.io.results._roles import mark_empty_pools
from poolsieve.io.results._wells import NotByWell, pools_by_well
from poolsieve.io.tables._ids import IdFinder, pool_number
from poolsieve.rules._readings import Export, Reading

_POOL_IN_NAME = re.compile(r"(?<![a-z0-9])(?:pool|p)[ _#-]*([0-9]{1,9})(?![0-9])")


def match_pools(
    exports: Sequence[Export], design: Design, ids: IdFinder, match: str | None
) -> None:
    """Set each export's `indices`, and how it was `matched`."""
    for place, export in enumerate(exports):
        _match(exports, place, design, ids, match)
        check_wells(export)


def _match(
    exports: Sequence[Export], place: int, design: Design, ids: IdFinder, match: str | None
) -> None:
    export = exports[place]
    mark_empty_pools(export, design)
    if export.in_order:
        _by_order(export, design)
        return
    has_names = False
    if match in (None, "name"):
        _by_name(export, design, ids, strict=match is None)
        has_names = any(index is not None for index in export.indices)
        if has_names and (match == "name" or export.typed):
            return
    if match == "name":
        problem = f"{_no_names(export, design)}; name them, or leave out {named('match')}"
        raise file_error(export.path, problem)
    wells = pools_by_well(exports, place, design, match)
    if isinstance(wells, NotByWell):
        if not has_names:
            start = "cannot be matched by well:" if match else f"{_no_names(export, design)}, and"
            raise wells.error(export, start)
    elif has_names:
        _compare(export, wells.pools, design)
    else:
        export.indices, export.matched = wells.pools, wells.how
        export.findings += wells.findings
        if match is None:
            _check_names_in_wells(export, design, ids)


def check_wells(export: Export) -> None:
    """One well read twice is two plates, or two targets with no names: not replicates.

    A second run of the same pools may be a repeat of a failed one, so it is no replicate either.
    """
    if export.typed and export.matched == "by name":
        return
    runs: dict[tuple[int, str], str] = {}
    seen: dict[tuple[object, ...], Reading] = {}
    for reading, index in zip(export.readings, export.indices, strict=True):
        if index is None:
            continue
        if export.runs and runs.setdefault((index, reading.target), reading.plate) != reading.plate:
            raise export.choose_run("which hold the same pools or samples")
        spot = (index, reading.plate, reading.well, reading.target, reading.channel)
        first = seen.setdefault(spot, reading) if reading.well else reading
        if first is not reading and (first.line is None or first.line != reading.line):
            raise export.error(
                reading,
                f"has well {reading.well} twice with nothing to tell the two apart; export the "
                "column of targets, or give each plate its own file",
            )


def _no_names(export: Export, design: Design) -> str:
    names = dict.fromkeys(quoted(reading.name) for reading in export.readings if reading.name)
    seen = f" (it has {listed(names, 3)})" if names else ""
    return f"names no pool such as {quoted(design.pool_ids[0])}{seen}"


def _by_order(export: Export, design: Design) -> None:
    if len(export.readings) != design.n_pools:
        raise file_error(
            export.path,
            f"lists {len(export.readings):,} values for {design.n_pools:,} pools; give one for "
            "each pool in the design's order, with 0 for none, or write pool,ct rows",
        )
    export.indices, export.matched = list(range(design.n_pools)), "in the design's order"


def _by_name(export: Export, design: Design, ids: IdFinder, *, strict: bool) -> None:
    if _counts_from_zero(export, design):
        export.indices = [whole(reading.name) for reading in export.readings]
        export.matched = f"by number, with 0 as {design.pool_ids[0]}"
        return
    export.indices = indices = ids.find_all([reading.name for reading in export.readings])
    for place, reading in enumerate(export.readings):
        if reading.control and whole(reading.name) is not None:
            indices[place] = None  # A standard or a control that is named '1' is not the pool P1.
    if not export.typed and all(index is None for index in indices):
        return
    strays = [
        reading
        for reading, index in zip(export.readings, indices, strict=True)
        if index is None
        and reading.name
        and reading.control is None
        and (pool_number(reading.name) is not None or (export.typed and not reading.empty))
    ]
    if strays and all(index is None for index in indices):
        samples = IdFinder(design.sample_ids)
        if all(not each.name.isdigit() and samples.find(each.name) is not None for each in strays):
            advice = f"if these are retests, pass it as {named('retests')}"
            raise file_error(export.path, f"names samples, not pools; {advice}")
        later = OF_A_ROUND.fullmatch(strays[0].name)
        if later and int(later[1]) != design.origin.get("round"):
            advice = f"give it after the design of that round, with {named('rounds')}"
            raise file_error(export.path, f"names the pools of round {later[1]}; {advice}")
    if strays and strict:
        raise export.error(
            strays[0],
            f"the design has no pool {quoted(strays[0].name)} (its pools are "
            f"{listed(design.pool_ids, 3)})",
        )._settled_by(
            "match",
            f"check that the files belong together, or use {named('match', 'name')} to leave such "
            f"rows out; name a control with {named('positive_control_names')} or "
            f"{named('negative_control_names')}",
            ["name"],
        )


def _counts_from_zero(export: Export, design: Design) -> bool:
    """Every number from 0 to n - 1, for the pools P1 to Pn, can mean only one thing."""
    names = [reading.name for reading in export.readings if reading.control is None]
    numbers = set(map(whole, names)) if names and whole(names[0]) is not None else set()
    return (
        0 in numbers
        and numbers == set(range(design.n_pools))
        and all(name == f"P{number}" for number, name in enumerate(design.pool_ids, 1))
    )


def _compare(export: Export, by_well: list[int | None], design: Design) -> None:
    """Names in other wells are a plate laid out anew. The same wells, reshuffled, are a doubt."""
    rows = [
        (reading, index, other)
        for reading, index, other in zip(export.readings, export.indices, by_well, strict=True)
        if index is not None
    ]
    moved = [(reading, index, other) for reading, index, other in rows if index != other]
    rivals = [(reading, index, other) for reading, index, other in moved if other is not None]
    if not rivals:
        return
    reading, _, other = rivals[0]
    clash = (
        f"well {reading.well} is named {quoted(reading.name)}, but the design has "
        f"{design.pool_ids[other]} there"
    )
    only_numbers = all(whole(reading.name) is not None for reading, _, _ in rows)
    if len(rivals) == len(moved) or only_numbers:
        advice = f"say which to trust with {named('match', 'name')} or {named('match', 'well')}"
        raise export.error(reading, clash)._settled_by("match", advice, ["name", "well"])
    export.doubt(
        "names-moved",
        f"In {export.path}, {clash}. The names were used; if the plate was filled as the "
        "design says, match by well.",
        (index for _, index, _ in rivals),
    )


def _check_names_in_wells(export: Export, design: Design, ids: IdFinder) -> None:
    """Before trusting the wells, look for signs that the plate was laid out in another way."""
    owners: dict[str, set[int]] = {}
    for reading, pool in zip(export.readings, export.indices, strict=True):
        if pool is None:
            continue
        hint = _POOL_IN_NAME.search(plain(reading.name))
        hinted = ids.find(hint[1]) if hint else None
        is_earlier = hint and "follows" in design.origin  # The first round's export, again.
        if (
            hinted not in (None, pool)
            or is_earlier
            or (reading.control and design.layout is not None)
        ):
            by_name = hint or reading.control == "empty"
            what = quoted(reading.name) if by_name else f"a {reading.control} control"
            raise export.error(
                reading,
                f"well {reading.well} holds {what}, but the design has {design.pool_ids[pool]} "
                "there",
            )._settled_by(
                "match",
                f"name the pools in the export, or use {named('match', 'well')} to trust the wells",
                ["well"],
            )
        owners.setdefault(reading.name, set()).add(pool)
    shared = [name for name, held in owners.items() if name and len(held) > 1]
    if shared and len(owners) > 1:
        export.doubt(
            "shared-names",
            f"In {export.path}, wells of different pools share the names "
            f"{listed(map(quoted, shared), 3)}. If they are replicates, name them as the pools.",
            (pool for name in shared for pool in owners[name]),
        )
