"""The account of a table's columns: each is used, known to be harmless, or reported."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from poolsieve._errors import InputError, file_error, listed, named, quoted, warn
from poolsieve._text import has_digit, key, spaced
from poolsieve.findings._finding import Finding, Severity
from poolsieve.io.tables._contents import Holds, holds, says, unusual
from poolsieve.io.tables._table import Table, on_lines
from poolsieve.io.tables._vocabulary import NONE
from poolsieve.rules._words import COMMON, Word, Words

_WHAT = {
    "cts": "Cts",
    "results": "results",
    "flags": "results",
    "labels": "results",
    "amounts": "amounts of the pathogen",
    "remarks": "remarks on results",
    "validity": "whether each test is valid",
    "targets": "the names of targets",
}
_ENOUGH_ROWS = 20  # To tell that a column of yes and no has nothing to do with the results.
_FEWEST_POSITIVES = 3  # Fewer go with anything by chance.
_MOST_TARGETS = 40
_OF_STATES = re.compile(r"status|\bqc\b|valid|warning|flag|^control$")


class Unused(NamedTuple):
    """A column that was not read, and what it `says` of each row."""

    place: int
    heading: str
    holds: Holds
    says: list[Word | None]


def unused_columns(
    table: Table,
    used: Collection[int],
    *,
    words: Words = COMMON,
    cutoff: float = 40.0,
    measures: bool = False,
) -> Iterator[Unused]:
    """Those that are not `used` and seem to say something of a test. A heading may be empty."""
    width = max(len(table.header), max(map(len, table.rows), default=0))
    for place in range(width):
        if place in used:
            continue
        heading = table.header[place] if place < len(table.header) else ""
        cells = table.cells(place)
        if kind := holds(heading, cells, words, measures=measures):
            said = [] if kind == "targets" else says(heading, cells, kind, words, cutoff)
            yield Unused(place, heading, kind, said)


def marked_as_controls(table: Table, words: Words) -> list[int]:
    """The few rows that a column with no known heading calls controls, as in 'positive control'."""
    rows = set[int]()
    for place in table.free_places():
        cells = table.cells(place)
        if len(distinct := set(cells)) <= _MOST_TARGETS:
            names = {
                cell
                for cell in distinct
                if len(cell) > 2
                and not words.is_value(cell)
                and key(cell) not in ("water", "blank")
                if words.control_in(cell, among_samples=True) in ("positive", "negative")
            }
            marked = [row for row, cell in enumerate(cells) if cell in names] if names else []
            rows.update(marked if 2 * len(marked) < len(cells) else ())
    return sorted(rows)


def check_unused(
    table: Table,
    read: Sequence[Word | None],
    *,
    used: Collection[int],
    options: Mapping[str, str],
    settled: Collection[str] = (),
    words: Words = COMMON,
    cutoff: float = 40.0,
    typed: bool = True,
    measures: bool = False,
    results: int | None = None,
) -> None:
    """Ask about the unused columns that could change the answer, and note the others.

    Args:
        read: For each row POSITIVE, NEGATIVE or FAILED, or None if it does not matter.
        options: The option that names a column, for 'results', 'validity' and 'targets'; or for
            'cts' alone. Without one, a warning stands in for the question.
        settled: Those of the three that the user has chosen.
        typed: False for an instrument's export, whose columns of yes and no are its own flags.
        measures: The table may well have other measurements, as a survey does.
        results: The place of the results that were read.
    """
    questions: list[tuple[Unused, str, str]] = []
    columns = list(unused_columns(table, used, words=words, cutoff=cutoff, measures=measures))
    if typed and not any(table.column("target")) and not any(table.column("channel")):
        columns += _parting_repeats(table, read, {*used, *(each.place for each in columns)})
    for column in columns:
        topic = column.holds if column.holds in ("validity", "targets") else "results"
        rows = _differing(column, read, typed=typed)
        where = f"differs from what was read on {on_lines(table.lines[row] for row in rows)}"
        if column.holds == "targets":
            if any(table.column("target")) or any(table.column("channel")):
                continue
            where = "all rows were read as one target"
        elif column.holds in ("amounts", "remarks"):  # No option could read them as results.
            if rows and typed:
                _report(table, column, where, "check")
            continue
        elif column.holds in ("flags", "labels"):
            if not (rows and typed) or "results" in settled:
                continue
            # A survey's sites and seasons go with its results too, though never as closely.
            shared = _following(column.says, read, closely=column.holds == "labels" and measures)
            sure = shared >= _FEWEST_POSITIVES
            if column.holds == "flags" and not sure:
                doubtful = shared or not measures or _may_be_calls(column.says, read)
                how = where if doubtful else f"{where}; it may be about something else"
                _report(table, column, how, "check" if doubtful else "note")
                continue
            if column.holds == "labels":
                if sure:
                    _report(table, column, where, "check")
                continue
        elif not rows:
            if typed:
                _report(table, column, "agrees with what was read", "note")
            continue
        if topic in settled:
            _report(table, column, where, "note")
        elif (
            answer := column.holds if column.holds in options else topic
        ) in options and column.heading:
            questions.append((column, answer, where))
        else:
            _report(table, column, where, "check")
    if questions:
        raise _question(table, questions, options, results)
    if typed:
        # One remark that we can judge, and that agrees, says nothing of the others.
        known = {*used} | {
            each.place
            for each in columns
            if each.holds != "labels"
            and (each.holds != "remarks" or _differing(each, read, typed=True))
        }
        # The reader of a status passes over the words that it does not know.
        known -= {place for place, heading in enumerate(table.header) if key(heading) == "status"}
        # A false positive in a study matters as much as a false negative.
        matter = (Word.NEGATIVE, Word.POSITIVE) if measures else (Word.NEGATIVE,)
        matters = [each in matter for each in read]
        quote_remarks(table, known, matters, words, measures=measures, may_void=not measures)


def quote_remarks(
    table: Table,
    known: Collection[int],
    matters: Sequence[bool],
    words: Words,
    *,
    measures: bool,
    may_void: bool = False,
) -> None:
    """Show the words in which a few rows differ from the rest, since we cannot judge them.

    Among `measures`, such as sites and species, only a column that is mostly empty is of remarks.
    Such a column is worth a warning if a remark `may_void` a person's negative result.
    """
    for place, heading in enumerate(table.header):
        cells = [] if place in known else table.cells(place)
        is_sparse = 2 * cells.count("") > len(cells)
        if measures and not is_sparse:
            continue
        # Numbers and signs, such as a LightCycler's >, are no remarks.
        odd = {cell for cell in unusual(cells) if not (words.is_value(cell) or cell[:1] < "A")}
        is_a_state = _OF_STATES.search(spaced(heading[:200]))
        if odd and not is_a_state:  # What other rows have too says nothing of these.
            odd -= {cell for cell, own in zip(cells, matters, strict=True) if not own}
        rows = (
            [row for row, cell in enumerate(cells) if cell in odd and matters[row]] if odd else []
        )
        if 0 < len(rows) <= max(2, len(cells) / 4):
            remarks = listed(f"{quoted(cells[row])} (line {table.lines[row]})" for row in rows)
            message = (
                f"In {table.path}, the column {quoted(heading)} was not used. Check that these "
                f"change nothing: {remarks}."
            )
            is_grave = is_a_state or (may_void and is_sparse)
            warn(Finding("unused-column", "check" if is_grave else "note", message))


def _differing(column: Unused, read: Sequence[Word | None], *, typed: bool) -> list[int]:
    return [
        row
        for row, (own, other) in enumerate(zip(read, column.says, strict=False))
        if own and other and own is not other and (typed or own is not Word.FAILED)
    ]


def _paired(flags: Sequence[Word | None], read: Sequence[Word | None]) -> list[tuple[bool, bool]]:
    return [
        (flag is Word.POSITIVE, own is Word.POSITIVE)
        for flag, own in zip(flags, read, strict=True)
        if flag and own in (Word.POSITIVE, Word.NEGATIVE)
    ]


def _may_be_calls(flags: Sequence[Word | None], read: Sequence[Word | None]) -> bool:
    """Unless the rows show that yes and no have little to do with the results, either way round."""
    pairs = _paired(flags, read)
    rows, yes, positive = len(pairs), sum(a for a, _ in pairs), sum(b for _, b in pairs)
    if rows < _ENOUGH_ROWS or positive == rows:
        return True
    marked, both = min(yes, rows - yes), pairs.count((2 * yes <= rows, True))
    if 0 < 4 * marked <= rows and both == min(marked, positive):  # Too few for a correlation.
        return True
    spread = (marked * (rows - marked) * positive * (rows - positive)) ** 0.5
    return bool(abs(both * rows - marked * positive) > spread * max(0.3, 2 / rows**0.5))


def _following(flags: Sequence[Word | None], read: Sequence[Word | None], *, closely: bool) -> int:
    """The rows with yes and a positive result, if the two go together beyond chance; else 0."""
    pairs = _paired(flags, read)
    both = pairs.count((True, True))
    fewer, more = sorted(both + pairs.count(only) for only in ((True, False), (False, True)))
    if more == len(pairs) or (closely and both < 0.8 * more):
        return 0
    chance = fewer * more / len(pairs)
    margin = 2 * (chance * (1 - more / len(pairs))) ** 0.5 if len(pairs) >= _ENOUGH_ROWS else 0
    follows = both >= 0.75 * fewer and both - chance > max(margin, 0.5 * (fewer - chance))
    return both if follows else 0


def _parting_repeats(
    table: Table, read: Sequence[Word | None], taken: Collection[int]
) -> Iterator[Unused]:
    """A column of a few names that tells a pool's rows apart, where their results differ."""
    meaning = next((each for each in ("pool", "sample", "well") if each in table), None)
    ids = table.column(meaning) if meaning else []
    if len(set(zip(ids, read, strict=False))) == len(set(ids)):
        return
    for place in table.free_places():
        cells = table.cells(place)
        names = set(cells)
        if (
            place not in taken
            and 1 < len(names) <= min(_MOST_TARGETS, len(cells) / 2)
            and all(name[:1].isalpha() or (name and not has_digit(name[-1])) for name in names)
            and not any(word in spaced(table.header[place]) for word in ("rep", "run", "date"))
            and len(set(zip(ids, cells, strict=True))) == len(ids) >= 1.5 * len(set(ids))
        ):
            yield Unused(place, table.header[place], "targets", [])


