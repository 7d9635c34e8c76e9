"""Reading and writing designs, results, instrument exports and assays."""

from typing import TYPE_CHECKING

from poolsieve._lazy import lazy_names as _lazy_names
from poolsieve.io._errors import InputError, InputWarning

if TYPE_CHECKING:
    from poolsieve.io._assay_file import read_assay
    from poolsieve.io._design_file import write_design
    from poolsieve.io._design_reader import read_design
    from poolsieve.io._qpcr import QpcrRow, read_qpcr
    from poolsieve.io._results import read_results
    from poolsieve.io._retests import read_retests
else:
    __getattr__, __dir__ = _lazy_names(
        __name__,
        {
            "QpcrRow": "_qpcr",
            "read_assay": "_assay_file",
            "read_design": "_design_reader",
            "read_qpcr": "_qpcr",
            "read_results": "_results",
            "read_retests": "_retests",
            "write_design": "_design_file",
        },
    )

__all__ = [
    "InputError",
    "InputWarning",
    "QpcrRow",
    "read_assay",
    "read_design",
    "read_qpcr",
    "read_results",
    "read_retests",
    "write_design",
]
