"""What every command shares: options, output and error messages.

Data goes to standard output; notes, warnings and progress go to standard error. Nothing printed
here is read as markup, and control characters in users' text are shown as escapes.
"""

from __future__ import annotations

import dataclasses
import functools
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ParamSpec

import typer

from poolsieve.cli._windows import writing_to_pipe
from poolsieve.options._hints import hint
from poolsieve.options._option import given

if TYPE_CHECKING:
    from poolsieve import Assay, Finding
    from poolsieve.cli._assay_options import AssayOptions
    from poolsieve.lab import Outcome

_P = ParamSpec("_P")
_SEVERITIES = ("note", "check", "stop")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Format(str, Enum):
    table = "table"
    csv = "csv"
    json = "json"


DesignArgument = Annotated[
    Path,
    typer.Argument(
        metavar="DESIGN", help="A design file: ours, pool,sample rows, or another tool's."
    ),
]
FormatOption = Annotated[
    Format | None,
    typer.Option(
        "--format", help="For people, or for programs. Default: table, or as the output file ends."
    ),
]
OutOption = Annotated[
    Path | None,
    typer.Option("--out", "-o", metavar="FILE", help="Write here instead of to standard output."),
]
ForceOption = Annotated[bool, typer.Option("--force", help="Replace a file that exists.")]
SeedOption = Annotated[int, typer.Option("--seed", help="The same seed gives the same result.")]
SettingsOption = Annotated[
    Path | None,
    typer.Option(
        "--settings",
        metavar="FILE.toml",
        envvar="POOLSIEVE_SETTINGS",
        help="A file with the lab's settings. Flags override them.",
    ),
]


def chosen_assay(options: AssayOptions, settings: Path | None) -> Assay | None:
    """The assay's file, or else the settings' assay, changed by the flags. None without any."""
    flags = given(options)
    if settings is not None and "assay_file" not in flags:
        from poolsieve.lab import Settings

        if (assay := Settings.read(settings).assay) is not None:
            return dataclasses.replace(assay, **flags)
    return options.build() if flags else None


def format_for(form: Format | None, out: Path | None) -> Format:
    """The format asked for; else the one that `out` is named for; else a table."""
    if out is not None and out.suffix.lower() in (".xlsx", ".xls", ".html", ".pdf"):
        raise ValueError(f"{out}: this output is text; name it .csv, .json or .txt")
    endings = {".csv": Format.csv, ".json": Format.json}
    return form or endings.get(out.suffix.lower() if out else "", Format.table)


def printable(text: str) -> str:
    """`text` with the characters that could drive a terminal written as escapes."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def note(message: str) -> None:
    """Tell the user something, on standard error."""
    typer.echo(printable(message), err=True)


def warn(message: str) -> None:
    """Warn the user, on standard error."""
    typer.secho(f"Warning: {printable(message)}", err=True, fg="yellow", bold=True)


def tell(outcome: Outcome) -> None:
    """Pass on a step's notes."""
    for sentence in outcome.notes:
        note(sentence)


def warn_of(findings: Iterable[Finding]) -> None:
    """Pass on findings, each with its advice and its flag. The gravest come last."""
    for finding in sorted(findings, key=lambda each: _SEVERITIES.index(each.severity)):
        say = note if finding.severity == "note" else warn
        say(f"{finding.message} {hint(finding.code)}".rstrip())
        if finding.severity != "note" and finding.advice:
            note(f"  What to do: {finding.advice}")


def table_text(rows: Iterable[Sequence[object]], *, header: Sequence[str] = ()) -> str:
    """Rows in aligned columns. Cells are never cut or wrapped, so an id can always be copied."""
    cells = [[printable(str(cell)).replace("\n", "\\n") for cell in row] for row in rows]
    if header:
        cells.insert(0, list(header))
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    if header:
        cells.insert(1, ["-" * width for width in widths])
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Stop before any work if an output would replace an input or another output."""
    from poolsieve._write import refuse_input

    read = [path for path in inputs if path is not None and path.exists()]
    written = [path for path in outputs if path is not None]
    for path in written:
        refuse_input(path, read)
    if len({path.resolve() for path in written}) < len(written):
        raise ValueError(f"two outputs are both named {written[-1]}; give each its own file")


def emit(text: str, out: Path | None = None) -> None:
    """Send a command's data to the file `out`, or to standard output."""
    if out is None:
        sys.stdout.write(text)
        sys.stdout.flush()
        return
    from poolsieve._write import write_atomically

    write_atomically(out, text)
    note(f"Wrote {out}")


def with_error_messages(command: Callable[_P, None]) -> Callable[_P, None]:
    """Turn bad input into one message and exit code 2, and Python warnings into our own."""

    @functools.wraps(command)
    def guarded(*args: _P.args, **kwargs: _P.kwargs) -> None:
        try:
            with warnings.catch_warnings(), writing_to_pipe():
                warnings.showwarning = lambda message, *_, **__: warn(str(message))
                command(*args, **kwargs)
        except BrokenPipeError:
            raise  # The reader has gone, as with `| head`; typer ends quietly.
        except (ValueError, OSError, ImportError, MemoryError) as error:
            typer.secho(f"Error: {printable(_describe(error))}", err=True, fg="red")
            raise typer.Exit(2) from None

    return guarded


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return "this job needs more memory than the machine has; make it smaller"
    return str(error)
