"""For the report."""

from poolsieve.retests import retest_reading as _reading

__all__ = ["_reading"]
