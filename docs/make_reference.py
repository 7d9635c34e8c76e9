"""Writes the manual's lists of options and findings from the code."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from pathlib import Path

import typer

from poolsieve import Assay
from poolsieve.cli._app import COMMANDS, build_app
from poolsieve.findings._finding import TOPICS
from poolsieve.options._assay import AssayFields
from poolsieve.options._option import all_groups, options_of

MARK = "<!-- make_reference.py writes everything below this line. -->\n"


def _findings() -> Iterator[str]:
    for topic, heading in TOPICS.items():
        yield f"\n### {heading}\n"
        for code, kind in importlib.import_module(f"poolsieve.findings._{topic}").KINDS.items():
            # Reports give the advice, but designs and worklists have no report.
            advice = f" {kind.advice}" if topic == "setup" else ""
            yield f"- `{code}`: {kind.meaning}{advice}"


def _options() -> Iterator[str]:
    commands = typer.main.get_command(build_app(COMMANDS)).commands.values()
    sections: dict[str, list[str]] = {}
    for group in all_groups():
        section = "assay" if group is AssayFields else group._section
        for name, option in options_of(group).items():
            if section is None or name == "assay_file":
                continue
            flags = {
                next(each.opts[0] for each in command.params if each.name == name)
                for command in commands
                if issubclass(command.callback.groups.get(name, object), group)
            }
            line = f"- `{name}`"
            if flags - {"--" + name.replace("_", "-")}:
                line += f" ({', '.join(f'`{flag}`' for flag in sorted(flags))})"
            line += f": {option.help}"
            if option.kind.choices:
                line += f" One of {', '.join(f'`{each}`' for each in option.kind.choices)}."
            default = getattr(Assay(), name) if group is AssayFields else option.shown_default
            if default not in (None, ""):
                line += f" Default: {default}."
            sections.setdefault(section, []).append(line)
    for section, lines in sorted(sections.items()):
        yield f"\n### `[{section}]`\n"
        yield from lines


def pages() -> dict[Path, str]:
    """Each page that has a generated part, with the text that it should have."""
    texts = {}
    for name, lines in {"findings.md": _findings(), "settings.md": _options()}.items():
        path = Path(__file__).with_name(name)
        written_by_hand = path.read_text(encoding="utf-8").partition(MARK)[0]
        texts[path] = written_by_hand + MARK + "\n".join(lines) + "\n"
    return texts


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
