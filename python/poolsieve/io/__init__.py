"""Reading and writing designs, results, instrument exports and assays."""

from typing import TYPE_CHECKING

from poolsieve._errors import InputError, InputWarning
from poolsieve._lazy import lazy_names as _lazy_names

if TYPE_CHECKING:
    from poolsieve.io._assay_file import read_assay
    from poolsieve.io.designs._file import write_design
    from poolsieve.io.designs._reader import read_design
    from poolsieve.io.results._qpcr import QpcrRow, read_qpcr
    from poolsieve.io.results._reader import read_results
    from poolsieve.io.results._retests import read_retests
    from poolsieve.io.samples._loads import read_loads
    from poolsieve.io.samples._priors import read_priors
    from poolsieve.io.samples._sheet import SampleSheet, read_sample_sheet
else:
    __getattr__, __dir__ = _lazy_names(
        __name__,
        {
            "QpcrRow": "results._qpcr",
            "SampleSheet": "samples._sheet",
            "read_assay": "_assay_file",
            "read_design": "designs._reader",
            "read_loads": "samples._loads",
            "read_priors": "samples._priors",
            "read_qpcr": "results._qpcr",
            "read_results": "results._reader",
            "read_retests": "results._retests",
            "read_sample_sheet": "samples._sheet",
            "write_design": "designs._file",
        },
    )

__all__ = [
    "InputError",
    "InputWarning",
    "QpcrRow",
    "SampleSheet",
    "read_assay",
    "read_design",
    "read_loads",
    "read_priors",
    "read_qpcr",
    "read_results",
    "read_retests",
    "read_sample_sheet",
    "write_design",
]
