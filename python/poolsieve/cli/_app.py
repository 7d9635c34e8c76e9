"""The list of commands, and running one."""

from __future__ import annotations

import importlib
import io
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated

import typer

from poolsieve.cli._common import with_error_messages
from poolsieve.cli._groups import HeadedCommand, with_option_groups
from poolsieve.cli._windows import own_arguments

# In the order of --help. The command `name` is the function `command` in cli/_name.py.
# That of `app` is in cli/_app_command.py.
COMMANDS = [
    "app",
    "demo",
    "plan",
    "design",
    "worklist",
    "plate-setup",
    "simulate",
    "decode",
    "calibrate",
    "validate",
    "prevalence",
    "bounds",
    "sweep",
    "reproduce",
    "info",
]


def run(arguments: Sequence[str] | None) -> None:
    arguments = own_arguments() if arguments is None else list(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Ids may not fit the console's encoding.
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # Redirected data must keep its ids, as a file from --out does.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Loading only the command that will run keeps start-up short.
    chosen = [name for name in arguments[:1] if name in COMMANDS]
    build_app(chosen or COMMANDS)(arguments, prog_name="poolsieve")


def build_app(names: Iterable[str]) -> typer.Typer:
    """The application with the named commands."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name in names:
        stem = "app_command" if name == "app" else name.replace("-", "_")
        module = importlib.import_module(f"poolsieve.cli._{stem}")
        command = with_error_messages(with_option_groups(module.command))
        app.command(name, cls=HeadedCommand)(command)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        import poolsieve

        print(f"poolsieve {poolsieve.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Find the few positive samples among many from one round of pooled PCR tests."""
