"""What an assay does to a survey's pools: false results, and positives that dilution hides."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq
from scipy.special import ndtri

from poolsieve._checks import instance
from poolsieve._detection import Floats, past_loads
from poolsieve.assay import Assay
from poolsieve.estimation._binomial import Binomial
from poolsieve.estimation._pools import Pools
from poolsieve.estimation._readout import chance_by, visible_share

_CELLS = 128  # Of load, up to the one that always amplifies.
_DAMPING = np.exp(-np.arange(4 * _CELLS) * 4 / _CELLS)  # So that large sums do not wrap around.
_LEAST_VISIBLE = 1e-9


def with_false_pools(pools: Pools, assay: Assay) -> Pools:
    instance("assay", assay, Assay)
    sensitivity = pools.sensitivity * (1 - assay.false_negative)
    specificity = pools.specificity * (1 - assay.false_positive)
    if np.any(sensitivity + specificity <= 1):
        raise ValueError("with this assay's rates of false pools, the test says nothing")
    return pools._replace(sensitivity=sensitivity, specificity=specificity)


class Dilution:
    """The share of positives that show in pools of the given sizes.

    It rises with the prevalence, since several positives that are each too weak can add up.
    """

    def __init__(
        self, sizes: Floats, assay: Assay, loads: ArrayLike | None, cutoff: float | None
    ) -> None:
        self._sizes, self._assay = np.unique(sizes), assay
        self._loads, self._cutoff = loads, cutoff
        self._alone = visible_share(self._sizes, assay, loads, cutoff)

    def at(self, pools: Pools, prevalence: float) -> Pools:
        """The pools, with the shares that are visible at this prevalence."""
        kept, which = np.unique(np.searchsorted(self._sizes, pools.size), return_inverse=True)
        visible = self._alone[kept]
        if prevalence > 0 and (self._cutoff is not None or self._assay.detection == "threshold"):
            missed, one, waves = self._weak_loads
            size = self._sizes[kept]
            sums = np.fft.irfft((1 - prevalence + prevalence * waves[kept]) ** size[:, None])
            dark = (sums / _DAMPING)[:, :_CELLS] @ missed
            together = (1 - np.maximum(dark, 0) ** (1 / size)) / prevalence
            gain = np.maximum(together - (1 - one[kept] @ missed), 0)
            visible = visible + np.where(dark > 1e-9, gain, 0)  # Below that is rounding error.
        return pools._replace(visible=np.clip(visible, _LEAST_VISIBLE, 1)[which])

    def fitted(self, pools: Pools) -> Pools:
        """The same, at the prevalence that the pools then show."""
        rows = pools.merged()[0]
        if not (most := Binomial(self.at(rows, 0)).firth):
            return self.at(pools, 0)

        def excess(log_p: float) -> float:
            return Binomial(self.at(rows, math.exp(log_p))).firth / math.exp(log_p) - 1

        ends = math.log(most * 1e-4), math.log(most)
        if excess(ends[1]) > -1e-3 or excess(ends[0]) < 0:
            return self.at(pools, most)
        return self.at(pools, math.exp(brentq(excess, *ends, xtol=1e-3)))

    @cached_property
    def _weak_loads(self) -> tuple[Floats, Floats, NDArray[np.complex128]]:
        """The chance that each cell of load is missed; and for each size, the chance that one
        positive gives that load, with its Fourier transform."""
        assay, cutoff = self._assay, math.inf if self._cutoff is None else self._cutoff
        top = assay.lod * (1 if assay.detection == "threshold" else 3)
        top = max(top, float(assay.load_of(cutoff - 4 * assay.ct_sd)))
        step = top / (_CELLS - 0.5)
        cells = np.maximum(np.arange(_CELLS), 1e-6) * step
        missed = 1 - chance_by([cutoff], cells, assay)[:, 0]
        scores = ndtri((np.arange(2000) + 0.5) / 2000)
        loads = 10 ** (assay.load_mean + assay.load_sd * scores)
        loads = loads if self._loads is None else past_loads(self._loads)
        places = (np.minimum(loads / (size * step) + 0.5, _CELLS) for size in self._sizes)
        counts = [np.bincount(each.astype(int), minlength=_CELLS + 1) for each in places]
        one: Floats = np.array(counts, dtype=np.float64)[:, :_CELLS] / len(loads)
        return missed, one, np.fft.rfft(one * _DAMPING[:_CELLS], len(_DAMPING))
