"""The codes of planning."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {}
