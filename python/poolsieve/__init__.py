"""Find the few positive samples among many from one round of pooled PCR tests."""

from typing import TYPE_CHECKING

from poolsieve import _core, decoders, designs
from poolsieve._lazy import lazy_names as _lazy_names
from poolsieve.assay import Assay
from poolsieve.decoders._batch import decode_batch
from poolsieve.decoders._decode import decode
from poolsieve.decoding import Decoding, Prevalence
from poolsieve.design import Design
from poolsieve.findings import Finding
from poolsieve.results import Results
from poolsieve.retests import Retests

if TYPE_CHECKING:
    from poolsieve import bounds, estimation, experiments, io, lab, planning, report
    from poolsieve.estimation import estimate_prevalence
    from poolsieve.experiments import sweep
    from poolsieve.io import read_assay, read_design, read_qpcr, read_results, write_design
    from poolsieve.layout import Layout, Well
    from poolsieve.planning import plan
    from poolsieve.simulator import Run, simulate
else:
    __getattr__, __dir__ = _lazy_names(
        __name__,
        {
            **{
                name: name
                for name in (
                    "bounds",
                    "estimation",
                    "experiments",
                    "io",
                    "lab",
                    "planning",
                    "report",
                )
            },
            **dict.fromkeys(
                ("read_assay", "read_design", "read_qpcr", "read_results", "write_design"), "io"
            ),
            "estimate_prevalence": "estimation",
            "sweep": "experiments",
            "plan": "planning",
            "Layout": "layout",
            "Well": "layout",
            "Run": "simulator",
            "simulate": "simulator",
        },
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
    "plan",
    "planning",
    "read_assay",
    "read_design",
    "read_qpcr",
    "read_results",
    "report",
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
