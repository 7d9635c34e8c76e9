"""The steps of a lab's day, from files to files. The command line and the app are fronts on these.

A step takes paths (or the objects that they hold) and options named as the flags are. It prints
and writes nothing: its outcome has `notes`, `findings` and a method `write`.
"""

from typing import TYPE_CHECKING

from poolsieve._lazy import lazy_names as _lazy_names

if TYPE_CHECKING:
    from poolsieve.lab._design import DesignOutcome, design
    from poolsieve.lab._outcome import Outcome
    from poolsieve.lab._settings import Settings
else:
    __getattr__, __dir__ = _lazy_names(
        __name__,
        {
            "DesignOutcome": "_design",
            "design": "_design",
            "Outcome": "_outcome",
            "Settings": "_settings",
        },
    )

__all__ = [
    "DesignOutcome",
    "Outcome",
    "Settings",
    "design",
]
