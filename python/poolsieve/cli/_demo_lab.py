"""The lab that `poolsieve demo` pretends to have: its samples, and the files from its bench."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from poolsieve import Design, simulate
from poolsieve._write import csv_text
from poolsieve.layout import well_names

SAMPLES = 384
POSITIVES = 5
TARGET, CONTROL_TARGET = "N", "MS2"
NEGATIVE_CONTROL, POSITIVE_CONTROL = "H11", "H12"
_LOG_LOADS = (4.0, 7.5)  # Cts of about 31 to 20 alone.


class SimulatedLab:
    """Samples whose loads are known, so that the calls can be checked."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        random = np.random.default_rng(seed)
        self._barcodes = [f"BC{240001 + j}" for j in range(SAMPLES)]
        positives = np.sort(random.choice(SAMPLES, POSITIVES, replace=False))
        self._loads = np.zeros(SAMPLES)
        self._loads[positives] = 10 ** random.uniform(*_LOG_LOADS, POSITIVES)
        self.positives = [self._barcodes[j] for j in positives]

    def sample_sheet(self) -> str:
        wells = well_names(96, order="columns")
        rows = [
            (barcode, f"Rack{j // 96 + 1}", wells[j % 96], 500)
            for j, barcode in enumerate(self._barcodes)
        ]
        return csv_text([("barcode", "plate", "well", "volume"), *rows])

    def export(self, design: Design) -> str:
        """The pools' results, laid out as a QuantStudio's software exports them.

        One pool's extraction fails, so that neither the target nor the control amplifies.
        """
        assert design.layout is not None
        cts = self._cts(design)
        random = np.random.default_rng((self._seed, 1))
        controls = random.normal(27, 0.3, design.n_pools)
        failed = random.integers(design.n_pools)
        cts[failed] = controls[failed] = math.nan
        names = [well.name for well in design.layout.pool_wells]
        wells = [
            *zip(names, design.pool_ids, ["UNKNOWN"] * len(names), cts, controls, strict=True),
            (NEGATIVE_CONTROL, "NTC", "NTC", math.nan, math.nan),
            (POSITIVE_CONTROL, "Positive control", "POSITIVE_CONTROL", 25.0, math.nan),
        ]
        numbers = {name: at for at, name in enumerate(well_names(96), 1)}
        rows = [
            (numbers[well], well, "FALSE", sample, target, task, _ct_text(ct))
            for well, sample, task, *both in wells
            for target, ct in zip((TARGET, CONTROL_TARGET), both, strict=True)
        ]
        header = ("Well", "Well Position", "Omit", "Sample", "Target", "Task", "Cq")
        preamble = "# Comment: simulated by poolsieve demo\n# Block Type: 96-Well Block\n"
        return preamble + csv_text([header, *rows])

    def retests(self, barcodes: Sequence[str]) -> str:
        """A typed table of what these samples read alone."""
        alone = self._cts(Design.from_matrix(np.eye(SAMPLES, dtype=bool)))
        cts = dict(zip(self._barcodes, alone, strict=True))
        return csv_text([("sample", "ct"), *((name, _ct_text(cts[name])) for name in barcodes)])

    def _cts(self, design: Design) -> list[float]:
        cts = simulate(design, loads=self._loads, readout="ct", seed=self._seed).results.ct
        assert cts is not None
        return [float(ct) for ct in cts]


def _ct_text(ct: float) -> str:
    return "Undetermined" if math.isnan(ct) else f"{ct:.2f}"
