"""Pipetting instructions for a design: one table of transfers, written in several formats.

>>> worklist = make_worklist(design, volume=10)
>>> write_tecan(worklist, "pooling.gwl")

By default each transfer takes a new tip. No physical robot has run these files.
"""

from poolsieve.io.worklists._csv import write_csv
from poolsieve.io.worklists._opentrons import write_opentrons
from poolsieve.io.worklists._sheet import write_sheet
from poolsieve.io.worklists._tecan import write_tecan
from poolsieve.io.worklists._transfers import Transfer, Worklist, make_worklist

__all__ = [
    "Transfer",
    "Worklist",
    "make_worklist",
    "write_csv",
    "write_opentrons",
    "write_sheet",
    "write_tecan",
]
