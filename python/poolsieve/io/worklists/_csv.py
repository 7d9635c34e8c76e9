"""The generic worklist: a CSV row for each transfer."""

from __future__ import annotations

from poolsieve._errors import StrPath
from poolsieve._write import csv_text
from poolsieve.findings import Finding
from poolsieve.io.worklists._run import ROBOT_PACE, Written, by_tip, effort, shared_tip
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.io.worklists._volumes import volume_text

_HEADER = "source_plate,source_well,destination_plate,destination_well,volume_ul,sample,pool,design"


def write_csv(worklist: Worklist, path: StrPath) -> None:
    """Write a table for software that maps columns to transfers, such as Hamilton's."""
    csv_file(worklist).save(path)


def csv_file(worklist: Worklist) -> Written:
    code, tips = worklist.fingerprint, by_tip(worklist, worklist.transfers)
    header = _HEADER.split(",") + ["tip"] * (worklist.tip_per == "sample")
    rows = (
        (at.plate, at.name, to.plate, to.name, volume_text(volume), sample, pool, code, tip)
        for tip, transfers in enumerate(tips, 1)
        for sample, at, pool, to, volume in transfers
    )
    findings = shared_tip(worklist)
    if worklist.mix:
        message = "A CSV worklist holds only transfers: mix the pools in the robot's own method."
        findings.append(Finding("no-mixing", "check", message))
    text = csv_text([header]) + csv_text(row[: len(header)] for row in rows)
    return Written(text.encode(), effort(worklist, ROBOT_PACE, tips=[len(tips)]), tuple(findings))
