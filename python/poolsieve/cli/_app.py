"""The list of commands, and running one."""

from __future__ import annotations

import importlib
import io
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from poolsieve.cli._common import with_error_messages
from poolsieve.cli._groups import HeadedCommand, with_option_groups
from poolsieve.cli._windows import own_arguments

# As --help lists them. The command `name` is the function `command` in cli/_name.py.
# That of `app` is in cli/_app_command.py.
_SECTIONS = {
    "For a day in the lab": [
        "app",
        "demo",
        "plan",
        "design",
        "worklist",
        "plate-setup",
        "decode",
        "next",
    ],
    "For the lab's records": ["find", "verify"],
    "For setting up an assay": ["calibrate", "validate", "simulate"],
    "For surveys": ["prevalence", "plan-survey"],
    "For research and software": ["bounds", "sweep", "reproduce", "info"],
}
COMMANDS = [name for names in _SECTIONS.values() for name in names]


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, names in _SECTIONS.items():
            with formatter.section(heading):
                commands = [(name, self.commands[name]) for name in names if name in self.commands]
                formatter.write_dl(
                    [(n.ljust(width), c.get_short_help_str(100)) for n, c in commands]
                )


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
        cls=_Commands,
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
    """Find the few positive samples among many from pooled PCR tests."""
