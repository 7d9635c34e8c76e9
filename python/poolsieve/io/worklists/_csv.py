"""The generic worklist: a CSV row for each transfer."""

from __future__ import annotations

from itertools import compress

from poolsieve._errors import StrPath
from poolsieve._write import csv_text
from poolsieve.designs._pipetting import ROBOT_PACE
from poolsieve.findings import Finding
from poolsieve.io.worklists._run import Written, check_robot, effort, mixes, shared_tip, tip_changes
from poolsieve.io.worklists._transfers import Worklist
from poolsieve.io.worklists._volumes import volume_text

_HEADER = "source_plate,source_well,destination_plate,destination_well,volume_ul,sample,pool,design"


def write_csv(worklist: Worklist, path: StrPath) -> None:
    """Write a table for software that maps columns to transfers, such as Hamilton's."""
    csv_file(worklist).save(path)


def csv_file(worklist: Worklist) -> Written:
    check_robot(worklist, "a robot", 96)
    code = worklist.fingerprint
    wanted = {"tip": worklist.tip_per == "sample", "stroke": worklist.channels > 1}
    rows: list[list[object]] = [[*_HEADER.split(","), *compress(wanted, wanted.values())]]
    tip_of: dict[str, int] = {}
    for sample, at, pool, to, volume in worklist.transfers:
        rows.append([at.plate, at.name, to.plate, to.name, volume_text(volume), sample, pool, code])
        if wanted["tip"]:
            rows[-1].append(tip_of.setdefault(sample, len(tip_of) + 1))
    if wanted["stroke"]:
        numbers = (at for at, stroke in enumerate(worklist._strokes, 1) for _ in stroke.transfers)
        for row, number in zip(rows[1:], numbers, strict=True):
            row.append(number)
    findings = shared_tip(worklist)
    if mixes(worklist):
        message = "A CSV worklist holds only transfers: mix the pools in the robot's own method."
        findings.append(Finding("no-mixing", "check", message))
    taken = effort(worklist, ROBOT_PACE, changes=[tip_changes(worklist)])
    return Written(csv_text(rows).encode(), taken, tuple(findings))
