"""Ways to tell the positive samples from the pools' results."""

from typing import TYPE_CHECKING

from poolsieve._lazy import lazy_names as _lazy_names
from poolsieve.decoders._base import Decoder

if TYPE_CHECKING:
    from poolsieve.decoders._baselines import Saffron, Splitting
    from poolsieve.decoders._bayes import Bayes
    from poolsieve.decoders._classic import Comp, Dd, NoisyComp, NoisyDd, Scomp
    from poolsieve.decoders._score import HeuristicMaxGap, MaxGap, Score
else:
    __getattr__, __dir__ = _lazy_names(
        __name__,
        {
            "Bayes": "_bayes",
            **dict.fromkeys(("Saffron", "Splitting"), "_baselines"),
            **dict.fromkeys(("Comp", "Dd", "NoisyComp", "NoisyDd", "Scomp"), "_classic"),
            **dict.fromkeys(("HeuristicMaxGap", "MaxGap", "Score"), "_score"),
        },
    )

__all__ = [
    "Bayes",
    "Comp",
    "Dd",
    "Decoder",
    "HeuristicMaxGap",
    "MaxGap",
    "NoisyComp",
    "NoisyDd",
    "Saffron",
    "Scomp",
    "Score",
    "Splitting",
]
