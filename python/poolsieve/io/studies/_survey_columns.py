"""Finding a survey's table, and which of its columns holds what."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from poolsieve._errors import InputError, file_error, named, quoted, warn
from poolsieve._text import key, number, plain, spaced, whole
from poolsieve.findings._finding import Finding
from poolsieve.io.studies._study import Refusals, ask_for_column, is_export, vocabulary_for
from poolsieve.io.tables._contents import heads_control, holds
from poolsieve.io.tables._find import find_table
from poolsieve.io.tables._headings import ct_of, headings
from poolsieve.io.tables._refusals import no_table, seen_headings
from poolsieve.io.tables._rows import leave_remarks
from poolsieve.io.tables._source import Source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import NONE, Vocabulary
from poolsieve.io.tables._wells import well_in
from poolsieve.options._studies import StudyOptions, SurveyColumns
from poolsieve.rules._words import Words, bare_verdicts

CONFIRMED_HEADINGS = ("teststatusname", "statusname")
"""VectorSurv's, under which a positive pool is 'Confirmed'."""
_HEADINGS = headings(
    "ct",
    "date",
    "sample",
    "plate",
    size="m numcount individualcount",
    pools="pools numpools npools numberofpools nopools noofpools totalpools poolstested "
    "testedpools poolcount numberpools ngroups numberofgroups",
    count="n count tested ntested numtested numbertested total frequency freq number",
    result="positivepools poolspositive pospools numpospools npositive npos numpos numpositive "
    f"numberpositive nopositive positives pos * call {' '.join(CONFIRMED_HEADINGS)} "
    "x status infected",
    negatives="negativepools poolsnegative negative negatives neg",
    pool="testingvialid * vialid testingid",
    target="virus",
    final="finalresult",  # NEON marks the last of a pool's tests.
)
_MEMBERS = (
    r"(?:mosquito|tick|insect|fl(?:y|ie)|midge|animal|bird|specimen|sample|individual"
    r"|(?:fe)?male)e?s"
)
_GUESSES = {
    "result": re.compile(r".* (?:present|positives?|pos|detected)|positive .*|.*\bresults?\b.*"),
    "size": re.compile(
        rf"(?:(?:n|no|num|number|total|#)(?: of)? ?)?{_MEMBERS}(?: (?:tested|(?:per|in) pool))?"
        rf"|{_MEMBERS}? count|pool size .*"
    ),
    "date": re.compile(r".*\bdate\b.*"),
}
_SITE = re.compile(
    r"(?:(?:collection|trap|sampling|study|named) )?(?:site|village|trap|herd|farm|flock|location"
    r"|cluster|household|school|lot|district|county|community|plot|station|locality|town|pond|clinic)"
    r" ?(?:id|name|no|number|code)?"
)
_GUESSED, _GUESS_RANK = "guessed ", 1000
# These head other things too.
_VAGUE = ("x", "m", "n", "pos", "status", "value", "retest", "call", "number", "tested")


def names_a_site(heading: str) -> bool:
    return _SITE.fullmatch(spaced(heading)) is not None


def is_of_members(heading: str) -> bool:
    """Whether it heads the later tests of single members, which do not change a pool's result."""
    return re.search("individual|expand|decon|alone", plain(heading)) is not None


def find_survey(
    source: Source, options: StudyOptions, columns: SurveyColumns, reserved: Collection[str]
) -> Table:
    """With a column 'result' or 'ct'. The `reserved` headings have a use of their own."""
    given = {name: value for name, value in vars(columns).items() if name.endswith("_column")}
    vocabulary = vocabulary_for(source, options, _HEADINGS, _has_results, _guess, given)
    tiers = (lambda found: _has_results(found) and _has_sizes(found), _has_results, _has_sizes)
    tables = (find_table(source, replace(vocabulary, enough=enough)) for enough in tiers)
    table, refusals = next(filter(None, tables), None), Refusals()
    if table is not None:
        leave_remarks(table)
        _leave_footer(table)
        _settle(table, vocabulary, options, {key(heading) for heading in reserved}, refusals)
        _settle_counts(table, vocabulary, sized=columns.pool_size is not None)
        with refusals.gathering():
            _check_totals(table, vocabulary)
    if not refusals.errors and (table is None or not _has_results(table.places)):
        seen = table.header if table else seen_headings(source)
        if table is None and len(seen) < 2:
            raise no_table(source, "a header such as pool_size,positive")
        refusals.errors.append(
            ask_for_column(
                source.path, "has no known heading for the results", "result_column", seen
            )
        )
    if refusals.errors and not (
        columns.pool_size or (table and ("size" in table or "pool" in table))
    ):
        refusals.errors.append(
            lacks_sizes(source, table.header if table else seen_headings(source))
        )
    refusals.raise_any()
    assert table is not None
    return table


