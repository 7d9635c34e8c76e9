"""The report on a decoded plate: one HTML page that needs nothing else, and prints."""

from typing import TYPE_CHECKING

from poolsieve._lazy import lazy_names as _lazy_names

if TYPE_CHECKING:
    from poolsieve.report._page import write_report
else:
    __getattr__, __dir__ = _lazy_names(__name__, {"write_report": "_page"})

__all__ = ["write_report"]
