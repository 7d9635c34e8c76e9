"""Ways to put samples into pools."""

from typing import TYPE_CHECKING

from poolsieve._lazy import lazy_names as _lazy_names
from poolsieve.designs._random import bernoulli, constant_weight

if TYPE_CHECKING:
    from poolsieve.designs._baselines import noisy_splitting, saffron, splitting
    from poolsieve.designs._multichannel import multichannel
    from poolsieve.designs._structured import array, balanced, dorfman, hypercube, reed_solomon
    from poolsieve.designs._summary import Summary, summary
else:
    __getattr__, __dir__ = _lazy_names(
        __name__,
        {
            **dict.fromkeys(("noisy_splitting", "saffron", "splitting"), "_baselines"),
            **dict.fromkeys(
                ("array", "balanced", "dorfman", "hypercube", "reed_solomon"), "_structured"
            ),
            **dict.fromkeys(("Summary", "summary"), "_summary"),
            "multichannel": "_multichannel",
        },
    )

__all__ = [
    "Summary",
    "array",
    "balanced",
    "bernoulli",
    "constant_weight",
    "dorfman",
    "hypercube",
    "multichannel",
    "noisy_splitting",
    "reed_solomon",
    "saffron",
    "splitting",
    "summary",
]
