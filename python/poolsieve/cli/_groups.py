"""Options that several commands share, declared once.

A group is a dataclass whose fields are written like a command's parameters. A command takes the
whole group through one parameter annotated with its class.
"""

from __future__ import annotations

import dataclasses
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any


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
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def given(group: Any) -> dict[str, Any]:
    """The fields of a group that the user set: those that are not None."""
    return {name: value for name, value in vars(group).items() if value is not None}


def flag(name: str) -> str:
    """The option for a parameter: '--max-k' for 'max_k'."""
    return "--" + name.replace("_", "-")


def check_options(what: str, function: Callable[..., object], options: Mapping[str, Any]) -> None:
    """Refuse options that `function` does not take, and ask for those that it needs."""
    accepted = inspect.signature(function).parameters
    if useless := [flag(name) for name in options if name not in accepted]:
        raise ValueError(f"{what} does not use {' or '.join(useless)}; leave that out")
    needed = [name for name, each in accepted.items() if each.default is each.empty]
    if absent := [flag(name) for name in needed if name not in options]:
        raise ValueError(f"{what} needs {' and '.join(absent)}")


def _parameters(function: Any) -> list[inspect.Parameter]:
    # On Python 3.10, get_type_hints hides the option of a parameter whose default is None.
    hints = inspect.get_annotations(function, eval_str=True)
    return [
        parameter.replace(annotation=hints[name], kind=parameter.KEYWORD_ONLY)
        for name, parameter in inspect.signature(function).parameters.items()
    ]
