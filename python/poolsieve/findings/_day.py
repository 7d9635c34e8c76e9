"""The codes of the lab's steps that belong to no single file or plate."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {}