def _name(column: Unused) -> str:
    return f"the column {quoted(column.heading) if column.heading else column.place + 1}"


def _report(table: Table, column: Unused, how: str, severity: Severity) -> None:
    message = (
        f"In {table.path}, {_name(column)} was not used. It seems to hold {_WHAT[column.holds]}, "
        f"and {how}."
    )
    warn(Finding("unused-column", severity, message))


def _question(
    table: Table,
    questions: list[tuple[Unused, str, str]],
    options: Mapping[str, str],
    results: int | None,
) -> InputError:
    """One refusal for all the columns. Its option and choices are those of the first."""
    problems, answers = [], dict[str, list[str]]()
    for column, topic, where in questions[:8]:
        problems.append(f"{_name(column)} seems to hold {_WHAT[column.holds]}, and {where}")
        answers.setdefault(topic, []).append(column.heading)
    if results is None:
        results = next((table.places[m][0] for m in ("ct", "result", "call") if m in table), None)
    advice = []
    for topic, choices in answers.items():
        other = (
            table.header[results] if topic in ("results", "cts") and results is not None else NONE
        )
        uses = " or ".join(named(options[topic], choice) for choice in choices)
        advice.append(
            f"to use it, give {uses}; to leave it out, give {named(options[topic], other)}"
        )
        choices.append(other)
    first = questions[0][1]
    error = file_error(table.path, "; ".join(problems))
    return error._settled_by(options[first], "; ".join(advice), answers[first])
