"""The codes of the readers."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {}
