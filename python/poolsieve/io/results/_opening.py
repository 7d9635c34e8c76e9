"""Opening any kind of results: an export, a typed table, values with no header, a data frame."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import dropwhile
from pathlib import Path

from poolsieve._errors import InputError, StrPath, file_error, named
from poolsieve.io._marks import unmarked
from poolsieve.io.results._content import Wanted
from poolsieve.io.results._headings import RESULTS, has_names, has_values, is_ct_meaning, meaning_of
from poolsieve.io.results._makers import MAKERS, Maker
from poolsieve.io.results._roles import mark_declared
from poolsieve.io.results._tables import read_tables
from poolsieve.io.results._values import fill_unlabelled
from poolsieve.io.tables._frames import FRAME_NAME, Frame, frame_source, is_frame
from poolsieve.io.tables._ids import IdFinder
from poolsieve.io.tables._refusals import check_chosen, column_error, no_table, seen_headings
from poolsieve.io.tables._source import Row, Source, open_source
from poolsieve.options._reading import DEFAULTS, ReadingOptions
from poolsieve.rules._readings import Export, Reading
from poolsieve.rules._words import Words, control_in, is_value


def open_exports(
    paths: Iterable[StrPath | Frame], options: ReadingOptions, wanted: Wanted
) -> list[Export]:
    """A column that an option names need not be in every file, nor at all in later ones."""
    exports, lacks = list[Export](), list[dict[str, InputError]]()
    for path in paths:
        lacks.append({})
        while len(exports) < len(lacks):
            own = options.but(**dict.fromkeys(lacks[-1]))
            try:
                exports.append(open_export(path, own, wanted))
            except InputError as error:
                if error.option in own.columns:
                    lacks[-1][error.option] = error
                elif lacks[-1] and not options.is_later:
                    raise next(iter(lacks[-1].values())) from None
                else:
                    raise
    for option, lack in lacks[0].items():
        if not options.is_later and all(option in each for each in lacks):
            raise lack
        if options.is_later and option in options.explicit:  # Another of those files may have it.
            message = f"{lack.problem}, so {named(options.name_of(option))} had no effect on it."
            exports[0].doubt("option-unused", message)
    return exports


def open_export(
    path: StrPath | Frame, options: ReadingOptions = DEFAULTS, wanted: Wanted | None = None
) -> Export:
    """With nothing `wanted`, only a table with Cts will do."""
    with _naming_run_files(path):
        source = _source(path, options)
        export = _rdml(source, options) or read_tables(source, options, wanted)
        if export is None:
            check_chosen(source, options.columns)
        if export is None and wanted is not None:
            export = _unheaded_pairs(source, wanted.ids, Words.of(options)) or _bare_list(source)
            if export is not None:
                top = export.readings[0].line or 0
                export.preambles = [source.plain_grid().text_above(top)]
        if export is None or not (wanted or export.has_cts):
            raise _no_results(source, wanted)
    if wanted is not None and export.typed and export.is_blank:  # It would look all negative.
        raise file_error(export.path, "has only empty results; write Undetermined for no Ct")
    applies = {
        "run": export.form == "RDML",
        "sheet": bool(source.worksheets) and source.path != FRAME_NAME,
        "match": not export.in_order,
        **dict.fromkeys(("ct_cutoff", "single_ct_cutoff"), export.has_cts),
        **dict.fromkeys(options.columns, export.form != "RDML"),
    }
    export.idle = {option for option, does in applies.items() if not does}
    mark_declared(export, options)
    return export


def _source(path: StrPath | Frame, options: ReadingOptions) -> Source:
    if not isinstance(path, str | os.PathLike) and is_frame(path):
        return frame_source(
            path, nan_is_a_value=lambda h: h == options.value_column or is_ct_meaning(meaning_of(h))
        )
    source = open_source(path, sheet=options.sheet)  # type: ignore[arg-type]
    start = source.text[:4096].lstrip()
    start = start if start.startswith("<") else " ".join(source.members)
    for maker in MAKERS:
        if any(mark in start for mark in maker.run_marks):
            raise _run_file(source.path, maker)
    return source


def _rdml(source: Source, options: ReadingOptions) -> Export | None:
    if not (source.members or source.text[:4096].lstrip().startswith("<")):
        return None
    from poolsieve.io.results._rdml import read_rdml

    return read_rdml(source, options.run)


@contextmanager
def _naming_run_files(path: object) -> Iterator[None]:
    """Whatever stops the reading of an instrument's own file, the cause is what the file is."""
    try:
        yield
    except InputError as error:
        if isinstance(path, str | os.PathLike) and not error.option and Path(path).is_file():
            for maker in MAKERS:
                if Path(path).suffix.lower() in maker.run_files.split():
                    raise _run_file(path, maker) from None
        raise


