"""How an option is declared: as a field of a group."""

from __future__ import annotations

import copy
import dataclasses
import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar

from poolsieve.options._kinds import Kind

_G = TypeVar("_G", bound="Group")
Form = Literal["basic", "more"] | None


class Option(NamedTuple):
    """What `option` declared, with the name of its field."""

    name: str
    kind: Kind
    label: str
    help: str
    default: Any
    flags: tuple[str, ...]
    form: Form
    replaces: tuple[str, ...]

    def checked(self, value: Any, name: str | None = None) -> Any:
        """`value` as it is kept. An error calls the option `name`, or else by its own name."""
        try:
            return self.kind.check(value)
        except (TypeError, OverflowError) as error:
            wanted = error if isinstance(error, TypeError) else "a smaller number"
            raise ValueError(f"{name or self.name} must be {wanted}; got {value!r:.60}") from None

    @property
    def shown_default(self) -> str:
        if self.default is None or self.default is False:
            return ""
        if self.kind.unit == "%":
            return f"{self.default * 100:g}%"
        return f"{self.default:g}" if isinstance(self.default, float) else str(self.default)


def option(
    kind: Kind,
    label: str,
    help: str,
    *,
    default: Any = None,
    flags: tuple[str, ...] = (),
    metavar: str | None = None,
    unit: str | None = None,
    form: Form = "more",
    replaces: tuple[str, ...] = (),
) -> Any:
    """Declare a field of a `Group`. The field is None until somebody gives the option.

    Args:
        label: Its name in the app: a few plain words.
        help: Whole sentences, which every front shows. They name no flag.
        default: What `with_defaults` puts in place of None. Every front shows it.
        flags: Its spellings on the command line, if not just its name.
        form: Where the app's setup shows a setting: at once, folded away, or not by itself.
        replaces: Options that say the same in another way. An argument drops their settings.
    """
    kind = kind._replace(metavar=metavar or kind.metavar, unit=kind.unit if unit is None else unit)
    declared = Option("", kind, label, help, default, flags, form, replaces)
    return dataclasses.field(default=None, metadata={"option": declared})


class Group:
    """Options that belong together. Derive a frozen, keyword-only dataclass from this.

    Its class statement takes two keywords:
        heading: Stands above the options in the help and in the manual.
        section: Their section in the settings file, if a lab can set them once for every day.
            `lab.Settings` derives from each group that has one.
    """

    _heading: ClassVar[str] = "Options"
    _section: ClassVar[str | None] = None

    def __init_subclass__(cls, heading: str | None = None, section: str | None = None) -> None:
        cls._heading, cls._section = heading or cls._heading, section or cls._section


def options_of(group: type[Group]) -> dict[str, Option]:
    """A group's options by name."""
    fields = dataclasses.fields(group)  # type: ignore[arg-type]
    return {each.name: each.metadata["option"]._replace(name=each.name) for each in fields}


def given(*groups: Any) -> dict[str, Any]:
    """The options that somebody gave, as keywords for a step."""
    return {k: value for group in groups for k, value in vars(group).items() if value is not None}


def arguments_for(arguments: Mapping[str, Any], *groups: type[Group]) -> dict[str, Any]:
    """Those of a step's `locals()`, and of its `**options`, that are given and in these groups."""
    flat = {**arguments, **arguments.get("options", {})}
    names = [name for group in groups for name in options_of(group)]
    return {name: flat[name] for name in names if flat.get(name) is not None}


def group_from(group: type[_G], arguments: Mapping[str, Any]) -> _G:
    """A group of options that are not settings, from a step's `locals()`."""
    return group(**arguments_for(arguments, group))


def with_defaults(group: _G) -> _G:
    """A copy in which each option that nobody gave has its default."""
    filled = copy.copy(group)
    for name, each in options_of(type(group)).items():
        if getattr(group, name) is None:
            vars(filled)[name] = each.default
    return filled


@cache
def all_groups() -> list[type[Group]]:
    """Every group that is declared in this package, those of settings first."""
    package = importlib.import_module("poolsieve.options")
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}")
    groups = [g for g in Group.__subclasses__() if g.__module__.startswith(package.__name__)]
    return sorted(groups, key=lambda group: (group._section is None, group.__module__))
