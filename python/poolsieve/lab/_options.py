"""Refusing the options that do not apply, by their flags' names."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any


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