def _run_file(path: StrPath, maker: Maker) -> InputError:
    suffix = Path(path).suffix.lower()
    kind = suffix if suffix in maker.run_files.split() else maker.run_files.split()[0]
    return file_error(
        path,
        f"is a run file ({kind}) of {maker.name}, with no table that poolsieve reads; open it in "
        f"the instrument's software, and export {maker.export}",
    )


def _no_results(source: Source, wanted: Wanted | None) -> InputError:
    """It asks for the columns that the likeliest header lacks."""
    if wanted is None:
        error = no_table(source, "a header with a well or a sample, and a Ct, Cq or Cp")
    else:
        error = no_table(source, f"a header such as {wanted.subject},ct or {wanted.subject},result")
    seen = seen_headings(source)
    places = RESULTS.places(seen)[0]
    if len(seen) < 2 or RESULTS.enough(places) or source.text[:99].lstrip().startswith("<"):
        return error
    if has_values(places):
        return column_error(source, error, "id_column", f" or, for wells, {named('well_column')}")
    more = f"; if each is a target's, give its name with {named('target')}" if wanted else ""
    if wanted and not has_names(places):
        more += (
            f". Also name that of the {wanted.subject}s with {named('id_column')}, or that of the "
            f"wells with {named('well_column')}"
        )
    return column_error(source, error, "value_column", more)


def _unheaded_pairs(source: Source, ids: IdFinder, words: Words) -> Export | None:
    rows = list(dropwhile(lambda row: len(row[1]) < 2, source.plain_rows()))
    names = [cells[0] for _, cells in rows]
    if len(rows) < 1 or any(len(cells) > 2 for _, cells in rows):
        return None
    known = all(ids.find(unmarked(name)[0]) is not None or words.control_in(name) for name in names)
    # '29,88' on each line is a list with decimal commas, unless every pool has its one line.
    if not known or (all(map(is_value, names)) and not len(set(names)) == len(names) == len(ids)):
        return None
    readings = [Reading(line, cells[0], control=control_in(cells[0])) for line, cells in rows]
    export = Export(source.path, "names and values with no header", readings, typed=True)
    fill_unlabelled(export, readings, words.translated([[*cells, ""][1] for _, cells in rows]))
    return export


def _bare_list(source: Source) -> Export | None:
    """One value on each line, or all on one line, below any title."""
    for delimiters in ("\t;", "\t;, "):
        rows: list[Row] = [
            (line, [cell for cell in cells if cell])
            for line, cells in source.plain_rows(delimiters=delimiters)
        ]
        rows = list(dropwhile(lambda row: not is_value(row[1][0]), rows))
        if len(rows) == 1 == len(rows[0][1]) and "," in rows[0][1][0]:
            continue  # Alone in a file, '1,0' is two values.
        if len(rows) == 1 or (rows and all(len(cells) == 1 for _, cells in rows)):
            readings = [Reading(line) for line, cells in rows for _ in cells]
            export = Export(source.path, "a bare list", readings, typed=True, in_order=True)
            fill_unlabelled(export, readings, [cell for _, cells in rows for cell in cells])
            return export
    return None
