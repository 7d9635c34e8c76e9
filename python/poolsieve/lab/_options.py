"""Refusing the options that do not apply, by name."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from poolsieve._errors import named


def check_options(what: str, function: Callable[..., object], options: Mapping[str, Any]) -> None:
    """Refuse options that `function` does not take, and ask for those that it needs."""
    accepted = inspect.signature(function).parameters
    if useless := [named(name) for name in options if name not in accepted]:
        raise ValueError(f"{what} does not use {' or '.join(useless)}; leave that out")
    needed = [name for name, each in accepted.items() if each.default is each.empty]
    if absent := [named(name) for name in needed if name not in options]:
        raise ValueError(f"{what} needs {' and '.join(absent)}")
