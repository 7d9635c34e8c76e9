"""A list of the samples that have no result: clotted, lost or never pooled."""

from __future__ import annotations

from poolsieve._errors import StrPath, file_error, quoted
from poolsieve.io.tables._cells import key
from poolsieve.io.tables._ids import SAMPLE_HEADINGS, IdFinder
from poolsieve.io.tables._source import open_source
from poolsieve.io.tables._table import Vocabulary, find_table

_VOCABULARY = Vocabulary(
    {
        "sample": f"{SAMPLE_HEADINGS} samples exclude excluded",
        "reason": "reason cause comment comments note notes remark remarks status result",
    },
    enough=lambda meanings: "sample" in meanings,
)


def read_exclusions(path: StrPath, ids: IdFinder) -> dict[int, str]:
    """The reason, if any, by sample. The file is `sample,reason` rows; the header is optional."""
    source = open_source(path)
    table = find_table(source, _VOCABULARY)
    if table is not None:
        rows = list(zip(table.lines, table.column("sample"), table.column("reason"), strict=True))
    else:
        rows = []
        for line, cells in source.plain_rows(delimiters="\t;,"):
            named = [cell for cell in cells if cell]
            if all(ids.find(cell) is not None for cell in named):  # Several on one line.
                rows += [(line, cell, "") for cell in named]
            elif rows or not _VOCABULARY.meaning(key(named[0])):
                rows.append((line, named[0], ", ".join(named[1:])))
    reasons: dict[int, str] = {}
    for line, name, reason in rows:
        if (sample := ids.find(name)) is None:
            raise file_error(
                path, f"the design has no sample {quoted(name)}; correct the id", line=line
            )
        reasons[sample] = reasons.get(sample) or reason
    return reasons
