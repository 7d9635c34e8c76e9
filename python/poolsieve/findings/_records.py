"""The codes of a lab's records."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {}
