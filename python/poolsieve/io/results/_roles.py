"""What a well is for, by the lab's settings and by the design, where its name does not say."""

from __future__ import annotations

from collections.abc import Sequence
from fnmatch import fnmatchcase

from poolsieve._errors import named
from poolsieve._text import Memo, plain
from poolsieve.design import Design
from poolsieve.io.results._wells import well_name
from poolsieve.io.tables._ids import IdFinder, in_order
from poolsieve.io.tables._wells import well_in
from poolsieve.layout import Well, plate_shape
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._readings import Export
from poolsieve.rules._words import Words


def mark_declared(export: Export, options: ReadingOptions) -> None:
    """What the lab says of a well's name outranks what we make of it."""
    words = Words.of(options)
    others = [plain(name).replace("[", "[[]") for name in options.other_wells or ()]
    if not (others or words.positive_control_names or words.negative_control_names):
        return

    def kind_of(name: str) -> str | None:
        is_other = any(fnmatchcase(plain(name), each) for each in others)
        return (name and (words.declared(name) or ("other" if is_other else None))) or None

    kinds = Memo(kind_of)
    for reading in export.readings:
        reading.control = kinds[reading.name] or reading.control


def mark_wells(export: Export, options: ReadingOptions) -> None:
    """The wells that the lab keeps for controls hold those, whatever the export calls them."""
    kinds = {well: "other" for name in options.other_wells or () if (well := well_in(name))}
    for kind in ("negative", "positive"):
        kinds |= {Well("plate", name).name: kind for name in options.control_wells(kind)}
    if not kinds:
        return
    columns = (export.plate_shape or plate_shape(export.plate_size()))[1]
    for reading, index in zip(export.readings, export.indices, strict=True):
        if index is None and not reading.control and not export.tubes:
            reading.control = kinds.get(well_name(reading.well, columns))


def report_idle_others(exports: Sequence[Export], options: ReadingOptions) -> None:
    """Not a refusal: a script may name the same wells every day."""
    if "other_wells" not in options.explicit:
        return
    seen = set[str]()
    for export in exports:
        columns = (export.plate_shape or plate_shape(export.plate_size()))[1]
        for reading, index in zip(export.readings, export.indices, strict=True):
            if index is None:
                seen |= {plain(reading.name), plain(well_name(reading.well, columns))}
    for name in options.other_wells or ():
        pattern = plain(well_in(name) or name).replace("[", "[[]")
        if plain(name) not in seen and not any(fnmatchcase(each, pattern) for each in seen):
            problem = "the results have no such well besides the pools"
            message = f"{named('other_wells', name)} had no effect, since {problem}."
            exports[0].doubt("option-unused", message)


def mark_empty_pools(export: Export, design: Design) -> None:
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


def name_single_pools(export: Export, design: Design, ids: IdFinder) -> None:
    """In a later round, a sample that is tested alone may keep its own name."""
    if "follows" not in design.origin:
        return
    pools, samples = design.memberships()
    alone = design.pool_sizes[pools] == 1
    names = {
        design.sample_ids[sample]: design.pool_ids[pool]
        for pool, sample in zip(pools[alone].tolist(), samples[alone].tolist(), strict=True)
    }
    found, pool_names = Memo(IdFinder(list(names)).find), list(names.values())
    for reading in export.readings:
        if ids.find(reading.name) is None and (at := found[reading.name]) is not None:
            reading.name, reading.control = pool_names[at], None
