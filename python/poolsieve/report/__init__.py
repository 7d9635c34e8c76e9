"""The report on a decoded plate: one HTML page that needs nothing else, and prints."""

from poolsieve.report._page import write_report

__all__ = ["write_report"]
