"""Sample sheets in the shape of a plate."""

from __future__ import annotations

import re

from poolsieve._errors import file_error, listed, quoted, warn
from poolsieve._text import has_digit
from poolsieve.findings._finding import Finding
from poolsieve.io.samples._headings import SHEETS
from poolsieve.io.samples._rows import rack_in
from poolsieve.io.tables._plates import Layer, Plates
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table

_PLATE = re.compile(r"(?:plate|rack)[ _-]?\S+|[A-Z]*[0-9]{4,}", re.I)


def from_plates(source: Source, found: list[Plates]) -> Table:
    """Each grid of ids is a plate. Beside grids under a heading for ids, others describe them."""
    layers = [(each.grid.name, layer) for each in found for layer in each.layers if layer.cells]
    own = [(sheet, layer) for sheet, layer in layers if _is_of_ids(layer)] or layers
    if not own:
        raise file_error(source.path, "has a plate's grid with no ids in it; fill them in")
    header = ["sample", "well", "plate"]
    places = {meaning: [place] for place, meaning in enumerate(header)}
    table = Table(source.path, header, places, (3, 0), 0, "", [], found[0].grid)
    names = [_plate_name(layer.label, layer.title, sheet) for sheet, layer in own]
    if len(set(names) - {""}) < len(names):
        names = [f"Samples{n}" for n in range(1, len(own) + 1)]
    for name, (_, layer) in zip(names, own, strict=True):
        table.lines += [line for line, _ in layer.cells.values()]
        table.rows += [(cell, well, name) for well, (_, cell) in layer.cells.items()]
    if len(own) > 1:
        message = f"In {source.path}, each grid was read as a plate of samples: {listed(names)}."
        warn(Finding("columns-guessed", "check" if own is layers else "note", message))
    if len(own) < len(layers):
        others = (quoted(each.label or each.title) for _, each in layers if not _is_of_ids(each))
        message = f"In {source.path}, these grids were not read as samples: {listed(others)}."
        warn(Finding("unread-rows", "check", message))
    if lines := [line for each in found for line, _ in each.others]:
        message = (
            f"In {source.path}, cells outside the grids went unread on lines: {listed(lines)}."
        )
        warn(Finding("unread-rows", "check", message))
    return table


def _is_of_ids(layer: Layer) -> bool:
    return any(
        (SHEETS.meaning(name) or ("",))[0] == "sample" for name in (layer.label, layer.title)
    )


def _plate_name(*names: str) -> str:
    plates = (rack_in([n]) or (n if has_digit(n) and _PLATE.fullmatch(n) else "") for n in names)
    return next(filter(None, plates), "")
