"""A sweep's arguments, from TOML. Paths in the file start from the file's own folder."""

from __future__ import annotations

import hashlib
import importlib
import re
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from poolsieve._checks import whole_number
from poolsieve._errors import InputError, check_version, file_error, quoted, warn
from poolsieve.experiments._grid import make_assays, make_jobs
from poolsieve.experiments._trial import Job
from poolsieve.io import read_design
from poolsieve.io._toml import read_toml
from poolsieve.io.samples._loads import read_loads

FORMAT_VERSION = 1
_KEYS = (
    "designs",
    "decoders",
    "assay",
    "k",
    "prevalence",
    "readout",
    "rounds",
    "loads",
    "trials",
    "seed",
    "fresh_design",
)
_FRACTION = re.compile(r"\s*(\d{1,15})\s*/\s*([1-9]\d{0,14})\s*")


def read_sweep(path: Path) -> tuple[list[Job], int]:
    """The jobs that the file describes, and its number of trials."""
    settings, guessed = read_toml(path, example="k = [5, 10]")
    if guessed:
        warn(f"{path} is not UTF-8, so accented names may be misread; save it as UTF-8")
    check_version(path, settings.pop("format_version", FORMAT_VERSION), FORMAT_VERSION)
    if unknown := [key for key in settings if key not in _KEYS]:
        raise file_error(path, f"has no setting {quoted(unknown[0])}; use {', '.join(_KEYS)}")
    try:
        _refuse_strays(settings)
        if "designs" not in settings:
            raise ValueError('has no designs; add [[designs]] with kind = "bernoulli" or another')
        for key in ("designs", "decoders"):
            if key in settings:
                settings[key] = _entries(settings[key], path.parent)
        if "loads" in settings:
            assay = make_assays(settings.get("assay"))[0]
            loads = _beside(path.parent, "loads", settings.pop("loads"))
            settings["load_distribution"] = read_loads(loads, assay)
        trials = whole_number("trials", settings.pop("trials", 300), minimum=1)
        return make_jobs(**settings), trials
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        raise file_error(path, str(error)) from None


def _refuse_strays(settings: dict[str, Any]) -> None:
    """In TOML, a line under a [heading] belongs to that heading: an easy slip."""
    for section in ("assay", "designs", "decoders"):
        tables = settings.get(section)
        for table in tables if isinstance(tables, list) else [tables]:
            strays = ["designs", "loads", "trials", "readout", "rounds", "fresh_design"]
            strays += ["decoders"] if section != "designs" else []
            strays += ["k"] if "k" not in settings and "prevalence" not in settings else []
            for key in strays:
                if isinstance(table, dict) and key in table and table[key] != "known":
                    raise ValueError(f"has {key} under [{section}]; move it above all headings")


def _entries(entries: Any, folder: Path) -> Any:
    """Designs or decoders, with the files, code and fractions that they name filled in."""
    if isinstance(entries, list):
        return [_entries(entry, folder) for entry in entries]
    if isinstance(entries, str) and ":" in entries:
        return _users_code(entries, folder)
    if not isinstance(entries, dict):
        return entries
    entry = {
        key: _entries(value, folder) if key in ("kind", "decoders") else _fractions(value)
        for key, value in entries.items()
        if key not in ("name", "file")
    }
    if "file" in entries and "kind" not in entries:
        file = _beside(folder, "file", entries["file"])
        entry |= {"kind": read_design(file), "name": file.stem}
    elif "file" in entries:
        raise ValueError("a design has both a kind and a file; keep one")
    return entry | ({"name": entries["name"]} if "name" in entries else {})


def _fractions(value: Any) -> Any:
    if isinstance(value, list):
        return [_fractions(each) for each in value]
    match = _FRACTION.fullmatch(value) if isinstance(value, str) else None
    return int(match[1]) / int(match[2]) if match else value


def _beside(folder: Path, key: str, name: object) -> Path:
    if not isinstance(name, str):
        raise ValueError(f"{key} must be a file's name in quotes, got {name!r:.60}")
    return folder / name


def _users_code(reference: str, folder: Path) -> Any:
    """What 'mine.py:name' or 'package.module:name' stands for."""
    place, _, name = (part.strip() for part in reference.rpartition(":"))
    if place.endswith(".py"):
        module = _load(folder / place)
    elif all(part.isidentifier() for part in place.split(".")):
        try:
            module = importlib.import_module(place)
        except ModuleNotFoundError as error:
            raise ValueError(f"{error}; install it, or name a file as in mine.py:{name}") from None
    else:
        raise ValueError(f"{quoted(reference)} must be like mine.py:name or package.module:name")
    if not hasattr(module, name):
        raise ValueError(f"{place} has nothing called {quoted(name)}")
    return getattr(module, name)


def _load(file: Path) -> ModuleType:
    """Import a file so that its code travels to the workers, which need no copy of it."""
    if not file.is_file():
        raise ValueError(f"there is no file {file}; paths start from the sweep file's folder")
    name = "_poolsieve_sweep_" + hashlib.sha256(file.read_bytes()).hexdigest()[:16]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file.resolve())
        sys.path.append(str(file.resolve().parent))  # For the modules beside it.
        try:
            exec(
                compile(file.read_bytes(), module.__file__, "exec", dont_inherit=True), vars(module)
            )
        except BaseException:
            del sys.modules[name]
            raise
        cloudpickle.register_pickle_by_value(module)
    return sys.modules[name]
