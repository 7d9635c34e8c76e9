"""The pool in each well of an export, from the design's layout or from a stated order."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from poolsieve._errors import InputError, file_error, listed, named, quoted
from poolsieve._text import plain, whole
from poolsieve.design import Design
from poolsieve.findings._finding import Finding
from poolsieve.layout import Layout, Well, _canonical_name, _smallest_plate, plate_shape
from poolsieve.rules._readings import Export


class PoolsByWell(NamedTuple):
    pools: list[int | None]
    how: str
    findings: list[Finding]


class NotByWell(NamedTuple):
    """Why wells cannot say which pool is which, and the values of `match` with which they could."""

    reason: str
    fix: str
    matches: tuple[str, ...] = ()
    of_runs: bool = False

    def error(self, export: Export, start: str) -> InputError:
        if self.of_runs:
            return export.choose_run(f"which use the same wells, and {self.reason}")
        if not self.matches:
            return file_error(export.path, f"{start} {self.reason}; {self.fix}")
        error = file_error(export.path, f"{start} {self.reason}")
        return error._settled_by("match", self.fix, self.matches)


def pools_by_well(
    exports: Sequence[Export],
    place: int,
    design: Design,
    match: str | None,
) -> PoolsByWell | NotByWell:
    """The pool of each reading in `exports[place]`, or why wells cannot say, with the fix."""
    export = exports[place]
    wells = [reading.well for reading in export.readings]
    if not any(wells):
        return NotByWell("it gives no wells", "name the pools as the design does")
    if export.tubes:
        if match not in ("rows", "columns") or len(exports) > 1:
            return NotByWell(
                "its tubes are not wells",
                f"name them, or use {named('match', 'rows')} if tube 1 is pool 1",
                ("rows",),
            )
        tubes = [whole(well) or 0 for well in wells]
        return PoolsByWell(
            [n - 1 if 0 < n <= design.n_pools else None for n in tubes], "by tube", []
        )
    size_seen = export.plate_size()
    if match in ("rows", "columns"):
        layout = Layout.for_pools(
            design.n_pools, plate_size=size_seen, order="rows" if match == "rows" else "columns"
        )
    elif (found := design.layout or _layout_of_ids(design, wells, size_seen)) is not None:
        layout = found
    else:
        fix = (
            f"name the pools in the export, or use {named('match', 'rows')} or "
            f"{named('match', 'columns')} if they fill the plate in the design's order"
        )
        return NotByWell("the design has no wells", fix, ("rows", "columns"))
    if match is None and size_seen > layout.plate_size:
        return NotByWell(
            "it is of a 384-well plate where the design has 96 wells",
            f"name the pools, or use {named('match', 'well')} if the wells kept their names",
            ("well",),
        )
    findings: list[Finding] = []
    plates = _plates(exports, place, layout.pool_plates, findings)
    if isinstance(plates, NotByWell):
        return plates
    columns = (export.plate_shape or plate_shape(max(size_seen, layout.plate_size)))[1]
    pools = {(well.plate, well.name): pool for pool, well in enumerate(layout.pool_wells)}
    names = [well_name(well, columns) for well in wells]
    how = "by well" if match in (None, "well") else f"by well, filled in {match}"
    if names != wells:
        how += f" (numbered along rows of {columns})"
    if len(layout.pool_plates) > 1:
        how += f" as plate {listed(dict.fromkeys(plates))}"
    return PoolsByWell([pools.get(spot) for spot in zip(plates, names, strict=True)], how, findings)


def _layout_of_ids(design: Design, wells: list[str], size_seen: int) -> Layout | None:
    """Pools may be named for their wells. On a fuller plate, P1, P2, ... are not row P."""
    names = [name for name in map(_canonical_name, design.pool_ids[:385]) if name]
    by_chance = all(name[0] == "P" for name in names) and set(wells) != set(names)
    if len(set(names)) < design.n_pools or by_chance:
        return None
    size = max(size_seen, _smallest_plate(names))
    return Layout(tuple(Well("Pools1", name) for name in names), size)


def well_name(well: str, columns: int) -> str:
    """Numbered wells run along the rows."""
    position = whole(well)
    if position is None or not 1 <= position <= 16 * columns:
        return well
    row, column = divmod(position - 1, columns)
    return f"{chr(ord('A') + row)}{column + 1}"


def _plates(
    exports: Sequence[Export], place: int, plates: Sequence[str], findings: list[Finding]
) -> list[str] | NotByWell:
    """The design's plate for each reading: from a column, the file's name, or the files' order."""
    readings = exports[place].readings
    stated = dict.fromkeys(reading.plate for reading in readings)
    known = {name: _plate_called(name, plates) or _plate_in(name, plates) for name in stated}
    if len(stated) > 1 or (len(plates) > 1 and all(known.values())):
        if unknown := [name for name, plate in known.items() if plate is None]:
            return NotByWell(
                f"the design has no plate {quoted(unknown[0])}",
                f"use {listed(plates)}",
                of_runs=bool(exports[place].runs),
            )
        return [known[reading.plate] or "" for reading in readings]
    if len(plates) == 1:
        return [plates[0]] * len(readings)
    own = exports[place]
    exports = [export for export in exports if any(reading.well for reading in export.readings)]
    place = next(at for at, export in enumerate(exports) if export is own)
    stems = [Path(export.path).stem for export in exports]
    from_names = [_plate_in(stem, plates) for stem in stems]
    if all(from_names):
        return [from_names[place] or ""] * len(readings)
    numbers = [[int(n) for n in re.findall("[0-9]{1,18}", stem)] for stem in stems]
    if len(exports) != len(plates) or numbers != sorted(numbers) or any(from_names):
        return NotByWell(
            f"the design has the plates {listed(plates)}",
            "put its plate's name in each file's name, or give one file for each plate, numbered "
            "and listed in that order",
        )
    if place == 0:
        message = (
            f"Only the order of the files says that they are the plates {listed(plates)}. Check "
            "it, or put its plate's name in each file's name."
        )
        findings.append(Finding("plate-order", "check", message))
    return [plates[place]] * len(readings)


def _plate_called(name: str, plates: Sequence[str]) -> str | None:
    exact = next((plate for plate in plates if plain(plate) == plain(name)), None)
    number = whole(plain(name).removeprefix("plate").strip(" _-"))
    return exact or (plates[number - 1] if number and number <= len(plates) else None)


def _plate_in(stem: str, plates: Sequence[str]) -> str | None:
    """The one plate that a file's name gives, by its name or as 'plate 2'."""
    text = re.sub(r"(?<=[a-z])[ _-]+(?=[0-9])", "", plain(stem))
    fits: set[str | None] = {
        plate
        for plate in plates
        if any(
            re.search(re.escape(plain(plate)) + "(?![0-9])", each) for each in (text, plain(stem))
        )
    }
    fits |= {
        _plate_called(name, plates)
        for name in re.findall(r"(?<![a-z])plate[0-9]{1,4}(?![0-9])", text)
    } - {None}
    return fits.pop() if len(fits) == 1 else None
