import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolsieve._core import Decoder, Design, Results

def decode_rows(
    decoder: Decoder, design: Design, outcomes: ArrayLike, threads: int, /
) -> list[NDArray[np.int64]]: ...
def decode_batch(
    decoder: Decoder, design: Design, runs: tuple[Results, ...], threads: int, /
) -> list[NDArray[np.int64]]: ...