def lacks_sizes(source: Source, seen: Sequence[str]) -> InputError:
    more = f", or give the size of every pool with {named('pool_size')}"
    return ask_for_column(source.path, "has no column pool_size", "size_column", seen, more)


def _leave_footer(table: Table) -> None:
    """Below its wells, an instrument's export may have lines such as 'Slope'."""
    if is_export(table):
        wells = [bool(well_in(cell) or whole(cell)) for cell in table.column("well")]
        rows = (row for row, cell in enumerate(table.column("well")) if cell and not wells[row])
        table.leave(
            rows if 2 * sum(wells) > len(wells) else (), "that are no wells", severity="note"
        )


def _has_results(meanings: Collection[str]) -> bool:
    return any(each.removeprefix(_GUESSED) in ("result", "ct") for each in meanings)


def _has_sizes(meanings: Collection[str]) -> bool:
    return any(each.removeprefix(_GUESSED) in ("size", "count", "pool") for each in meanings)


def _guess(heading: str) -> str | None:
    if heads_control(heading):
        return None
    if ct_of(heading) and not is_of_members(heading):
        return _GUESSED + "ct"
    text = spaced(heading)
    return next((_GUESSED + each for each, form in _GUESSES.items() if form.fullmatch(text)), None)


def _settle(
    table: Table,
    vocabulary: Vocabulary,
    options: StudyOptions,
    reserved: set[str],
    refusals: Refusals,
) -> None:
    """Give each meaning the best of the columns whose cells fit it."""
    _settle_final(table)
    for meaning in ("size", "count", "pools", "result", "ct", "date"):
        guessed = table.places.pop(_GUESSED + meaning, [])
        if meaning in vocabulary.chosen:
            continue
        ranks = dict.fromkeys(guessed, _GUESS_RANK) | {
            place: found[1]
            for place, heading in enumerate(table.header)
            if (found := vocabulary.meaning(heading)) and found[0] == meaning
        }
        if meaning != "date":
            ranks = {p: rank for p, rank in ranks.items() if key(table.header[p]) not in reserved}
        places = _best(table, meaning, ranks, options)
        table.places.pop(meaning, None)
        has_other = (
            "result" in table
            if meaning == "ct"
            else meaning == "result" and "ct" in vocabulary.chosen
        )
        if places[1:] and meaning in ("result", "ct") and len(places) == len(options.target or ()):
            _stack(table, meaning, places, options.target or ())
        elif len(places) == 1 or (places and ranks[places[0]] < _GUESS_RANK):
            table.places[meaning] = places
        elif places and meaning != "date" and not has_other:
            names = [table.header[place] for place in places]
            problem = f"has several columns that may hold the {meaning}"
            more = f", or that of the results with {named('result_column')}" * (meaning == "ct")
            option = f"{meaning}_column"
            refusals.errors.append(ask_for_column(table.path, problem, option, names, more))
    if not (_has_results(table.places) or refusals.errors):
        _find_results_by_cells(table, options)


def _settle_final(table: Table) -> None:
    """Under 'Final result' there are results, or NEON's Y and N for a pool's last test."""
    if "final" in table:
        marks = set(map(key, table.sampled(table.places["final"][0]))) <= {"y", "n", ""}
        if not (marks and "result" in table):
            table.places.setdefault(_GUESSED + "result", []).extend(table.places.pop("final"))


def _best(table: Table, meaning: str, ranks: dict[int, int], options: StudyOptions) -> list[int]:
    """Those of the wanted target, or else of the best rank, among the columns whose cells fit."""
    kept = [place for place in ranks if _fits(table, place, meaning, Words.of(options))]
    if not kept:  # A clear heading stands, so that what is wrong under it is named.
        kept = [p for p in ranks if ranks[p] < _GUESS_RANK and key(table.header[p]) not in _VAGUE]
    if meaning in ("result", "ct") and "target" not in table:
        names = [key(name) for name in options.target or ()]
        if own := [p for p in kept if any(name in key(table.header[p]) for name in names)]:
            return own
    best = min(map(ranks.__getitem__, kept), default=0)
    return sorted(place for place in kept if ranks[place] == best)


