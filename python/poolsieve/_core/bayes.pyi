from collections.abc import Sequence

from numpy.typing import ArrayLike

from poolsieve._core import Assay, Decoder, Decoding, Design, Results

class Retest:
    def __init__(self, sample: int, positive: bool, ct: float | None, /) -> None: ...

class Bayes(Decoder):
    def __init__(
        self,
        assay: Assay | None,
        prevalence: ArrayLike,
        seed: int,
        positive_threshold: float,
        retest_threshold: float,
        /,
    ) -> None: ...
    def decode_with_retests(
        self, design: Design, results: Results, retests: Sequence[Retest], /
    ) -> Decoding: ...

def apply_retests(
    design: Design,
    results: Results,
    support: Sequence[int],
    positive: Sequence[int],
    retest: Sequence[int],
    retests: Sequence[Retest],
    /,
) -> Decoding: ...
