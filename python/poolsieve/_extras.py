"""Imports of optional dependencies."""

from __future__ import annotations

import importlib
from types import ModuleType


class MissingExtraError(ImportError, ValueError):
    """An optional dependency is not installed. The command line reports it like bad input."""


def require(module: str, *, extra: str) -> ModuleType:
    """Import `module`, or say which extra of poolsieve brings it."""
    package = module.partition(".")[0]
    try:
        importlib.import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        raise MissingExtraError(
            f"this needs {package}, which is not installed. "
            f'In the poolsieve folder, run: pip install ".[{extra}]"'
        ) from None
    return importlib.import_module(module)
