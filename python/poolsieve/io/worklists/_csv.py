"""The generic worklist: a CSV row for each transfer."""

from __future__ import annotations

from poolsieve._errors import StrPath
from poolsieve._write import csv_text, write_atomically
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.io.worklists._volumes import volume_text

_HEADER = "source_plate,source_well,destination_plate,destination_well,volume_ul,sample,pool,design"


def write_csv(worklist: Worklist, path: StrPath) -> None:
    """Write a table for software that maps columns to transfers, such as Hamilton's."""
    write_atomically(path, csv_bytes(worklist))


def csv_bytes(worklist: Worklist) -> bytes:
    code = worklist.fingerprint
    rows = (
        (source.plate, source.name, to.plate, to.name, volume_text(volume), sample, pool, code)
        for sample, source, pool, to, volume in worklist.transfers
    )
    return f"{_HEADER}\n{csv_text(rows)}".encode()
