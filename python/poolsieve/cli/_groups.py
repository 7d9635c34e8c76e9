"""Flags made from the groups in `poolsieve.options`.

A command takes a whole group through one parameter that is annotated with its class, or a part of
it as `Annotated[Targets, Only("ct_cutoff")]`.
"""

from __future__ import annotations

import dataclasses
import functools
import inspect
import re
from collections.abc import Callable, Iterable
from enum import Enum
from typing import Annotated, Any, get_args, get_origin

import typer
from typer.core import TyperCommand

from poolsieve._errors import listed, named, naming
from poolsieve.cli._common import warn
from poolsieve.options._option import Group, Option, options_of


def flag(name: str) -> str:
    """'--max-k' for 'max_k'."""
    return "--" + name.replace("_", "-")


class Only:
    """The options of a group that a command takes. A keyword gives an option another flag."""

    def __init__(self, *names: str, **flags: str) -> None:
        self.names, self.flags = (*names, *flags), flags

    def of(self, options: dict[str, Option]) -> dict[str, Option]:
        chosen = {name: options[name] for name in self.names}
        return chosen | {n: options[n]._replace(flags=(f,)) for n, f in self.flags.items()}


class Without(Only):
    """The options of a group that a command does not take. Keywords are as for `Only`."""

    def of(self, options: dict[str, Option]) -> dict[str, Option]:
        left_out = set(self.names) - self.flags.keys()
        return Only(*(name for name in options if name not in left_out), **self.flags).of(options)


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """`command` with a flag for each option of its groups."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, tuple[Any, dict[str, Option | None]]] = {}
    for parameter in _parameters(command):
        group, part = parameter.annotation, Without()
        if get_origin(group) is Annotated and isinstance(get_args(group)[1], Only):
            group, part = get_args(group)
        if not dataclasses.is_dataclass(group):
            parameters.append(parameter)
        elif issubclass(group, Group):  # type: ignore[arg-type]
            options = part.of(options_of(group))  # type: ignore[arg-type]
            groups[parameter.name] = group, dict(options)
            parameters.extend(map(_parameter, options.values()))
        else:
            groups[parameter.name] = group, dict.fromkeys(f.name for f in dataclasses.fields(group))
            parameters.extend(_parameters(group))

    @functools.wraps(command)
    def expanded(**words: Any) -> None:
        built = {
            name: group(**{key: _value(each, words.pop(key)) for key, each in options.items()})
            for name, (group, options) in groups.items()
        }
        command(**words, **built)

    vars(expanded)["__signature__"] = inspect.Signature(parameters)
    vars(expanded)["groups"] = {name: group for group, names in groups.values() for name in names}
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def _parameter(option: Option) -> inspect.Parameter:
    kind, help_text = option.kind, option.help
    flags = option.flags or (flag(option.name),)
    word: Any = kind.word
    if word is bool and not option.flags:
        flags = (f"{flags[0]}/--no-{flags[0][2:]}",)
    if kind.choices and kind.parse:
        word = _choices(kind.choices)
    elif kind.choices:
        help_text += f" One of {', '.join(kind.choices)}."
    if word is not bool:  # Every value is kept, so that a second cannot hide the first.
        word, help_text = list[word], help_text + " You can repeat it." * kind.repeats
    if option.shown_default:
        help_text += f"  [default: {option.shown_default}]"
    declared = typer.Option(*flags, metavar=kind.metavar, help=help_text, show_default=False)
    annotation = Annotated[word | None, declared]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _choices(values: Iterable[object]) -> Any:
    """An Enum, since older versions of typer take no Literal."""
    make: Any = Enum
    return make("Choice", {f"choice{i}": str(value) for i, value in enumerate(values)}, type=str)


def _value(option: Option | None, words: Any) -> Any:
    if option is None or not isinstance(words, list | tuple):
        return words
    words = [getattr(word, "value", word) for word in words]
    if not words:
        return None
    if not option.kind.repeats:
        if len(set(words)) > 1:
            problem = f"{named(option.name)} takes one value, and got {listed(words)}"
            # Whoever names two columns wants both. Scripts repeat other flags to override them.
            if option.kind.word is str and option.kind.parse is None:
                raise ValueError(problem)
            warn(f"{problem}. The last one counts.")
        words = words[-1]
    try:
        return option.kind.parse(words) if option.kind.parse else words
    except TypeError as error:
        typed = " ".join(map(str, words)) if option.kind.repeats else words
        raise ValueError(f"{named(option.name)} must be {error}; got {typed!r}") from None


def _as_typed(value: str) -> str:
    """In double quotes where a shell needs them; those work on Windows too."""
    return value if re.fullmatch(r"[\w.,=:/%+-]+", value) else f'"{value}"'


class HeadedCommand(TyperCommand):
    """A command whose messages name its flags, and whose help lists them under headings."""

    def invoke(self, ctx: Any) -> Any:
        with naming(self._flag):
            return super().invoke(ctx)

    def _flag(self, name: str, value: object) -> str:
        from poolsieve.lab._settings import OPTIONS

        spelt = {each.name: each.opts[0] for each in self.params if each.opts[0][0] == "-"}
        own = spelt.get(name, "--force" if name == "overwrite" else flag(name))
        if name in OPTIONS and name not in spelt:
            own = next(iter(OPTIONS[name].flags), own)
            if own not in spelt.values():
                return f"the setting {name}" + ("" if value is None else f" = {value!r}")
        if value is None or value is True:
            return own
        return f"--no-{own[2:]}" if value is False else f"{own} {_as_typed(str(value))}"

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups = getattr(self.callback, "groups", {})
        headings = {name: getattr(group, "_heading", "Options") for name, group in groups.items()}
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                heading = "Arguments" if parameter.param_type_name == "argument" else "Options"
                sections.setdefault(headings.get(parameter.name, heading), []).append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


def _parameters(function: Any) -> list[inspect.Parameter]:
    # On Python 3.10, get_type_hints hides the option of a parameter whose default is None.
    hints = inspect.get_annotations(function, eval_str=True)
    return [
        parameter.replace(annotation=hints[name], kind=parameter.KEYWORD_ONLY)
        for name, parameter in inspect.signature(function).parameters.items()
    ]
