"""What `calibrate`, `validate` and `prevalence` share: some options, and their output."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from poolsieve.cli._common import Format, emit, format_for, note, table_text, tell, warn_of

if TYPE_CHECKING:
    from poolsieve.lab._study import Study

ReportOption = Annotated[
    Path | None, Option(metavar="FILE.html", help="Write the page to print here.")
]
PastOption = Annotated[
    Path | None, Option("--loads", metavar="FILE", help="The Cts or loads of past positives.")
]


def check_ending(path: Path | None, ending: str, option: str) -> None:
    if path is not None and path.suffix.lower() != ending:
        raise ValueError(f"{path}: end the name of {option} with {ending}")


def show(study: Study, form: Format | None, out: Path | None, *files: Path | None) -> None:
    """Send the figures to `out` or standard output, and write the other files by their endings."""
    tell(study)
    if out is not None and out.suffix.lower() == ".html":
        out, files = None, (out, *files)
    chosen = format_for(form, out)
    text = _text(study) if chosen is Format.table else getattr(study, chosen.value)()
    if out is None:
        emit(text)
    else:
        study._write(out, text)
        note(f"Wrote {out}")
    warn_of(study.findings)
    for path in filter(None, files):
        study.write(path)
        note(f"Wrote {path}")


def _text(study: Study) -> str:
    parts = []
    for section in study._sections(charts=False):
        above = table_text([each] for each in (section.heading, section.lead) if each)
        parts.append(
            above + "\n".join(table_text(rows, header=top) for top, *rows in section.tables)
        )
    return "\n".join(parts)
