"""The columns of a table of results that were not read. Any of them could change the answer."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from poolsieve._errors import quoted, warn
from poolsieve._text import key, number, spaced
from poolsieve.findings._finding import Finding
from poolsieve.io.results._calls import CALLS
from poolsieve.io.results._content import Wanted
from poolsieve.io.results._headings import VALUES, is_bare, meaning_of, value_columns
from poolsieve.io.results._makers import of_makers
from poolsieve.io.results._values import is_ct
from poolsieve.io.tables._account import Unused, check_unused, unused_columns
from poolsieve.io.tables._contents import unusual
from poolsieve.io.tables._headings import WIDE, is_statistic
from poolsieve.io.tables._table import Table, on_lines
from poolsieve.io.tables._vocabulary import NONE
from poolsieve.options._reading import ReadingOptions
from poolsieve.rules._cutoff import or_default, verdict_of
from poolsieve.rules._readings import Reading
from poolsieve.rules._words import Word, Words, looks_like_control, word_in

_SAYS = {"positive": Word.POSITIVE, "negative": Word.NEGATIVE, "missing": Word.FAILED}
_TOPICS = {"results": "value_column", "validity": "validity_column", "targets": "target_column"}
# What instruments work out from a curve.
_OF_CURVES = re.compile(
    r"\b(?:d?rn|rfu|fluorescence|baseline|slope|intercept|efficiency|rq|sq|qty|tm[0-9])\b"
    r"|copies"
)

_SHOWN_ONLY = ("task", "plate", "tube", "row", "column")  # Their readers look for no failure.
_MEAN_CT = re.compile(r"c[tqp](?:mean|avg|average)|(?:mean|avg|average)c[tqp]")

Well = tuple[str, str, str]


def check_columns(
    table: Table,
    columns: Sequence[Sequence[Reading]],
    beside: Sequence[int],
    options: ReadingOptions,
    wanted: Wanted,
) -> list[str]:
    """`columns` has the readings of each column of results, and `beside` their own columns.

    Gives the headings of the filled columns that were not used, and are not known to be harmless.
    """
    _check_means(table, columns, options.cutoff_of(wanted.subject))
    used = {*beside, *_read_places(table), *_harmless_places(table)}
    if "status" not in table and used.issuperset(range(max(map(len, table.rows)))):
        return []
    words, cutoff = Words.of(options), options.cutoff_of(wanted.subject)
    unused = list(unused_columns(table, used, words=words, cutoff=or_default(cutoff)))
    others = (p for p, name in enumerate(table.header) if p not in used or key(name) == "status")
    read: list[Word | None] = [None] * len(table.rows)
    # In most exports no other column says anything, and the rows need no second look.
    if (
        not any(table.column("target"))
        or any(any(each.says) for each in unused)
        or any(unusual(table.cells(place)) for place in others)
    ):
        read, summing = _as_read(table, columns, unused, options, wanted)
        used |= summing
    asked = {topic: options.name_of(option) for topic, option in _TOPICS.items()}
    settled = [topic for topic, option in _TOPICS.items() if getattr(options, option)]
    has_rival = any(meaning_of(heading) in ("ct", "result") for heading in table.header)
    is_answer = options.chose_results and (has_rival or options.value_column == NONE)
    if options.value_column and not is_answer:  # It was set without this file in mind: a warning.
        settled.remove("results")
        del asked["results"]
    # To name one of several columns of results would leave the others out too.
    values = value_columns(table)
    places = {m: at for m, at in table.places.items() if m not in VALUES or m in values}
    check_unused(
        replace(table, places=places),
        read,
        used=used,
        options=asked,
        settled=settled,
        words=words,
        cutoff=or_default(cutoff),
        results=table.places[values[0]][0] if len(values) == 1 else None,
    )
    free = (place for place in table.free_places() if place not in used)
    return [table.header[place] for place in free if any(table.cells(place))]


def _as_read(
    table: Table,
    columns: Sequence[Sequence[Reading]],
    unused: Sequence[Unused],
    options: ReadingOptions,
    wanted: Wanted,
) -> tuple[list[Word | None], set[int]]:
    """What each row reads, if that matters; and the `unused` columns that only sum that up."""
    cutoff = options.cutoff_of(wanted.subject)
    rows = list(zip(*columns, strict=True))
    states = {r: _SAYS[verdict_of(r, cutoff)[0].state] for each in columns for r in each}
    controls = {
        label
        for label in {_label(reading) for reading in states}
        if (looks_like_control(label) and label not in options.all_targets)
        or key(label) == key(options.control_target or "?")
    }
    summing = set[int]()
    if unused and len({_label(reading) for reading in states}) > 1:
        summaries = _summaries(states, controls)
        wells = [_well(row[0]) for row in rows]
        summing = {each.place for each in unused if _sums_up(each, wells, summaries)}
    by_name = any(wanted.ids.find(row[0].name) is not None for row in rows[:2000])
    read = list[Word | None]()
    for at, row in enumerate(rows):
        own = [reading for reading in row if _label(reading) not in controls]
        if not own and any(each.says[at : at + 1] == [Word.FAILED] for each in unused):
            own = list(row)  # On the internal control's row, only a failure matters.
        matters = row[0].name or row[0].control or not by_name
        read.append(_any([states[reading] for reading in own]) if matters else None)
    if not is_bare(table):  # An instrument's other columns may well have a value for such a well.
        read = [None if each is Word.FAILED else each for each in read]
    return read, summing


def _check_means(table: Table, columns: Sequence[Sequence[Reading]], cutoff: float | None) -> None:
    """A mean is never read. But where no row has a Ct for it, a replicate is not in the file."""
    for place in table.free_places() if len(columns) == 1 else ():
        if not _MEAN_CT.fullmatch(key(table.header[place])):
            continue
        cells = table.cells(place)
        means = {c for c in set(cells) if is_ct(c) and (number(c) or 0) < or_default(cutoff)}
        rows = [(r, cell) for r, cell in zip(columns[0], cells, strict=True) if cell in means]
        explained = {cell for reading, cell in rows if reading.ct or reading.flag}
        if lines := [reading.line for reading, cell in rows if cell not in explained]:
            message = (
                f"In {table.path}, the column {quoted(table.header[place])} was not used. It has "
                f"a Ct where no replicate has one, on {on_lines(lines)}."
            )
            warn(Finding("unused-column", "check", message))


def _read_places(table: Table) -> set[int]:
    """A column of calls counts only by its words, and for several targets only by its failures."""
    values = value_columns(table)
    read = set()
    for meaning, places in table.places.items():
        if meaning in CALLS and meaning not in values:
            cells = set(table.column(meaning))
            if len(values) > 1 or any(number(cell) is not None for cell in cells):
                continue
        elif meaning in _SHOWN_ONLY:
            cells = set(table.column(meaning)) - {"?"}
            if any(word_in(cell) is Word.FAILED and key(cell) != "reference" for cell in cells):
                continue
        elif meaning == "overall" or (meaning.startswith(WIDE) and meaning not in values):
            continue
        read.update(places)
    return read


def _harmless_places(table: Table) -> list[int]:
    if "estimate" in table:  # The calls that we wrote, with the retests filled in.
        ours = ("call", "probability", "findings", "measuredct", "basis")
        return [place for place, heading in enumerate(table.header) if key(heading) in ours]
    if is_bare(table) and not table.titles:
        return []
    own = set(of_makers("own_columns"))
    return [
        place
        for place, heading in enumerate(table.header)
        if key(heading) in own
        or _OF_CURVES.search(spaced(heading[:200]))
        or (is_statistic(heading) and not re.search("call|comment|quality", key(heading)))
    ]


def _label(reading: Reading) -> str:
    return reading.target or reading.channel


def _well(reading: Reading) -> Well:
    return reading.plate, reading.well, reading.name


def _any(states: Sequence[Word]) -> Word | None:
    """What several targets of one well come to."""
    return next((w for w in (Word.POSITIVE, Word.FAILED, Word.NEGATIVE) if w in states), None)


def _summaries(states: dict[Reading, Word], controls: set[str]) -> list[dict[Well, Word | None]]:
    """What each well reads: for each target, and for all but the internal control together."""
    found: dict[str | None, dict[Well, list[Word]]] = {}
    for reading, state in states.items():
        for label in (_label(reading), None)[: 1 if _label(reading) in controls else 2]:
            found.setdefault(label, {}).setdefault(_well(reading), []).append(state)
    return [
        {well: _any(each) for well, each in wells.items()}
        for label, wells in found.items()
        if label not in controls
    ]


def _sums_up(column: Unused, wells: list[Well], summaries: list[dict[Well, Word | None]]) -> bool:
    """Whether the column gives one result for each whole well, which is what was read."""
    said = {(well, word) for well, word in zip(wells, column.says, strict=False) if word}
    return bool(said) and any(
        all(each.get(well) in (word, Word.FAILED) for well, word in said) for each in summaries
    )
