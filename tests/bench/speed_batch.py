"""`decode_batch` against SciPy and BLAS, for each kernel: python tests/bench/speed_batch.py

Our times include making the list of arrays. The rivals' leave out preparing the matrix, and they
return one array for all runs. Each is first checked against our answers.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import time
from functools import partial

import numpy as np

import poolsieve as ps
import speed_rivals as rivals
from speed_tools import K, each, fastest, paper_plates, race, show, with_kernel

RUNS, FEW, TURNS = 2000, 200, 9
SCORE, COMP, DD = ps.decoders.Score(K), ps.decoders.Comp(), ps.decoders.Dd()


def best_rival(contenders, outcomes, right):
    """The quickest of the contenders, with its quickest number of runs at a time."""
    tried = {
        f"{name}, {size} runs at a time": rivals.in_parts(rival, size)
        for name, rival in contenders.items()
        for size in (32, 128, 512)
    }
    assert all(right(rival(outcomes[:40])) for rival in tried.values())
    name = fastest({name: partial(rival, outcomes[:512]) for name, rival in tried.items()}, 2)
    return name, partial(tried[name], outcomes)


def rivals_for(design, plates, outcomes):
    matrix = design.to_matrix(dtype=np.uint8)
    scores = np.array([ps.decode(design, plate, SCORE).scores for plate in plates[:40]])
    best = np.sort(scores)[:, -K:]
    found = {
        SCORE: best_rival(
            rivals.batch_score_rivals(matrix, K),
            outcomes,
            lambda top: np.array_equal(np.sort(np.take_along_axis(scores, top, 1)), best),
        )
    }
    for decoder in (COMP, DD):
        masks = np.zeros(scores.shape, bool)
        for mask, plate in zip(masks, plates, strict=False):
            mask[ps.decode(design, plate, decoder).support] = True
        contenders = rivals.batch_classic_rivals(matrix, definite=decoder is DD)
        found[decoder] = best_rival(contenders, outcomes, partial(np.array_equal, masks))
    calls = {
        name: each(rival, outcomes[:FEW])
        for name, rival in rivals.score_rivals(matrix, K).items()
        if name.startswith("scipy")
    }
    name = fastest(calls)
    return found | {"a call": (name, calls[name])}


def main():
    design, plates = paper_plates(RUNS)
    outcomes = np.array([plate.positive for plate in plates])
    theirs = rivals_for(design, plates, outcomes)
    contenders = {work: rival for work, (_, rival) in theirs.items()}
    for work, (name, _) in theirs.items():
        print(f"The best rival for {work}: {name}")

    whole_numbers = outcomes.astype(np.int64)
    for kernel in ps.kernels():
        form = with_kernel(design, kernel)
        batch = partial(ps.decode_batch, form, threads=1)
        for decoder in (SCORE, COMP, DD):
            alone = (ps.decode(form, plate, decoder).support for plate in plates)
            assert all(map(np.array_equal, batch(outcomes, decoder), alone))
            contenders[kernel, decoder] = partial(batch, outcomes, decoder)
        contenders[kernel, "few"] = partial(batch, outcomes[:FEW], SCORE)
        contenders[kernel, "int64"] = partial(batch, whole_numbers, SCORE)
        contenders[kernel, "Results"] = partial(batch, plates, SCORE)
    times = race(contenders, TURNS)

    call = times["a call"] * RUNS / FEW
    for kernel in ps.kernels():
        print(f"\nKernel {kernel}, a run of {RUNS}, one thread")
        for work, ours, rival, goal in [
            ("Score / one scipy.sparse call", times[kernel, SCORE], call, 30),
            ("Score / the best batched rival", times[kernel, SCORE], times[SCORE], 8),
            (f"  a run of {FEW}", times[kernel, "few"] * RUNS / FEW, times[SCORE], None),
            ("  from int64", times[kernel, "int64"], times[SCORE], None),
            ("  from a list of Results", times[kernel, "Results"], times[SCORE], None),
            ("Comp / the best batched rival", times[kernel, COMP], times[COMP], None),
            ("Dd / the best batched rival", times[kernel, DD], times[DD], None),
        ]:
            show(work, ours, rival, goal, per=RUNS)

    many = np.tile(outcomes, (10, 1))
    threads = {n: partial(ps.decode_batch, design, many, SCORE, threads=n) for n in (1, 2)}
    times = race(threads, 25, clock=time.perf_counter)
    print(f"\nKernel {ps.kernel()}, by the wall clock")
    show("Score, two threads / one", times[2], times[1], 1.7, per=len(many))


if __name__ == "__main__":
    main()
