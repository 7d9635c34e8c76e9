"""A lab's whole day from the command line, with no file edited between the commands.

The test plays the lab, apart from poolsieve's simulator: it pipettes what the worklist says, well
by well, and writes an export that knows only wells.
"""

import csv
import hashlib
import json
import math
import re
from collections import Counter
from pathlib import Path

import numpy as np

from command_line import run
from pages import rows_of, sections

WELLS = [f"{row}{column:02}" for column in range(1, 13) for row in "ABCDEFGH"]
SHELF = {f"{7000 + 13 * j:08}": (f"Rack {j // 96 + 1}", WELLS[j % 96]) for j in range(384)}
BARCODES = list(SHELF)
LOADS = {BARCODES[17]: 3e6, BARCODES[140]: 2e5, BARCODES[301]: 8e4, BARCODES[383]: 2e7}
DECODE = ["decode", "design.json", "export.csv", "--target", "N", "--control-target", "MS2"]


def read_csv(name):
    with Path(name).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def padded(well):
    return f"{well[0]}{int(well[1:]):02}"


def pipette(worklist):
    """The load in each pool's well, and the wells that each barcode went into."""
    standing = {place: barcode for barcode, place in SHELF.items()}
    copies, volume, went = Counter(), Counter(), {barcode: [] for barcode in SHELF}
    for row in worklist:
        barcode = standing[row["source_plate"], padded(row["source_well"])]
        well = padded(row["destination_well"])
        copies[well] += LOADS.get(barcode, 0) * float(row["volume_ul"])
        volume[well] += float(row["volume_ul"])
        went[barcode].append(well)
    return {well: copies[well] / volume[well] for well in volume}, went


def cq(load, random):
    return f"{37 - 3.5 * math.log10(load / 100) + random.normal(0, 0.3):.2f}" if load else "NaN"


def write_export(name, wells, random, failed=()):
    """As a Bio-Rad CFX writes it. `wells` maps each well to its sample's name and load."""
    lines = [",Well,Fluor,Target,Content,Sample,Cq,Cq Mean"]
    for well, (sample, load) in sorted(wells.items()):
        worked = well not in failed
        lines.append(f",{well},FAM,N,Unkn,{sample},{cq(load * worked, random)},0")
        lines.append(f",{well},HEX,MS2,Unkn,{sample},{cq(1e5 * worked, random)},0")
    lines += [",H12,FAM,N,NTC,,NaN,0", ",H12,HEX,MS2,NTC,,NaN,0"]
    Path(name).write_bytes("\r\n".join([*lines, ""]).encode())


def test_from_384_barcodes_to_the_final_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(1)
    sheet = [f"{barcode};{rack};{well};400" for barcode, (rack, well) in SHELF.items()]
    Path("samples.csv").write_text("\n".join(["Barcode;Plate;Well;Volume", *sheet]), "utf-8-sig")

    run(
        *("plan", "--sample-sheet", "samples.csv", "--prevalence", "1%", "--max-pools", 60),
        *("--readout", "ct", "--controls", "A1,H12", "--trials", 12, "--out", "design.json"),
    )
    run("worklist", "design.json", "--volume", 10, "--dead-volume", 200, "--out", "worklist.csv")
    worklist = read_csv("worklist.csv")
    pools, went = pipette(worklist)
    assert all(went.values())
    assert len(pools) <= 60
    assert not {"A01", "H12"} & set(pools)

    # Extraction fails in every pool of one positive, so that only a retest can find it.
    hidden = BARCODES[140]
    wells = {well: ("", load) for well, load in pools.items()}
    write_export("export.csv", wells, random, failed=went[hidden])
    first = json.loads(run(*DECODE, "--format", "json", "--report", "first.html").out)
    assert set(first["positive"]) <= set(LOADS) <= {*first["positive"], *first["retest"]}
    assert hidden in first["retest"]
    assert len(first["retest"]) < 20

    # The technician fetches the retests from the wells that the report names.
    _, *to_fetch = rows_of(sections(Path("first.html"))["retest"])
    assert sorted(row[0] for row in to_fetch) == first["retest"]
    for barcode, *_, place in to_fetch:
        rack, well = place.rsplit(" ", 1)
        assert (rack, padded(well)) == SHELF[barcode]
    alone = {WELLS[at]: (row[0], LOADS.get(row[0], 0)) for at, row in enumerate(to_fetch)}
    write_export("retests.csv", alone, random)

    final = ["--retests", "retests.csv", "--report", "report.html", "--format", "csv"]
    run(*DECODE, *final, "--out", "calls.csv")
    assert {row["sample"]: row["call"] for row in read_csv("calls.csv")} == {
        barcode: "positive" if barcode in LOADS else "negative" for barcode in BARCODES
    }
    report = sections(Path("report.html"))
    header, *positives = rows_of(report["calls"])
    assert [row[0] for row in positives] == list(LOADS)
    for row in positives:
        true_ct = 37 - 3.5 * math.log10(LOADS[row[0]] / 100)
        shown = re.search(r"Ct ([\d.]+)", row[header.index("Tested alone")])[1]
        assert abs(float(shown) - true_ct) < 1.5
    assert re.search(r"\w{4}-\w{4}-\w{4}", report["top"])[0] == worklist[0]["design"]
    for name in ("design.json", "export.csv", "retests.csv"):
        assert hashlib.sha256(Path(name).read_bytes()).hexdigest() in report["record"]
