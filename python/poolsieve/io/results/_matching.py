"""Which pool each reading belongs to: by its name, by its well, or by its place in a list."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from poolsieve._errors import file_error, listed, quoted
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.io.results._readings import Export, Reading
from poolsieve.io.results._wells import NotByWell, pools_by_well
from poolsieve.io.tables._cells import Memo, plain, whole
from poolsieve.io.tables._ids import IdFinder, in_order, pool_number

Match = Literal["name", "well", "rows", "columns"]

_POOL_IN_NAME = re.compile(r"(?<![a-z0-9])(?:pool|p)[ _#-]*([0-9]{1,9})(?![0-9])")
_CHOOSE = "say which to trust with --match name or --match well (match=)"


@dataclass
class Matched:
    """For each reading of an export, the index of its pool or sample, or None."""

    export: Export
    indices: list[int | None]
    how: str
    findings: list[Finding] = field(default_factory=list)

    def doubt(self, code: str, message: str, pools: Iterable[int] = ()) -> None:
        self.findings.append(Finding(code, "check", message, pools=sorted(set(pools))))

    def check_wells(self) -> None:
        """One well read twice is two plates, or two targets with no names: not replicates."""
        self._check_runs()
        seen: dict[tuple[object, ...], Reading] = {}
        for reading, index in zip(self.export.readings, self.indices, strict=True):
            if index is None or not reading.well or (self.export.typed and self.how == "by name"):
                continue
            spot = (index, reading.plate, reading.well, reading.target, reading.channel)
            first = seen.setdefault(spot, reading)
            if first is not reading and (first.line is None or first.line != reading.line):
                raise self.export.error(
                    reading,
                    f"has well {reading.well} twice with nothing to tell the two apart; export "
                    "the column of targets, or give each plate its own file",
                )

    def _check_runs(self) -> None:
        """A second run of the same pools may be a rerun of a failed one, so it is no replicate."""
        runs: dict[tuple[int, str], str] = {}
        pairs = zip(self.export.readings, self.indices, strict=True) if self.export.runs else ()
        for reading, index in pairs:
            if (
                index is not None
                and runs.setdefault((index, reading.target), reading.plate) != reading.plate
            ):
                raise self.export.choose_run("which hold the same pools or samples")


def match_pools(
    exports: Sequence[Export], design: Design, ids: IdFinder, match: Match | None
) -> list[Matched]:
    return [_match(exports, place, design, ids, match) for place in range(len(exports))]


def _match(
    exports: Sequence[Export], place: int, design: Design, ids: IdFinder, match: Match | None
) -> Matched:
    export = exports[place]
    _mark_empty_pools(export, design)
    if export.in_order:
        return _by_order(export, design)
    if match in ("well", "rows", "columns"):
        wells = pools_by_well(exports, place, design, match)
        if isinstance(wells, NotByWell):
            raise wells.error(export, "cannot be matched by well:")
        return Matched(export, *wells)
    named = _by_name(export, design, ids, strict=match is None)
    has_names = any(index is not None for index in named.indices)
    if has_names and (match == "name" or export.typed):
        return named
    if match == "name":
        raise file_error(
            export.path, f"{_no_names(export, design)}; name them, or leave out --match"
        )
    wells = pools_by_well(exports, place, design, None)
    if isinstance(wells, NotByWell):
        if has_names:
            return named
        raise wells.error(export, f"{_no_names(export, design)}, and")
    if has_names:
        _compare(named, wells.pools, design)
        return named
    matched = Matched(export, *wells)
    _check_names_in_wells(matched, design, ids)
    return matched


def _mark_empty_pools(export: Export, design: Design) -> None:
    """A short day's design lacks its layout's empty pools, which a fixed template still lists."""
    empty = design.origin.get("empty_pools")
    if not (empty and isinstance(empty, list | tuple)):
        return
    every = [*design.pool_ids, *map(str, empty)]
    if export.in_order and len(export.readings) == len(every):
        ordered = in_order(every)
        if ordered == in_order(every[::-1]):  # Their numbers give the layout's order.
            export.in_order = False
            for reading, name in zip(export.readings, ordered, strict=True):
                reading.name = name
    found = Memo(IdFinder(every, pools=True).find)
    for reading in export.readings:
        if reading.control is None and (found[reading.name] or 0) >= design.n_pools:
            reading.control = "empty"


def _no_names(export: Export, design: Design) -> str:
    names = dict.fromkeys(quoted(reading.name) for reading in export.readings if reading.name)
    seen = f" (it has {listed(names, 3)})" if names else ""
    return f"names no pool such as {quoted(design.pool_ids[0])}{seen}"


def _by_order(export: Export, design: Design) -> Matched:
    if len(export.readings) != design.n_pools:
        raise file_error(
            export.path,
            f"lists {len(export.readings):,} values for {design.n_pools:,} pools; give one for "
            "each pool in the design's order, with 0 for none, or write pool,ct rows",
        )
    return Matched(export, list(range(design.n_pools)), "in the design's order")


def _by_name(export: Export, design: Design, ids: IdFinder, *, strict: bool) -> Matched:
    if _counts_from_zero(export, design):
        return Matched(
            export,
            [whole(reading.name) for reading in export.readings],
            f"by number, with 0 as {design.pool_ids[0]}",
        )
    indices = ids.find_all([reading.name for reading in export.readings])
    for place, reading in enumerate(export.readings):
        if reading.control and whole(reading.name) is not None:
            indices[place] = None  # A standard or a control that is named '1' is not the pool P1.
    matched = Matched(export, indices, "by name")
    if not export.typed and all(index is None for index in indices):
        return matched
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
            raise file_error(
                export.path, "names samples, not pools; if these are retests, pass it as --retests"
            )
    if strays and strict:
        raise export.error(
            strays[0],
            f"the design has no pool {quoted(strays[0].name)} (its pools are "
            f"{listed(design.pool_ids, 3)})",
        )._settled_by(
            "match",
            "check that the files belong together, or pass --match name to leave such rows out",
            ["name"],
        )
    if strays:
        names = listed(dict.fromkeys(quoted(reading.name) for reading in strays))
        matched.doubt(
            "unknown-names", f"{export.path} has rows for {names}, which are not in the design."
        )
    return matched


def _counts_from_zero(export: Export, design: Design) -> bool:
    """Every number from 0 to n - 1, for the pools P1 to Pn, can mean only one thing."""
    names = [reading.name for reading in export.readings if reading.control is None]
    numbers = set(map(whole, names)) if names and whole(names[0]) is not None else set()
    return (
        0 in numbers
        and numbers == set(range(design.n_pools))
        and all(name == f"P{number}" for number, name in enumerate(design.pool_ids, 1))
    )


def _compare(named: Matched, by_well: list[int | None], design: Design) -> None:
    """Names in other wells are a plate laid out anew. The same wells, reshuffled, are a doubt."""
    rows = [
        (reading, index, other)
        for reading, index, other in zip(named.export.readings, named.indices, by_well, strict=True)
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
        raise named.export.error(reading, clash)._settled_by("match", _CHOOSE, ["name", "well"])
    named.doubt(
        "names-moved",
        f"In {named.export.path}, {clash}. The names were used; if the plate was filled as the "
        "design says, match by well.",
        (index for _, index, _ in rivals),
    )


def _check_names_in_wells(matched: Matched, design: Design, ids: IdFinder) -> None:
    """Before trusting the wells, look for signs that the plate was laid out in another way."""
    owners: dict[str, set[int]] = {}
    export = matched.export
    for reading, pool in zip(export.readings, matched.indices, strict=True):
        if pool is None:
            continue
        hint = _POOL_IN_NAME.search(plain(reading.name))
        hinted = ids.find(hint[1]) if hint else None
        if hinted not in (None, pool) or (reading.control and design.layout is not None):
            named = hint or reading.control == "empty"
            what = quoted(reading.name) if named else f"a {reading.control} control"
            raise export.error(
                reading,
                f"well {reading.well} holds {what}, but the design has {design.pool_ids[pool]} "
                "there",
            )._settled_by(
                "match",
                "name the pools in the export, or pass --match well to trust the wells",
                ["well"],
            )
        owners.setdefault(reading.name, set()).add(pool)
    shared = [name for name, held in owners.items() if name and len(held) > 1]
    if shared and len(owners) > 1:
        matched.doubt(
            "shared-names",
            f"In {export.path}, wells of different pools share the names "
            f"{listed(map(quoted, shared), 3)}. If they are replicates, name them as the pools.",
            (pool for name in shared for pool in owners[name]),
        )
