"""The codes of the decoders. The core words their messages."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {}
