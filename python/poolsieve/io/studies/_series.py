"""A dilution series: an instrument's export with its standards, or typed rows."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from poolsieve._errors import StrPath, file_error, quoted, warn
from poolsieve.estimation._calibration import Series
from poolsieve.findings._finding import Finding
from poolsieve.io.results._headings import REPLICATE, WIDE, ct_of
from poolsieve.io.results._judge import Judge
from poolsieve.io.results._rdml import read_rdml
from poolsieve.io.results._readings import Reading
from poolsieve.io.results._tables import read_tables
from poolsieve.io.results._targets import Labels
from poolsieve.io.results._values import NO_CT_FROM
from poolsieve.io.results._words import RESULT_HEADINGS, control_in
from poolsieve.io.studies._columns import (
    TARGET_HEADINGS,
    amount,
    chosen_targets,
    drop_summaries,
    readings_of,
    unclear_mark,
    warn_of_skipped,
    words,
)
from poolsieve.io.tables._cells import key, number, plain
from poolsieve.io.tables._source import Source, open_source
from poolsieve.io.tables._table import (
    Table,
    Vocabulary,
    check_chosen,
    column_error,
    find_tables,
    no_table,
)

PER_ML, PER_REACTION = "copies/mL", "copies/reaction"
_HEADINGS = {
    "ct": RESULT_HEADINGS["ct"],
    "target": TARGET_HEADINGS,
    "channel": "fluor reporter dye channel",
    "sample": "samplename sample sampleid name id",
    "task": "task content sampletype type welltype",
    "well": "wellposition well wellid pos position no",
}
_AMOUNT = "amount "
# The best first. A LightCycler's 'Standard' is the known amount, and its 'Concentration' a result.
_AMOUNTS = [
    re.compile(pattern)
    for pattern in (
        r"(?:copies|cp|cps|copy|gc|ge) ?(?:/|per)? ?ml\b",
        r"\b(?:given|known|nominal|expected|input)\b.*(?:conc|cop|quant|amount)",
        r"\b(?:quantity|qty|sq|copies|copy|molecules)\b|\b(?:cp|gc|ge) ?(?:/|per)",
        r"^standard$",
        r"\b(?:conc|concentration|load|amount|level|titre|titer|iu|pfu|tcid50)\b",
    )
]
_DERIVED = re.compile(
    r"\b(?:mean|avg|sd|std ?dev|stdev|calc|calculated|measured|rep|cv|error|unit)\b"
)
_POWER = re.compile(r"(?:([0-9.,]+) ?[x\u00d7*] ?)?10 ?(?:\^|\*\*) ?(-?[0-9]{1,2}(?:\.[0-9]+)?)")
_COPIES = re.compile(r" ?(?:copies|copy|cps?|c)(?: ?(?:/|per) ?\w+)?$")
_NAMED = re.compile(r"(?:(?:std|standard).*?[ _-]|std)?([0-9][0-9.,e+^x]*)")


class SeriesFile(NamedTuple):
    """`unit` is None where the file does not state it. `form` is for a note."""

    series: list[Series]
    unit: str | None
    form: str


def read_series(
    path: StrPath,
    *,
    target: Sequence[str],
    quantity_column: str | None,
    cutoff: float | None,
    sheet: str | None,
) -> SeriesFile:
    """The standards and blanks of each target. Without a cut-off, a Ct counts however late."""
    source = open_source(path, sheet=sheet)
    if export := read_rdml(source):
        readings, heading, mark = export.readings, "quantity", "."
    else:
        readings, heading, mark = _from_tables(source, quantity_column)
    wells = _standards(path, readings, heading, mark)
    if not any(quantity for _, quantity in wells):
        wells, heading = _named_standards(path, readings, mark), ""
    if not any(quantity for _, quantity in wells):
        problem = file_error(path, "has no standards with a known quantity")
        raise problem if export else column_error(source, problem, "quantity_column")

    labels = Labels(readings)
    channels: dict[str, set[str]] = {}
    for reading, quantity in wells:
        if quantity:
            channels.setdefault(labels.of(reading), set()).add(reading.channel)
    found = [
        _series(path, label, [well for well in wells if labels.of(well[0]) == label], cutoff)
        for label in chosen_targets(path, channels, target)
    ]
    form = f"the quantities under {quoted(heading)}" if heading else "the quantities in the names"
    stated = [heading, *(reading.quantity or reading.name for reading, each in wells if each)][:2]
    return SeriesFile(found, next(filter(None, map(_unit, stated)), None), form)


def _meaning(heading: str) -> str | None:
    text = words(heading)
    if _rank(text) is not None and not _DERIVED.search(text) and number(heading[:1]) is None:
        return _AMOUNT + heading
    return WIDE + heading if REPLICATE.fullmatch(key(heading).replace("ct", "")) else ct_of(heading)


def _is_log(heading: str) -> bool:
    return re.search(r"\b(?:log|lg) ?(?:10)?(?:\b|cop)", words(heading)) is not None


def _rank(text: str) -> int | None:
    return next((rank for rank, form in enumerate(_AMOUNTS) if form.search(text)), None)


def _has_cts(meanings: Collection[str]) -> bool:
    return len(meanings) > 1 and any(each == "ct" or each.startswith(WIDE) for each in meanings)


def _from_tables(source: Source, column: str | None) -> tuple[list[Reading], str, str]:
    """The readings with their quantities as written, their heading, and the decimal mark."""
    check_chosen(source, {"quantity_column": column})
    chosen = {_AMOUNT + column: column} if column else {}
    tables = find_tables(source, Vocabulary(_HEADINGS, _has_cts, _meaning, chosen))
    tables = [each for each in tables if key(each.section) == "results"] or tables
    tables = [each for each in tables if _amount_columns(each)] or tables
    if not tables:
        problem = no_table(source, "a header such as copies_per_ml,ct")
        raise column_error(source, problem, "quantity_column")
    if len(sections := list(dict.fromkeys(each.section for each in tables))) > 1:
        problem = file_error(source.path, "has Cts on several sheets or in several sections")
        raise problem._settled_by("sheet", "choose one with --sheet", sections)
    meaning = next(iter(chosen or _amount_columns(tables[0])), "")
    export = read_tables(source) if "well" in tables[0] else None
    if export is None:
        readings = [reading for table in tables for reading in _typed(table, meaning)]
    else:
        readings = export.readings
    cells = {}
    for table in tables:
        for line, cell, task in zip(
            table.lines, table.column(meaning), table.column("task"), strict=True
        ):
            # An unknown's quantity was read off the instrument's own curve.
            cells[line] = "" if key(task).startswith("unk") and not column else cell
    for reading in readings:
        reading.quantity = cells.get(reading.line or 0, "")
    cts = [cell for place in _ct_columns(tables[0]).values() for cell in tables[0].cells(place)]
    mark = "," if any("," in cell and number(cell) for cell in cts) else "."
    if mark == ".":
        _check_points(source.path, cells)
    return readings, meaning.removeprefix(_AMOUNT), mark


def _check_points(path: StrPath, cells: dict[int, str]) -> None:
    """Beside a bare 100, the 10.000 of a table with decimal points in its Cts may mean either."""
    pointed = {line: cell for line, cell in cells.items() if "." in cell}
    bare = any(cell.isdigit() and cell.strip("0") for cell in cells.values())
    if bare and all(amount(cell, ",") != number(cell) for cell in pointed.values()):
        for line, cell in pointed.items():
            if cell.endswith("0"):
                raise unclear_mark(path, cell, line)


def _amount_columns(table: Table) -> list[str]:
    """Those with numbers in them, the best first."""
    found = [
        (_is_log(each), _rank(words(each.removeprefix(_AMOUNT))) or 0, each)
        for each in table.places
        if each.startswith(_AMOUNT)
        and any(_quantity(cell, ".") for cell in set(table.column(each)))
    ]
    return [each for *_, each in sorted(found, key=lambda each: each[:2])]


def _ct_columns(table: Table) -> dict[str, int]:
    if "ct" in table:
        return {f"rep{at}": place for at, place in enumerate(table.places["ct"])}
    wide = sorted((places[0], m) for m, places in table.places.items() if m.startswith(WIDE))
    return {meaning.removeprefix(WIDE): place for place, meaning in wide}


def _typed(table: Table, meaning: str) -> list[Reading]:
    table.check_widths()
    drop_summaries(table)
    if meaning and "sample" not in table and "task" not in table and "" in table.column(meaning):
        row = table.column(meaning).index("")
        raise table.error(row, "has no quantity; fill it in on every row, with 0 for a blank")
    found = []
    about = list(zip(*map(table.column, ("sample", "task", "target", "channel")), strict=True))
    for name, place in _ct_columns(table).items():
        own = "" if name.isdigit() or REPLICATE.fullmatch(key(name).replace("ct", "")) else name
        readings = readings_of(table, table.cells(place), cts=True)
        for reading, (sample, task, target, channel) in zip(readings, about, strict=True):
            reading.name, reading.target, reading.channel = sample, target or own, channel
            reading.control = control_in(task) or control_in(sample)
        found += readings
    return found


def _quantity(cell: str, mark: str) -> float | None:
    raised = re.sub("[\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+", r"^\g<0>", cell[:60])
    text = _COPIES.sub("", plain(raised))
    if power := _POWER.fullmatch(text):
        return (number(power[1] or "1") or 0) * math.pow(10, float(power[2]))
    return amount(text, mark)


def _standards(
    path: StrPath, readings: list[Reading], heading: str, mark: str
) -> list[tuple[Reading, float]]:
    """Where some wells are marked as standards, only those and the blanks."""
    marked = any(each.control == "standard" and each.quantity for each in readings)
    wells, unknown = [], []
    for reading in readings:
        value = _quantity(reading.quantity, mark)
        if value is not None and _is_log(heading):
            value = 10 ** min(value, 30)
        if "negative" in (reading.control, control_in(reading.quantity)):
            wells.append((reading, 0.0))
        elif value is None:
            if key(reading.quantity) not in ("", "na", "nan", "none", "null"):
                problem = f"{quoted(reading.quantity)} is not a quantity; write a plain number"
                raise file_error(path, problem, line=reading.line)
            if reading.control == "standard" or not (marked or reading.name or reading.well):
                unknown.append(reading.line)
        elif not 0 <= value < 1e20:
            problem = (
                f"{quoted(reading.quantity)} cannot be an amount; head logarithms log10_copies"
            )
            raise file_error(path, problem, line=reading.line)
        elif not value:
            if key(heading) != "standard":  # A LightCycler writes 0 for every unknown.
                wells.append((reading, 0.0))
        elif reading.control == "standard" or not marked:
            wells.append((reading, value))
    if any(value for _, value in wells):
        warn_of_skipped(path, "with no quantity", unknown)
    return wells


def _named_standards(
    path: StrPath, readings: list[Reading], mark: str
) -> list[tuple[Reading, float]]:
    """From names such as '1e4', '100 copies' and 'STD_1000'; but 'STD1', 'STD2' only count."""
    wells = []
    for reading in readings:
        text = _COPIES.sub("", plain(reading.name[:60]))
        match = _NAMED.fullmatch(text)
        if reading.control == "negative":
            wells.append((reading, 0.0))
        elif match and (value := _quantity(match[1], mark)) and value < 1e20:
            wells.append((reading, value))
    levels = sorted({value for _, value in wells if value})
    if len(levels) < 2 or np.median(np.diff(np.log(levels))) < math.log(1.99):
        return []
    message = f"{path} has no quantities, so they were taken from the samples' names."
    warn(Finding("quantities-from-names", "check", message))
    return wells


def _series(
    path: StrPath, label: str, wells: list[tuple[Reading, float]], cutoff: float | None
) -> Series:
    latest = max((reading.ct or 0.0 for reading, _ in wells), default=0.0)
    # A whole number from 40 that no Ct passes stands for the run's last cycle.
    end = latest - 1e-9 if latest >= NO_CT_FROM and latest.is_integer() else math.inf
    judge = Judge(min(end, cutoff or math.inf, 98))
    kept, skipped = [], []
    for reading, quantity in wells:
        outcome, doubt = judge.reading(reading)
        if outcome.state == "negative" or outcome.ct is not None or doubt == "contradicted":
            name = reading.well or f"line {reading.line}"
            kept.append((quantity, outcome.ct or math.nan, name))
        else:
            skipped.append(reading.line)
    warn_of_skipped(path, "omitted, failed or with no value", skipped)
    quantities, cts = (np.array([well[at] for well in kept], dtype=np.float64) for at in (0, 1))
    return Series(label, quantities, cts, [name for *_, name in kept])


def _unit(heading: str) -> str | None:
    text = words(heading).replace("\u03bc", "u")
    if other := re.search(r"\b(?:iu|pfu|cfu|tcid50|[npf]g)\b(?: ?(?:/|per) ?\w+)?", text):
        return re.sub(" ?(?:/|per) ?", "/", other[0])
    if re.search(r"(?:\b|per)ml\b", text):
        return PER_ML
    if re.search(r"(?:\b|per)ul\b", text):
        return "copies/\u00b5L"
    return PER_REACTION if re.search(r"reaction|rxn|well", text) else None
