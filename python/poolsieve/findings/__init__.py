"""What the readers and decoders have to say about a plate, as data."""

from poolsieve.findings._finding import Finding, Severity

__all__ = ["Finding", "Severity"]
