"""What the readers of studies share: opening the file, its common columns, and refusals."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice

import numpy as np

from poolsieve._detection import Floats
from poolsieve._errors import InputError, StrPath, file_error, listed, named, quoted
from poolsieve._text import key
from poolsieve.io.tables._account import check_unused
from poolsieve.io.tables._frames import Frame, frame_source, is_frame
from poolsieve.io.tables._headings import HEADINGS, ct_of, headings
from poolsieve.io.tables._refusals import check_chosen
from poolsieve.io.tables._source import Source, open_source
from poolsieve.io.tables._table import Table
from poolsieve.io.tables._vocabulary import NONE, Vocabulary
from poolsieve.options._studies import StudyOptions
from poolsieve.rules._cutoff import or_default
from poolsieve.rules._words import Word, Words

_COMMON = ("target", "channel", "task", "well", "overall", "omit", "include", "amp")
_MEANINGS = {"validity": "overall", "pool_id": "pool"}


def open_study(path: StrPath | Frame, sheet: str | None) -> Source:
    if is_frame(path):
        cts = HEADINGS["ct"].split()
        source = frame_source(path, nan_is_a_value=lambda h: bool(key(h) in cts or ct_of(h)))
    else:
        source = open_source(path, sheet=sheet)  # type: ignore[arg-type]
    if sheet and not any(grid.worksheet for grid in source.worksheets):
        raise file_error(source.path, f"is not a workbook; leave out {named('sheet')}")
    is_xml = source.text.lstrip().startswith("<") or source.members
    if not is_xml and not any(list(islice(grid.start(), 1, 2)) for grid in source.grids()):
        raise file_error(source.path, "has no rows under a header; save it again")
    return source


def vocabulary_for(
    source: Source,
    options: StudyOptions,
    own: Mapping[str, str],
    enough: Callable[[Collection[str]], bool],
    other: Callable[[str], str | None],
    columns: Mapping[str, str | None],
) -> Vocabulary:
    """With the columns that any study may have. `columns` are the headings given, by option."""
    given = {
        **columns,
        "target_column": options.target_column,
        "validity_column": options.validity_column,
    }
    check_chosen(source, given)
    names = {option.removesuffix("_column"): name for option, name in given.items() if name}
    chosen = {_MEANINGS.get(meaning, meaning): name for meaning, name in names.items()}
    return Vocabulary({**headings(*_COMMON), **own}, enough, other, chosen)


def check_other_columns(
    table: Table,
    options: StudyOptions,
    values: Floats,
    used: Collection[int],
    *,
    results: int,
    option: str | None,
    only_cts: bool = False,
    settled: bool,
) -> None:
    """Ask about the columns that could change the `values`, which were read from `results`.

    `option` names another column in its place, and `settled` says that the user gave it. With
    `only_cts`, it takes no column of verdicts.
    """
    states = np.where(np.isnan(values), 2, np.isfinite(values)).tolist()
    given = {
        "results": settled,
        "validity": options.validity_column,
        "targets": options.target_column,
    }
    asked = {"validity": "validity_column", "targets": "target_column"}
    check_unused(
        table,
        [(Word.NEGATIVE, Word.POSITIVE, Word.FAILED)[state] for state in states],
        used=used,
        options=asked | ({"cts" if only_cts else "results": option} if option else {}),
        settled=[topic for topic, chosen in given.items() if chosen],
        words=Words.of(options),
        cutoff=or_default(options.ct_cutoff),
        typed=not is_export(table),
        measures=True,
        results=results,
    )


def refuse_idle(
    path: StrPath, options: StudyOptions, *, cts: bool = True, control: bool = True
) -> None:
    """Refuse an option for Cts or for a control that the file lacks. A setting need not apply."""
    for name, applies, lack in (
        ("ct_cutoff", cts, "Cts"),
        ("control_target", control, f"internal control {quoted(options.control_target or '')}"),
    ):
        if name in options.explicit and not applies:
            raise file_error(path, f"has no {lack}, so {named(name)} does not apply; leave it out")


def is_export(table: Table) -> bool:
    return "well" in table and any(
        m in table for m in ("task", "channel", "omit", "include", "amp")
    )


def places_of(table: Table) -> set[int]:
    """The columns that have a meaning."""
    return {place for places in table.places.values() for place in places}


def unused_headings(table: Table, used: Collection[int]) -> str:
    """The end of a note on what was read."""
    left = [
        quoted(heading)
        for place, heading in enumerate(table.header)
        if heading and place not in used and any(table.sampled(place))
    ]
    return f"; not used: {listed(left, 12)}" if left else ""


class Refusals:
    """Gathers what a file lacks, so that one refusal can ask for all of it."""

    def __init__(self) -> None:
        self.errors: list[InputError] = []

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.errors.append(error)

    def raise_any(self) -> None:
        """The error has the option and the choices of the first."""
        if self.errors:
            first = self.errors[0]
            first.args = (".\nAlso, ".join(dict.fromkeys(map(str, self.errors))),)
            raise first


def ask_for_column(
    path: StrPath, problem: str, option: str, choices: Sequence[str], more: str = ""
) -> InputError:
    choices = [heading for heading in choices if heading and heading != NONE]
    advice = f"name one of {listed(map(quoted, choices), 30)} with {named(option)}{more}"
    return file_error(path, problem)._settled_by(option, advice, choices)
