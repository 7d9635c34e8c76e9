from numpy.typing import ArrayLike

from poolsieve._core import Assay, Decoder

class Bayes(Decoder):
    def __init__(
        self,
        assay: Assay | None,
        prevalence: ArrayLike,
        seed: int,
        positive_threshold: float,
        retest_threshold: float,
        effort: float,
        /,
    ) -> None: ...
