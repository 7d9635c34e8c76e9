"""What programs can depend on, as JSON values, and how a later version falls short of those.

released/record.py runs this in a release, and the tests run it in today's code.
"""

import dataclasses
import importlib
import inspect
import re
from collections.abc import Mapping
from pathlib import Path

import griffe
import numpy as np
import typer

import poolsieve as ps
from poolsieve.cli._app import COMMANDS, build_app

_BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")
_REQUIRED = "required"
_PROTOCOLS = ("__eq__", "__hash__", "__iter__", "__len__", "__getitem__")


def python_names():
    """Each public dotted name, with its kind and, if it can be called, its parameters.

    griffe finds the names, with the attributes that only an instance has. The rest comes from the
    live objects, so a name that is declared but does not load is an error.
    """
    package = griffe.load("poolsieve", search_paths=[Path(ps.__file__).parents[1]])
    names = {"poolsieve.__version__": {"kind": "value"}}
    for module in _public_modules(package):
        live = importlib.import_module(module.path)
        for name in getattr(live, "__all__", ()):
            value, path = getattr(live, name), f"{module.path}.{name}"
            names[path] = entry(value)
            if inspect.isclass(value):
                names |= _members(path, value, module[name])
    return dict(sorted(names.items()))


def _public_modules(module):
    yield module
    for name, member in module.members.items():
        if not member.is_alias and member.is_module and not name.startswith("_"):
            yield from _public_modules(member)


def _members(path, kind, declared):
    return {
        f"{path}.{name}": entry(getattr(kind, name, None))
        for name in declared.all_members
        if not name.startswith("_")
    }


def entry(value):
    """How `python_names` describes one object."""
    if inspect.ismodule(value):
        return {"kind": "module"}
    if inspect.isroutine(value):
        return {"kind": "function", "parameters": _parameters(value)}
    if not inspect.isclass(value):
        return {"kind": "value"}
    bases = [base.__name__ for base in value.__mro__[1:-1] if _is_public_type(base)]
    protocols = [
        name
        for name in _PROTOCOLS
        if getattr(value, name, None) not in (None, getattr(object, name, None))
    ]
    parameters = [] if issubclass(value, BaseException) else _parameters(value)
    # A constructor that takes anything only refuses, and names the way to make one.
    parameters = [each for each in parameters if each[1] not in _VARIADIC]
    return {"kind": "class", "offers": bases + protocols, "parameters": parameters}


def _is_public_type(kind):
    home = importlib.import_module(kind.__module__.partition("._")[0])
    return home.__name__ == "builtins" or kind.__name__ in getattr(home, "__all__", ())


def _parameters(function):
    return [
        [each.name, each.kind.name, _REQUIRED if each.default is each.empty else _default(each)]
        for each in inspect.signature(function).parameters.values()
    ]


def _default(parameter):
    return getattr(parameter.default, "__name__", None) or repr(parameter.default)


def python_breaks(released, today):
    """A line for each way in which code written for `released` could fail."""
    for path, old in released.items():
        new = today.get(path)
        if new is None:
            yield f"{path} is gone"
        elif old["kind"] != new["kind"]:
            yield f"{path} was a {old['kind']} and is a {new['kind']}"
        else:
            for lost in sorted({*old.get("offers", ())} - {*new.get("offers", ())}):
                yield f"{path} has lost {lost}"
            for fault in _parameter_breaks(old.get("parameters", []), new.get("parameters", [])):
                yield f"{path}: {fault}"


def _parameter_breaks(old, new):
    by_name = {each[0]: each for each in new}
    taken = set()
    for place, (name, kind, default) in enumerate(old):
        if kind in _VARIADIC:
            match = next((each for each in new if each[1] == kind), None)
        elif kind == "POSITIONAL_ONLY":
            match = new[place] if place < len(new) else None
        else:
            match = by_name.get(name)
        if match is None:
            yield f"{name} is gone"
            continue
        taken.add(match[0])
        if kind in _BY_POSITION and (match[1] not in _BY_POSITION or new.index(match) != place):
            yield f"{name} is no longer argument {place + 1}"
        if match[1] not in (kind, "POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY"):
            yield f"{name} is no longer a keyword"
        if default not in (_REQUIRED, match[2]):
            yield f"the default of {name} was {default} and is {match[2]}"
    for name, kind, default in new:
        if name not in taken and default == _REQUIRED and kind not in _VARIADIC:
            yield f"{name} is new and required"


