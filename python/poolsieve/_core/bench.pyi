from collections.abc import Callable, Sequence

from numpy.typing import ArrayLike

from poolsieve._core import Assay, Decoder, Decoding, Design, Results

_Finding = tuple[str, int, list[int], list[int], bool, bool, int]
_Name = Callable[[int], str]

class Finding:
    @property
    def code(self) -> str: ...
    @property
    def severity(self) -> int: ...
    @property
    def round(self) -> int: ...
    @property
    def pools(self) -> list[int]: ...
    @property
    def samples(self) -> list[int]: ...
    def describe(self, pool: _Name, sample: _Name, well: _Name, /) -> str: ...

class Layout:
    def __init__(
        self, rows: int, columns: int, pools: ArrayLike, controls: ArrayLike, /
    ) -> None: ...

class Round:
    def __init__(
        self,
        design: Design,
        samples: ArrayLike,
        results: Results,
        layout: Layout,
        findings: Sequence[_Finding],
        is_fixed_scheme: bool,
        /,
    ) -> None: ...

class RetestPlate:
    def __init__(
        self,
        retests: Sequence[tuple[int, bool, float | None]],
        inconclusive: Sequence[int],
        findings: Sequence[_Finding],
        cutoff: float | None,
        /,
    ) -> None: ...

class Bench:
    def __init__(
        self,
        layout: Layout,
        exclude: Sequence[int],
        findings: Sequence[_Finding],
        suspected: Sequence[_Finding],
        rounds: Sequence[Round],
        retests: Sequence[RetestPlate],
        confirm: bool,
        accept: Sequence[str],
        assay: Assay | None,
        /,
    ) -> None: ...

def decode(design: Design, results: Results, decoder: Decoder, bench: Bench, /) -> Decoding: ...
def review(
    design: Design,
    results: Results,
    support: Sequence[int],
    calls: tuple[Sequence[int], Sequence[int]] | None,
    bench: Bench,
    /,
) -> Decoding: ...
def reorient(
    design: Design, results: Results, layout: Layout, rotated: bool, /
) -> tuple[Results, list[int], Finding, int]: ...
