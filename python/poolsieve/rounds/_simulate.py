"""A simulated run, from its first round until nothing is left to test."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from poolsieve.decoders._decode import decode
from poolsieve.results import Results
from poolsieve.rounds._next import next_round
from poolsieve.simulator import simulate

if TYPE_CHECKING:
    from poolsieve import Assay, Decoding, Design
    from poolsieve.decoders._base import DecoderLike
    from poolsieve.rounds._run import Floats


class Finished(NamedTuple):
    """The last decoding, and each round's design and results, the first included."""

    decoding: Decoding
    designs: list[Design]
    results: list[Results]

    @property
    def tests(self) -> int:
        return sum(design.n_pools for design in self.designs)


def as_read(results: Results, cutoff: float | None) -> Results:
    """Simulated results under a lab's cut-off."""
    return results if cutoff is None or results.ct is None else Results.from_ct(results.ct, cutoff)


def run_to_end(
    design: Design,
    assay: Assay | None,
    loads: Floats,
    decoder: DecoderLike | None = None,
    *,
    readout: Literal["binary", "ct"],
    seed: int | Sequence[int],
    first: Decoding | None = None,
    confirm: bool = False,
    cutoff: float | None = None,
    **limits: Any,
) -> Finished:
    """Test samples with these `loads`, round after round. `limits` are those of `next_round`.

    `first` is the first round's decoding, if that is simulated and decoded already.
    """
    seeds = list(seed) if isinstance(seed, Sequence) else [seed]

    def tested(plate: Design, own: Floats, number: int) -> Results:
        kind = readout if cutoff is None else "ct"
        results = simulate(plate, assay, loads=own, readout=kind, seed=[*seeds, number]).results
        read = as_read(results, cutoff)
        return read if readout == kind else Results.from_binary(read.positive)

    decoding = first or decode(design, tested(design, loads, 1), decoder, confirm=confirm)
    results, rounds = decoding.results, list[tuple["Design", Results]]()
    assert results is not None
    while (later := next_round(decoding, **limits)) is not None:
        rounds.append((later, tested(later, loads[later.origin["places"]], len(rounds) + 2)))
        decoding = decode(design, results, decoder, rounds=rounds, confirm=confirm)
    designs, read = zip((design, results), *rounds, strict=True)
    return Finished(decoding, list(designs), list(read))
