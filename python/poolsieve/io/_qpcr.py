"""The path under which the first release pickled these."""

from poolsieve.io.results._qpcr import QpcrRow, read_qpcr

__all__ = ["QpcrRow", "read_qpcr"]
