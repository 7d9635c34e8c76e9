"""Find the few positive samples among many from pooled PCR tests."""

from typing import TYPE_CHECKING

from poolsieve import _core
from poolsieve._lazy import lazy_names as _lazy_names

if TYPE_CHECKING:
    from poolsieve import (
        bounds,
        decoders,
        designs,
        estimation,
        experiments,
        io,
        lab,
        planning,
        report,
        runs,
    )
    from poolsieve.assay import Assay
    from poolsieve.decoders._batch import decode_batch
    from poolsieve.decoders._decode import decode
    from poolsieve.decoding import Decoding, Prevalence
    from poolsieve.design import Design
    from poolsieve.estimation import estimate_prevalence
    from poolsieve.experiments import sweep
    from poolsieve.findings import Finding
    from poolsieve.io import read_assay, read_design, read_qpcr, read_results, write_design
    from poolsieve.layout import Layout, Well
    from poolsieve.planning import plan
    from poolsieve.results import Results
    from poolsieve.retests import Retests
    from poolsieve.rounds._next import next_round
    from poolsieve.simulator import Run, simulate
else:
    _MODULES = {
        "assay": ["Assay"],
        "bounds": [],
        "decoders": [],
        "decoders._batch": ["decode_batch"],
        "decoders._decode": ["decode"],
        "decoding": ["Decoding", "Prevalence"],
        "design": ["Design"],
        "designs": [],
        "estimation": ["estimate_prevalence"],
        "experiments": ["sweep"],
        "findings": ["Finding"],
        "io": ["read_assay", "read_design", "read_qpcr", "read_results", "write_design"],
        "lab": [],
        "layout": ["Layout", "Well"],
        "planning": ["plan"],
        "report": [],
        "results": ["Results"],
        "retests": ["Retests"],
        "runs": [],
        "rounds._next": ["next_round"],
        "simulator": ["Run", "simulate"],
    }
    __getattr__, __dir__ = _lazy_names(
        __name__,
        {name: module for module, names in _MODULES.items() for name in names}
        | {module: module for module in _MODULES if module.isidentifier()},
    )

__version__ = _core.version()

__all__ = [
    "Assay",
    "Decoding",
    "Design",
    "Finding",
    "Layout",
    "Prevalence",
    "Results",
    "Retests",
    "Run",
    "Well",
    "bounds",
    "decode",
    "decode_batch",
    "decoders",
    "designs",
    "estimate_prevalence",
    "estimation",
    "experiments",
    "io",
    "kernel",
    "kernels",
    "lab",
    "next_round",
    "plan",
    "planning",
    "read_assay",
    "read_design",
    "read_qpcr",
    "read_results",
    "report",
    "runs",
    "simulate",
    "sweep",
    "write_design",
]


def kernel() -> str:
    """The scoring kernel in use: the fastest that this CPU runs, or `POOLSIEVE_KERNEL`'s."""
    return _core.kernel()


def kernels() -> list[str]:
    """The scoring kernels that this CPU runs, fastest first."""
    return _core.kernels()
