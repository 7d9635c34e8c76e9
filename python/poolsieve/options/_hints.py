"""The option that answers a finding, as the front that is running calls it."""

from __future__ import annotations

from string import Formatter

from poolsieve._errors import named
from poolsieve.findings._finding import kinds


def hint(code: str) -> str:
    """A sentence, or '' if no option answers that code."""
    parts = Formatter().parse(kinds()[code].hint if code in kinds() else "")
    return "".join(
        text + (named(option, value or None) if option else "") for text, option, value, _ in parts
    )
