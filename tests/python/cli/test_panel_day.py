"""A short day with four pathogens, from a rack scan to the report, with one settings file.

The test plays the lab: it pipettes what the worklist says, and its instrument knows only the plate
setup that it was given.
"""

import csv
import math
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from command_line import run
from pages import rows_of, sections, text_of

SETTINGS = """format_version = 1
[results]
panel = true
control_target = "IC"
[plates]
layout = "layout.json"
instrument = "quantstudio"
dyes = { SARS-CoV-2 = "FAM", FluA = "VIC", FluB = "ABY", RSV = "JUN", IC = "CY5" }
[worklist]
volume = 10
"""
VIRUSES = ("SARS-CoV-2", "FluA", "FluB", "RSV")
WELLS = [f"{row}{column}" for column in range(1, 13) for row in "ABCDEFGH"]
TUBES = {(f"RK{j // 96 + 1:04}", WELLS[j % 96]): f"0770{31 * j:06}" for j in range(213)}
BARCODES = list(TUBES.values())
BOTH, HIDDEN, CLOTTED = BARCODES[17], BARCODES[140], BARCODES[99]
LOADS = {
    (BOTH, "SARS-CoV-2"): 3e6,
    (BOTH, "RSV"): 4e5,
    (BARCODES[60], "SARS-CoV-2"): 2e5,
    (HIDDEN, "FluA"): 1e6,
    (BARCODES[212], "RSV"): 2e7,
}


def table(text, **options):
    return list(csv.DictReader(text.splitlines(), **options))


def export(name, setup, loads, failed=()):
    """`setup` has each reaction's well, name and target, and `loads` its copies/mL."""
    random = np.random.default_rng(1)
    lines = ["[Results]", "Well Position\tSample Name\tTarget Name\tCT"]
    for well, sample, target in setup:
        load = (
            1e5 if sample == "PC" or (target == "IC" and sample != "NTC") else loads[well, target]
        )
        ct = "Undetermined"
        if load > 100 and well not in failed:
            ct = f"{37 - 3.5 * math.log10(load / 100) + random.normal(0, 0.3):.2f}"
        lines.append(f"{well}\t{sample}\t{target}\t{ct}")
    Path(name).write_text("\n".join(lines))


def pipette(worklist):
    """The load by well and virus, and the wells that each tube went into."""
    sizes = Counter(row["destination_well"] for row in worklist)
    loads, went = defaultdict(float), defaultdict(list)
    for row in worklist:
        tube, well = TUBES[row["source_plate"], row["source_well"]], row["destination_well"]
        went[tube].append(well)
        for virus in VIRUSES:
            loads[well, virus] += LOADS.get((tube, virus), 0) / sizes[well]
    return loads, went


def test_from_a_rack_scan_to_the_final_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shape = ("--samples", 384, "--pools", 48, "--weight", 4, "--controls", "H11,H12")
    run("design", *shape, "--out", "layout.json")
    Path("lab.toml").write_text(SETTINGS)
    monkeypatch.setenv("POOLSIEVE_SETTINGS", "lab.toml")
    places = [(f"RK{rack:04}", well) for rack in (1, 2, 3) for well in WELLS]
    scan = [f"{rack},{well},{TUBES.get((rack, well), 'NO TUBE')}" for rack, well in places]
    Path("scan.csv").write_text("\r\n".join(scan))

    run("design", "--sample-sheet", "scan.csv", "--out", "today.json")
    loads, went = pipette(table(run("worklist", "today.json").out))
    assert {tube: len(wells) for tube, wells in went.items()} == dict.fromkeys(BARCODES, 4)
    run("plate-setup", "today.json", "--out", "setup.txt")
    rows = table(Path("setup.txt").read_text().split("[Sample Setup]\n")[1], delimiter="\t")
    setup = [(row["Well Position"], row["Sample Name"], row["Target Name"]) for row in rows]

    # Extraction fails in every pool of one positive, so that only a retest can find it.
    export("export.txt", setup, loads, failed=went[HIDDEN])
    assert "fingerprint" in run("decode", "layout.json", "export.txt", expect=2).err
    Path("lost.csv").write_text(f"sample,reason\n{CLOTTED},clotted\n")
    decode = ("decode", "today.json", "export.txt", "--exclude", "lost.csv")
    run(*decode, "--report", "first.html")
    _, *listed = rows_of(sections(Path("first.html"))["retest"])
    assert [row[1] for row in listed if row[0] == HIDDEN] == ["all"]
    fetched = [TUBES[tuple(row[-1].split())] for row in listed]
    assert fetched == [row[0] for row in listed]
    assert len(fetched) < 15

    alone = list(zip(WELLS, fetched, strict=False))
    setup = [(well, tube, target) for well, tube in alone for target in (*VIRUSES, "IC")]
    loads = {(well, target): LOADS.get((tube, target), 0) for well, tube, target in setup}
    export("retests.txt", setup, loads)
    run(*decode, "--retests", "retests.txt", "--out", "calls.csv", "--report", "report.html")
    calls = {(r["sample"], r["pathogen"]): r["call"] for r in table(Path("calls.csv").read_text())}
    assert calls == {
        **{(tube, virus): "negative" for tube in BARCODES for virus in VIRUSES},
        **dict.fromkeys(LOADS, "positive"),
        **{(CLOTTED, virus): "not tested" for virus in VIRUSES},
    }
    report = sections(Path("report.html"))
    assert "4 positive 0 to retest 1 not tested 208 negative for all" in text_of(report["top"])
    assert {tuple(row[:2]) for row in rows_of(report["calls"])[1:]} == set(LOADS)
    assert rows_of(report["untested"])[1] == [CLOTTED, "not tested", "clotted", "RK0002 D1"]
    assert "lab.toml" in report["record"]
