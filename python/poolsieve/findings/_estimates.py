"""The codes of calibration, validation and prevalence."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {}
