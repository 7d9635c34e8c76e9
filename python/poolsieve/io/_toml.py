"""Settings files."""

from __future__ import annotations

import sys
from typing import Any

from poolsieve._errors import StrPath, file_error
from poolsieve.io.tables._bytes import SETTINGS_LIMITS, decode_text, read_bytes

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


def read_toml(path: StrPath, *, example: str) -> tuple[dict[str, Any], bool]:
    """The settings, and whether the file's code page was a guess. `example` is a valid line."""
    text, guessed = decode_text(path, read_bytes(path, SETTINGS_LIMITS), SETTINGS_LIMITS)
    try:
        return tomllib.loads(text), guessed
    except (ValueError, RecursionError) as error:
        raise file_error(path, f"is not TOML ({error}); write lines such as {example}") from None
