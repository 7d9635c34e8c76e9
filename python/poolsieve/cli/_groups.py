"""Options that several commands share, declared once.

A group is a dataclass whose fields are written like a command's parameters. A command takes the
whole group through one parameter annotated with its class. The class's `heading`, if it has one,
stands above its options in --help.
"""

from __future__ import annotations

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any

from typer.core import TyperCommand

from poolsieve.lab._options import flag as flag


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """`command` with each dataclass parameter replaced by an option for each of its fields."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for parameter in _parameters(command):
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters.extend(_parameters(parameter.annotation))
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def expanded(**options: Any) -> None:
        built = {
            name: group(**{each.name: options.pop(each.name) for each in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        command(**options, **built)

    vars(expanded)["__signature__"] = inspect.Signature(parameters)
    vars(expanded)["headings"] = {
        each.name: getattr(group, "heading", "Options")
        for group in groups.values()
        for each in dataclasses.fields(group)
    }
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


class HeadedCommand(TyperCommand):
    """A command whose --help lists each group's options under its heading."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        headings = getattr(self.callback, "headings", {})
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                sections.setdefault(headings.get(parameter.name, usual), []).append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


def given(group: Any) -> dict[str, Any]:
    """The fields of a group that the user set: those that are not None."""
    return {name: value for name, value in vars(group).items() if value is not None}


def plain(group: Any) -> dict[str, Any]:
    """`given`, with each choice as its text: the keywords of a step in `poolsieve.lab`."""
    return {name: getattr(value, "value", value) for name, value in given(group).items()}


def _parameters(function: Any) -> list[inspect.Parameter]:
    # On Python 3.10, get_type_hints hides the option of a parameter whose default is None.
    hints = inspect.get_annotations(function, eval_str=True)
    return [
        parameter.replace(annotation=hints[name], kind=parameter.KEYWORD_ONLY)
        for name, parameter in inspect.signature(function).parameters.items()
    ]
