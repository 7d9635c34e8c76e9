"""Writes the manual's tables of options and findings from the code."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from pathlib import Path

import typer

from poolsieve.cli._app import COMMANDS, build_app
from poolsieve.findings._finding import TOPICS
from poolsieve.options._option import all_groups, options_of

MARK = "<!-- make_reference.py writes everything below this line. -->\n"


def _findings() -> Iterator[str]:
    for topic, heading in TOPICS.items():
        yield f"\n### {heading}\n\n| code | meaning | what to do |\n|---|---|---|"
        for code, kind in importlib.import_module(f"poolsieve.findings._{topic}").KINDS.items():
            yield f"| `{code}` | {kind.meaning} | {kind.advice} |"


def _options() -> Iterator[str]:
    commands = typer.main.get_command(build_app(COMMANDS)).commands
    for group in all_groups():
        section = group._section or ("assay" if "lod" in options_of(group) else None)
        if section is None:
            continue
        yield f"\n### {group._heading}: `[{section}]`\n"
        yield "| setting | meaning | flag of |\n|---|---|---|"
        for name, option in options_of(group).items():
            if name == "assay_file":
                continue
            takers = []
            for command_name, command in commands.items():
                if issubclass(command.callback.groups.get(name, object), group):
                    flag = next(each.opts[0] for each in command.params if each.name == name)
                    own = "" if flag == "--" + name.replace("_", "-") else f" (`{flag}`)"
                    takers.append(command_name + own)
            meaning = option.help
            if option.kind.choices:
                meaning += f" One of {', '.join(f'`{each}`' for each in option.kind.choices)}."
            if option.shown_default:
                meaning += f" Default: {option.shown_default}."
            yield f"| `{name}` | {meaning} | {', '.join(takers)} |"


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
