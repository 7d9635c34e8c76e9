"""Assays and prevalence, from a lab's own data. Only this package imports SciPy."""

from typing import TYPE_CHECKING

from poolsieve._lazy import lazy_names as _lazy_names

if TYPE_CHECKING:
    from poolsieve.estimation._prevalence import PrevalenceEstimate, estimate_prevalence
else:
    __getattr__, __dir__ = _lazy_names(
        __name__, dict.fromkeys(("PrevalenceEstimate", "estimate_prevalence"), "_prevalence")
    )

__all__ = ["PrevalenceEstimate", "estimate_prevalence"]
