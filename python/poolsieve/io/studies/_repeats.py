"""A survey's rows that share a pool's id: its members, its replicates, or other pools."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection

from poolsieve._errors import file_error, listed, named, quoted, warn
from poolsieve._text import key, spaced
from poolsieve.findings._finding import Finding, Severity
from poolsieve.io.studies._reactions import of_repeats
from poolsieve.io.studies._study import is_export
from poolsieve.io.studies._survey_columns import CONFIRMED_HEADINGS
from poolsieve.io.studies._survey_pools import Pools, context_columns, target_meaning
from poolsieve.io.tables._table import Table, on_lines
from poolsieve.io.tables._vocabulary import NONE
from poolsieve.options._studies import SurveyColumns

_OF_A_TEST = re.compile(
    r"test|\brep|well|\brun|plate|batch|method|\bc[tq]\b|result|remark|comment|note|\buid\b|^$"
)
_MOST_REPLICATES = 4


def merge_repeats(found: Pools, columns: SurveyColumns, by: Collection[str]) -> None:
    """Give each pool one row. Where no column has the sizes, its members' rows count them."""
    table = found.table
    if "pools" in table or columns.pool_id_column == NONE:
        return
    # VectorSurv and NEON give each pool its own id, and each test a row.
    of_a_database = any(
        key(h) in (*CONFIRMED_HEADINGS, "testingvialid", "testingid") for h in table.header
    )
    if of_a_database and "id" in map(key, table.header) and not columns.pool_id_column:
        table.places["pool"] = [table.place_of("id")]
    meaning = "pool" if "pool" in table else "sample"
    groups = _groups(table, table.column(meaning), by)
    if not (repeats := [rows for rows in groups if len(rows) > 1]):
        return
    heading, ids = table.heading(meaning), table.column(meaning)
    names = listed(dict.fromkeys(ids[rows[0]] for rows in repeats))
    differing = [place for place in range(len(table.header)) if _differs(table, place, repeats)]
    are_tests = all(_is_of_a_test(table, place) for place in differing)
    in_wells = is_export(table) or ("well" in table and are_tests)
    few = max(map(len, repeats)) <= _MOST_REPLICATES
    one_size = set(differing).isdisjoint(table.places.get("size", ()))
    as_tests = f"these are on several rows, which were read as tests of one pool: {names}"
    if one_size and not in_wells and meaning == "pool" and _are_members(found, groups, columns):
        _report(table, f"the rows that share {quoted(heading)} were read as its members", "note")
    elif one_size and (columns.pool_id_column or of_a_database or in_wells):
        _report(table, as_tests, "note" if few or columns.pool_id_column else "check")
    elif columns.pool_id_column:
        raise file_error(table.path, f"gives one pool several sizes, among {names}; correct that")
    elif not one_size or meaning == "sample":
        what = f"{quoted(heading)} repeats, and each row was counted as a pool: {names}"
        _report(table, what, "check")
        return
    elif are_tests and few:
        _report(table, as_tests, "check")
    else:
        advice = (
            f"if such rows are one pool, give {named('pool_id_column', heading)}; if each row is a "
            f"pool, give {named('pool_id_column', NONE)}"
        )
        error = file_error(table.path, f"has {names} on several rows under {quoted(heading)}")
        raise error._settled_by("pool_id_column", advice, [heading, NONE])
    _merge(found, groups)


def _groups(table: Table, ids: list[str], by: Collection[str]) -> list[list[int]]:
    """The rows of each pool and target; or nothing, if no id repeats."""
    if len(set(ids)) == len(ids) or not any(ids):
        return []
    shared = [*context_columns(table, by), *table.places.get(target_meaning(table) or "", ())]
    groups: dict[object, list[int]] = {}
    for row, pool in enumerate(zip(ids, *map(table.cells, shared), strict=True)):
        groups.setdefault(pool if pool[0] else row, []).append(row)
    return list(groups.values())


def _differs(table: Table, place: int, repeats: list[list[int]]) -> bool:
    cells = table.cells(place)
    return any(cells[row] != cells[rows[0]] for rows in repeats for row in rows)


def _is_of_a_test(table: Table, place: int) -> bool:
    read = (table.places.get(meaning, ()) for meaning in ("well", "result", "ct", "amp"))
    return any(place in each for each in read) or bool(
        _OF_A_TEST.search(spaced(table.header[place]))
    )


def _are_members(found: Pools, groups: list[list[int]], columns: SurveyColumns) -> bool:
    """Members share their result, and are as many as the pool's size, which they may give."""
    repeats = [rows for rows in groups if len(rows) > 1]
    if any(len(set(map(str, found.result[rows]))) > 1 for rows in repeats):
        return False
    commonest = Counter(map(len, groups)).most_common(1)[0][0]
    if "size" not in found.table and commonest > 1 and columns.pool_size in (None, commonest):
        for rows in groups:
            found.size[rows] = len(rows)
    return all(found.size[rows[0]] == len(rows) for rows in repeats)


def _merge(found: Pools, groups: list[list[int]]) -> None:
    table, unsure = found.table, []
    final = [key(cell) == "y" for cell in table.column("final")]
    for rows in groups:
        if len(rows) > 1:
            tests = [row for row in rows if final[row]] or rows
            found.result[rows[0]], differ = of_repeats(found.result[tests].tolist())
            unsure += [table.lines[row] for row in tests if differ]
    if unsure:
        message = (
            f"In {table.path}, tests of one pool disagree on {on_lines(unsure)}. Such a pool is "
            "positive if at least half of them are, and is left out otherwise."
        )
        warn(Finding("replicates-disagree", "check", message))
    found.take([rows[0] for rows in groups])


def _report(table: Table, what: str, severity: Severity) -> None:
    warn(Finding("repeated-id", severity, f"In {table.path}, {what}."))