def _fits(table: Table, place: int, meaning: str, words: Words) -> bool:
    cells = [cell for cell in bare_verdicts(table.sampled(place)) if cell]
    if meaning == "date" or (meaning == "ct" and not cells):
        return True
    if meaning in ("result", "ct"):
        confirmed = key(table.header[place]) in CONFIRMED_HEADINGS
        if (
            key(table.header[place]) in _VAGUE
            and any(whole(c) is None and number(c) for c in cells)
            and not holds("", cells, words, measures=True)
        ):
            return False  # Such as a coordinate.
        if key(table.header[place]) == "call":  # An instrument's has words of its own.
            return bool(cells) and all(map(words.is_value, cells))
        return confirmed or 2 * sum(map(words.is_value, cells)) > len(cells)
    return 2 * sum(cell[:1].isdigit() for cell in cells) > len(cells)


def _find_results_by_cells(table: Table, options: StudyOptions) -> None:
    """A column that is headed by the wanted target, or the only one that holds results."""
    words, wanted = Words.of(options), [key(name) for name in options.target or ()]
    kinds = {
        p: holds(table.header[p], table.cells(p), words, measures=True) for p in table.free_places()
    }
    found = [place for place in kinds if key(table.header[place]) in wanted]
    meaning = "ct" if any(kinds[place] == "cts" for place in found or kinds) else "result"
    if found[1:]:
        _stack(table, meaning, found, options.target or ())
    elif found:
        table.places[meaning] = found
    else:
        found = [place for place, kind in kinds.items() if kind in ("results", "cts", "flags")]
        if len(found) == 1 and kinds[found[0]] != "flags":
            table.places[meaning], heading = found, table.header[found[0]]
            message = (
                f"In {table.path}, the cells of {quoted(heading)} were taken for the results. To "
                f"choose, give {named('result_column')}."
            )
            warn(Finding("columns-guessed", "check", message))


def _stack(table: Table, meaning: str, places: list[int], targets: Sequence[str]) -> None:
    """Turn the columns of several targets into a row for each."""
    fitting = ([name for name in targets if key(name) in key(table.header[at])] for at in places)
    names = [max(each, key=len, default="") for each in fitting]
    columns = list(map(table.cells, places))
    rows = [
        tuple("" if at in places else cell for at, cell in enumerate(row)) for row in table.rows
    ]
    table.lines, table.rows = table.lines * len(places), rows * len(places)
    table.add_column("target", [name for name in names for _ in rows])
    table.add_column(meaning, [cell for cells in columns for cell in cells])


def _check_totals(table: Table, vocabulary: Vocabulary) -> None:
    """Beside a count of pools, 'Mosquitoes tested' is most likely the sum of their sizes."""
    if "pools" in table and "size" in table and "size" not in vocabulary.chosen:
        heading = table.heading("size")
        if not re.search("pool|size|^m$", key(heading)):
            problem = f"{quoted(heading)} may count the members of all of a row's pools, or of each"
            advice = (
                f"if it is the size of each pool, give {named('size_column', heading)}; if not, "
                "give a row for each pool or for each size"
            )
            raise file_error(table.path, problem)._settled_by("size_column", advice, [heading])


def _settle_counts(table: Table, vocabulary: Vocabulary, *, sized: bool) -> None:
    """A column such as 'n' counts pools beside a size, unless each row names its own pool.

    So do the positive and the negative pools together.
    """
    if "negatives" in table and not ("pools" in table or "count" in table):
        cells = zip(*(map(whole, table.column(m)) for m in ("result", "negatives")), strict=True)
        sums = ["" if hits is None or rest is None else str(hits + rest) for hits, rest in cells]
        if any(sums):
            table.add_column("pools", sums)
    if "pools" not in table:
        table.places.pop("negatives", None)
    counts = table.places.pop("count", None)
    if counts is None:
        return
    if "size" not in table and "pools" not in table and (not sized or "pool" in table):
        meaning = "size"
    elif "pools" not in table and "pool" not in table:
        meaning = "pools"
    else:
        return
    if vocabulary.chosen.get(meaning) != NONE:
        table.places[meaning] = counts
