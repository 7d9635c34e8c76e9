from poolsieve._core import Decoder, Design

class SaffronScheme:
    def __init__(
        self,
        samples: int,
        pools: int,
        k: int,
        seed: int,
        weight: int | None,
        singleton_only: bool,
        /,
    ) -> None: ...
    @property
    def weight(self) -> int: ...
    def design(self) -> Design: ...

class Saffron(Decoder):
    def __init__(self, scheme: SaffronScheme, /) -> None: ...

class SplittingScheme:
    @staticmethod
    def noiseless(
        samples: int, pools: int, k: int, seed: int, rounds: int | None, /
    ) -> SplittingScheme: ...
    @staticmethod
    def noisy(
        samples: int,
        pools: int,
        k: int,
        seed: int,
        repeats: int,
        lookahead: int,
        batches: int | None,
        /,
    ) -> SplittingScheme: ...
    @property
    def leaf_labels(self) -> int: ...
    def design(self) -> Design: ...

class Splitting(Decoder):
    def __init__(self, scheme: SplittingScheme, /) -> None: ...
