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

# What a word processor or a web page makes of spaces, quotes and the minus sign.
_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u201c\u201d\u201e\u2018\u2019\u2212", '  """\'\'-')


def read_toml(path: StrPath, *, example: str) -> tuple[dict[str, Any], bool]:
    """The settings, and whether the file's code page was a guess. `example` is a valid line."""
    text, guessed = decode_text(path, read_bytes(path, SETTINGS_LIMITS), SETTINGS_LIMITS)
    for spelling in (text, text.translate(_TYPOGRAPHY)):
        try:
            return tomllib.loads(spelling), guessed
        except (ValueError, RecursionError) as error:
            problem = str(error)
    raise file_error(path, f"is not TOML ({problem}); write lines such as {example}")
