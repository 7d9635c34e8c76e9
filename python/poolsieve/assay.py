"""The test and the population: what decides whether a pool amplifies, and when."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve import _core
from poolsieve._checks import real_number

__all__ = ["Assay"]


@dataclass(frozen=True, kw_only=True)
class Assay:
    """A PCR assay, its liquid handling, and the loads of the positive samples that it meets.

    Attributes:
        lod: The limit of detection, copies/mL; see `detection`.
        load_mean, load_sd: The mean and standard deviation of a positive's log10 load.
        volume_sd, volume_max: The relative dispensing error: a Gaussian, truncated at the max.
        false_positive: The chance that a pool under the LOD reads positive.
        false_negative: The chance that a pool at or over the LOD reads negative.
        ct_at_lod, ct_slope, ct_sd: The Ct at the LOD, the cycles for a tenfold dilution, and the
            standard deviation of a Ct.
        detection: With "threshold", the paper's model, a pool amplifies if its load is at least
            `lod`. With "poisson", a reaction holds a whole number of molecules and amplifies if it
            has one, and `lod` is the load that amplifies 95% of the time, as a kit states it.
    """

    lod: float = 100.0
    load_mean: float = 6.39
    load_sd: float = 1.83
    volume_sd: float = 0.01
    volume_max: float = 0.1
    false_positive: float = 0.0
    false_negative: float = 0.0
    ct_at_lod: float = 38.0
    ct_slope: float = 3.32
    ct_sd: float = 0.5
    detection: Literal["threshold", "poisson"] = "threshold"

    def __post_init__(self) -> None:
        for name in _NUMBERS:
            object.__setattr__(self, name, real_number(name, getattr(self, name)))
        if self.detection not in ("threshold", "poisson"):
            raise ValueError(
                f"detection must be 'threshold' or 'poisson', got {self.detection!r:.60}"
            )
        self._native.validate()

    @property
    def _native(self) -> _core.Assay:
        numbers = [getattr(self, name) for name in _NUMBERS]
        return _core.Assay(numbers, self.detection == "poisson")

    def ct_of(self, load: ArrayLike) -> NDArray[np.float64]:
        """The Ct of a load in copies/mL, without noise. A load of 0 gives infinity."""
        with np.errstate(divide="ignore"):
            decades = np.log10(np.asarray(load, dtype=np.float64)) - np.log10(self.lod)
        ct: NDArray[np.float64] = self.ct_at_lod - self.ct_slope * decades
        return ct

    def load_of(self, ct: ArrayLike) -> NDArray[np.float64]:
        """The load in copies/mL that gives a Ct."""
        decades = (self.ct_at_lod - np.asarray(ct, dtype=np.float64)) / self.ct_slope
        load: NDArray[np.float64] = self.lod * 10.0**decades
        return load


_NUMBERS = [field.name for field in fields(Assay) if field.name != "detection"]