def commands():
    """Each command, spelling of a flag and argument, such as 'decode -o' and 'decode #1'."""
    root = typer.main.get_command(build_app(COMMANDS))
    found = {}
    for name, command in {"poolsieve": root, **root.commands}.items():
        found[name] = {}
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for each in command.params:
            spellings = [*each.opts, *each.secondary_opts]
            for spelling in [f"#{arguments.index(each) + 1}"] if each in arguments else spellings:
                found[f"{name} {spelling}"] = {
                    "required": each.required,
                    "takes_value": not getattr(each, "is_flag", False),
                    "repeats": each.multiple or each.nargs == -1,
                    "choices": list(getattr(each.type, "choices", ())),
                }
    return found


def command_breaks(released, today):
    """A line for each way in which a command line written for `released` could fail."""
    for name, old in released.items():
        new = today.get(name)
        if new is None:
            yield f"{name} is gone"
        elif old:
            if old["takes_value"] != new["takes_value"]:
                yield f"{name} {'now takes a' if new['takes_value'] else 'now takes no'} value"
            if old["repeats"] and not new["repeats"]:
                yield f"{name} no longer repeats"
            if new["choices"] and (lost := [c for c in old["choices"] if c not in new["choices"]]):
                yield f"{name} has lost the choice {', '.join(lost)}"
    for name, new in today.items():
        command, was_required = name.split()[0], released.get(name, {}).get("required")
        if command in released and new.get("required") and not was_required:
            yield f"{name} is now required"


def c_declarations(header):
    """The functions and constants of the C header, without comments or line breaks."""
    text = " ".join(re.sub(r"//.*|#.*", "", header.read_text(encoding="utf-8")).split())
    found = re.findall(r"POOLSIEVE_API [^;]*|POOLSIEVE_\w+ = \d+", text)
    return {each.replace("( ", "(") for each in found}


def opened(name):
    """What a recorded file holds."""
    if name == "settings.toml":
        return ps.lab.Settings.read(name)
    return ps.read_assay(name) if name.endswith(".toml") else ps.read_design(name)


def values(thing):
    """All that can be read from an object by public names. NaN is 'nan', so that it compares."""
    if isinstance(thing, np.ndarray | np.generic):
        return values(thing.tolist())
    if isinstance(thing, float) and not np.isfinite(thing):
        return str(thing)
    if isinstance(thing, bool | int | float | str | None):
        return thing
    if isinstance(thing, Path | bytes):
        return thing.as_posix() if isinstance(thing, Path) else thing.decode("latin-1")
    if isinstance(thing, Mapping):
        return {str(name): values(each) for name, each in thing.items()}
    if isinstance(thing, list | tuple) and not hasattr(thing, "_fields"):
        return [values(each) for each in thing]
    names = {*dir(thing)}
    if dataclasses.is_dataclass(thing):
        names |= {field.name for field in dataclasses.fields(thing)}
    read = {name: getattr(thing, name) for name in sorted(names) if not name.startswith("_")}
    read = {name: each for name, each in read.items() if not callable(each)}
    if isinstance(thing, ps.Design):
        read["memberships"] = thing.memberships()
    if isinstance(thing, BaseException):
        read["args"] = thing.args
    return {"type": type(thing).__name__, **values(read)}


def losses(released, today, where=""):
    """A line for each value of `released` that `today` lacks. A dict may have gained keys."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, old in released.items():
            if key in today:
                yield from losses(old, today[key], f"{where}.{key}")
            else:
                yield f"{where}.{key} is gone"
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for place, (old, new) in enumerate(zip(released, today, strict=True)):
            yield from losses(old, new, f"{where}[{place}]")
    elif released != today and not _differ_by_rounding(released, today):
        yield f"{where} was {released!r:.200} and is {today!r:.200}"


def _differ_by_rounding(old, new):
    return isinstance(old, float) and isinstance(new, float) and np.isclose(old, new, 1e-12, 1e-15)
