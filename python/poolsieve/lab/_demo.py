"""A pretended lab, to try the other steps on: its samples, and the files from its bench."""

from __future__ import annotations

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from poolsieve._checks import as_seed
from poolsieve._errors import StrPath, named, quoted
from poolsieve._write import csv_text, write_atomically
from poolsieve.design import Design
from poolsieve.lab._inputs import Log
from poolsieve.lab._settings import Settings
from poolsieve.layout import well_names
from poolsieve.simulator import simulate

SAMPLES = 384
POSITIVES = 5
TARGET, CONTROL_TARGET = "N", "MS2"
NEGATIVE_CONTROL, POSITIVE_CONTROL = "H11", "H12"
_LOG_LOADS = (4.0, 7.5)  # Cts of about 31 to 20 alone.
_CONTROLS = (
    (NEGATIVE_CONTROL, "NTC", "NTC", math.nan, math.nan),
    (POSITIVE_CONTROL, "Positive control", "POSITIVE_CONTROL", 25.0, math.nan),
)

FILES = {
    "samples.csv": "the sample sheet: barcodes, wells and volumes",
    "design.json": "which sample goes in which pool",
    "worklist.csv": "the transfers, for a robot",
    "sheet.html": "the same, to print and pipette by hand",
    "export.csv": "the instrument's export",
    "first_report.html": "the report before any retest",
    "round2.json": "the second round: the samples that the first did not settle",
    "round2_sheet.html": "its pick list and pipetting steps",
    "round2_export.csv": "its export",
    "round3.json": "the third round, if one was needed",
    "round3_sheet.html": "its pick list and pipetting steps",
    "round3_export.csv": "its export",
    "retests.csv": "samples that were tested alone, as a typed table",
    "calls.csv": "the final call for every sample",
    "report.html": "the final report: open it in a browser",
}
# This file marks a folder as the demo's own, so that a real design.json is never replaced.
_MARKER = "poolsieve-demo.txt"
_MARKER_TEXT = "These files are simulated. Running `poolsieve demo` again replaces them.\n\n"


def demo(folder: StrPath = "poolsieve-demo", *, seed: int = 0, force: bool = False) -> Demo:
    """Start a simulated day in `folder`, with 384 samples in its samples.csv.

    An earlier demo's files there are removed. Others of the same names are kept, unless `force`.
    """
    day = Demo(folder, seed=seed)
    if day.folder.exists() and not day.folder.is_dir():
        raise ValueError(f"{day.folder} is a file; give a folder as {named('folder')}")
    present = [day.folder / name for name in FILES if (day.folder / name).exists()]
    if present and not (force or (day.folder / _MARKER).exists()):
        raise ValueError(
            f"{present[0]} is not from an earlier demo; give another folder as {named('folder')}, "
            f"or replace it with {named('force', True)}"
        )
    day.folder.mkdir(parents=True, exist_ok=True)
    listing = "".join(f"{name}: {purpose}\n" for name, purpose in FILES.items())
    write_atomically(day.folder / _MARKER, _MARKER_TEXT + listing)
    for path in present:
        path.unlink()
    write_atomically(day.sample_sheet, day._sample_sheet())
    return day


class Demo:
    """A bench whose samples are known, so that the calls can be checked. `demo` starts one.

    Attributes:
        folder, sample_sheet: Where its files go, and the first of them.
        positives: The ids of the samples that are truly positive.
        settings: What this lab would keep in its settings file.
    """

    def __init__(self, folder: StrPath, *, seed: int = 0) -> None:
        self._seed = as_seed(seed)
        random = np.random.default_rng(self._seed)
        self._places = {f"BC{240001 + j}": j for j in range(SAMPLES)}
        positives = np.sort(random.choice(SAMPLES, POSITIVES, replace=False))
        self._loads = np.zeros(SAMPLES)
        self._loads[positives] = 10 ** random.uniform(*_LOG_LOADS, POSITIVES)
        self.folder, self.sample_sheet = Path(folder), Path(folder) / "samples.csv"
        self.positives = [name for name, j in self._places.items() if self._loads[j]]
        self.settings = Settings(
            target=[TARGET],
            control_target=CONTROL_TARGET,
            controls=[NEGATIVE_CONTROL, POSITIVE_CONTROL],
            prevalence=0.01,
            readout="ct",
            max_pools=48,
            volume=10,
            dead_volume=200,
        )

    def run_pools(self, design: Design | StrPath) -> Path:
        """Pool the samples of any round and run the PCR. Gives the instrument's export."""
        plate = Log().design(design)
        number = plate.origin.get("round")
        path = self.folder / (f"round{number}_export.csv" if number else "export.csv")
        write_atomically(path, self._export(plate))
        return path

    def run_alone(self, samples: Iterable[str]) -> Path:
        """Test samples alone. Gives a typed table of what they read."""
        cts = self._cts(Design.from_matrix(np.eye(SAMPLES, dtype=bool), sample_ids=self._places))
        rows = [(name, _ct_text(cts[self._place(name)])) for name in samples]
        write_atomically(self.folder / "retests.csv", csv_text([("sample", "ct"), *rows]))
        return self.folder / "retests.csv"

    def _sample_sheet(self) -> str:
        wells = well_names(96, order="columns")
        rows = [
            (name, f"Rack{j // 96 + 1}", wells[j % 96], 500) for name, j in self._places.items()
        ]
        return csv_text([("barcode", "plate", "well", "volume"), *rows])

    def _export(self, design: Design) -> str:
        """The pools' results, laid out as a QuantStudio's software exports them.

        In the first round, one pool's extraction fails: neither target nor control amplifies.
        """
        if design.layout is None or len(design.layout.pool_plates) > 1:
            raise ValueError("the demo runs one plate; give a design with its pools' wells on one")
        cts = self._cts(design)
        random = np.random.default_rng((self._seed, 1))
        controls = random.normal(27, 0.3, design.n_pools)
        if "follows" not in design.origin:
            failed = random.integers(design.n_pools)
            cts[failed] = controls[failed] = math.nan
        names = [well.name for well in design.layout.pool_wells]
        wells = [
            *zip(names, design.pool_ids, ["UNKNOWN"] * len(names), cts, controls, strict=True),
            *(control for control in _CONTROLS if control[0] not in names),
        ]
        size = design.layout.plate_size
        numbers = {name: at for at, name in enumerate(well_names(size), 1)}
        rows = [
            (numbers[well], well, "FALSE", sample, target, task, _ct_text(ct))
            for well, sample, task, *both in wells
            for target, ct in zip((TARGET, CONTROL_TARGET), both, strict=True)
        ]
        header = ("Well", "Well Position", "Omit", "Sample", "Target", "Task", "Cq")
        preamble = f"# Comment: simulated by poolsieve demo\n# Block Type: {size}-Well Block\n"
        return preamble + csv_text([header, *rows])

    def _place(self, sample: str) -> int:
        if sample not in self._places:
            raise ValueError(f"the demo has no sample {quoted(sample)}; use {self.sample_sheet}")
        return self._places[sample]

    def _cts(self, design: Design) -> list[float]:
        loads = self._loads[[self._place(name) for name in design.sample_ids]]
        number = design.origin.get("round")
        seed = (self._seed, number) if number else self._seed
        cts = simulate(design, loads=loads, readout="ct", seed=seed).results.ct
        assert cts is not None
        return [float(ct) for ct in cts]


def _ct_text(ct: float) -> str:
    return "Undetermined" if math.isnan(ct) else f"{ct:.2f}"
