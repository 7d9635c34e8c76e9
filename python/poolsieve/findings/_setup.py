"""The codes of designs, worklists and plate setups."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {}
