"""How an option is declared: as a field of a group."""

from __future__ import annotations

import copy
import dataclasses
import importlib
import inspect
import pkgutil
from collections.abc import Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, TypeVar

from poolsieve.options._kinds import Kind

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**_):
        return lambda function: function


_G = TypeVar("_G", bound="Group")
_OPTIONS: dict[type, dict[str, Option]] = {}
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
        if self.default is True:
            return "yes"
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


class _Signature:
    """The keywords of a group, for `help` and `inspect`."""

    def __get__(self, _: object, group: type[Group]) -> inspect.Signature:
        fields = dataclasses.fields(group)
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Signature(
            [inspect.Parameter(f.name, kind, default=None, annotation=f.type) for f in fields]
        )


class Group:
    """Options that belong together. Derive a class from this, and mark it `@option_group`.

    Its class statement takes two keywords:
        heading: Stands above the options in the help and in the manual.
        section: Their section in the settings file, if a lab can set them once for every day.
            `lab.Settings` derives from each group that has one.
    """

    _heading: ClassVar[str] = "Options"
    _section: ClassVar[str | None] = None
    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    __signature__ = _Signature()

    def __init_subclass__(cls, heading: str | None = None, section: str | None = None) -> None:
        cls._heading, cls._section = heading or cls._heading, section or cls._section

    def __init__(self, **values: Any) -> None:
        names = self.__dataclass_fields__.keys()
        if unknown := values.keys() - names:
            raise TypeError(f"{type(self).__name__} has no option {min(unknown)!r}")
        vars(self).update(dict.fromkeys(names), **values)
        self.__post_init__()

    def __post_init__(self) -> None:
        """A group may check its values here."""

    def __eq__(self, other: object) -> bool:
        return given(self) == given(other) if type(other) is type(self) else NotImplemented

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value!r}" for name, value in given(self).items())
        return f"{type(self).__name__}({shown})"


@dataclass_transform(kw_only_default=True, frozen_default=True)
def option_group(group: type[_G]) -> type[_G]:
    """Make a frozen dataclass with the methods of `Group`.

    Generating methods and a docstring for each group would add a tenth to every command's time.
    """
    group.__doc__ = group.__doc__ or group._heading
    return dataclasses.dataclass(frozen=True, kw_only=True, init=False, eq=False, repr=False)(group)


def options_of(group: type[Group]) -> dict[str, Option]:
    """A group's options by name."""
    if group not in _OPTIONS:
        fields = [each for each in dataclasses.fields(group) if each.metadata]
        _OPTIONS[group] = {f.name: f.metadata["option"]._replace(name=f.name) for f in fields}
    return _OPTIONS[group]


def given(*groups: Any) -> dict[str, Any]:
    """The options that somebody gave, as keywords for a step."""
    return {k: value for group in groups for k, value in vars(group).items() if value is not None}


def arguments_for(arguments: Mapping[str, Any], *groups: type[Group]) -> dict[str, Any]:
    """Those of a step's `locals()`, and of its `**options`, that are given and in these groups."""
    flat = {**arguments, **arguments.get("options", {})}
    names = [name for group in groups for name in options_of(group)]
    return {name: flat[name] for name in names if flat.get(name) is not None}


def refuse_unknown(keywords: Iterable[str], known: Iterable[str]) -> None:
    """Refuse a keyword in `**options` as Python would refuse it in a signature."""
    if unknown := set(keywords).difference(known):
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")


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
