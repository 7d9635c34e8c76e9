"""One plate at a time against NumPy, SciPy and faiss, for each kernel: python tests/bench/speed.py

It needs the `bench` extra and GCC or Clang.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import ctypes
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import poolsieve as ps
import speed_rivals as rivals
from speed_tools import (
    ASSAY,
    POOLS,
    SAMPLES,
    K,
    P,
    each,
    paper_plates,
    race,
    show,
    with_kernel,
)

PLATES, TURNS = 50, 15
HERE = Path(__file__).resolve().parent


def native_loops(folder, core_library):
    library, core = Path(folder) / "native.so", HERE.parents[1] / "cpp"
    compiler = [os.environ.get("CXX", "c++"), "-std=c++17", "-O3", "-march=native", "-shared"]
    sources = [HERE / "speed_native.cpp", core_library]
    includes = [f"-I{core / 'include'}", f"-I{core / 'src'}"]
    subprocess.run([*compiler, "-fPIC", *includes, *sources, "-o", library], check=True)
    return ctypes.CDLL(str(library))


def row_lists(outcomes):
    """The arguments that name each plate's positive pools to the native loops: 8 words a tile."""
    lists = (np.nonzero(outcomes)[1] * 8, np.cumsum([0, *outcomes.sum(axis=1)]))
    return *(np.ctypeslib.as_ctypes(part.astype(np.uintp)) for part in lists), len(outcomes)


def decoding(design, kernel, plates, native):
    design = with_kernel(design, kernel)
    matrix, outcomes = (
        design.to_matrix(dtype=np.uint8),
        np.array([plate.positive for plate in plates]),
    )
    score, scomp = ps.decoders.Score(K), ps.decoders.Scomp()
    others, their_scomp = rivals.score_rivals(matrix, K), rivals.scomp_rival(matrix)
    for plate, y in zip(plates[:20], outcomes, strict=False):
        scores = ps.decode(design, plate, score).scores
        assert all(
            scores[other(y)].sum() == np.sort(scores)[-K:].sum() for other in others.values()
        )
        assert np.array_equal(their_scomp(y), ps.decode(design, plate, scomp).support)

    times = race({name: each(other, outcomes[:10]) for name, other in others.items()}, 3)
    finalists = sorted(times, key=times.get)[:2]
    singles = [score, ps.decoders.MaxGap(), ps.decoders.HeuristicMaxGap()]
    times = race(
        {
            **{name: each(others[name], outcomes) for name in finalists},
            **{d: each(partial(ps.decode, design, decoder=d), plates) for d in [*singles, scomp]},
            "raw": each(lambda y: ps.decode(design, ps.Results.from_binary(y), score), outcomes),
            "their scomp": each(their_scomp, outcomes),
            "kernel": partial(native.run_kernel, kernel.encode(), *row_lists(outcomes)),
            "bare rows": partial(native.run_bare_pass, *row_lists(outcomes)),
            "bare matrix": partial(native.run_bare_pass, *row_lists(np.ones_like(outcomes))),
            "faiss": rivals.faiss_rival(matrix, outcomes, K),
        },
        TURNS,
    )
    best = min(finalists, key=times.get)
    print(f"\nKernel {kernel}; the fastest rival for scoring is {best}")
    for work, ours, theirs, goal in [
        *((f"{type(d).__name__}, one call", d, best, 10 if d is score else 8) for d in singles),
        ("Score, with making the Results", "raw", best, None),
        ("SCOMP / NumPy's", scomp, "their scomp", 10),
        ("kernel / bare pass over the matrix", "kernel", "bare matrix", 1 / 1.3),
        ("kernel / bare pass over the rows it reads", "kernel", "bare rows", 1 / 1.3),
        ("Score, one call / faiss, all plates at once", score, "faiss", 1),
    ]:
        show(work, times[ours], times[theirs], goal, per=PLATES)


def whole_jobs():
    random, score = np.random.default_rng(0), ps.decoders.Score(K)
    make = partial(ps.designs.bernoulli, samples=SAMPLES, pools=POOLS, p=P)

    def trial(seed):
        fresh = make(seed=seed)
        return ps.decode(fresh, ps.simulate(fresh, ASSAY, k=K, seed=seed).results, score).support

    def repeated(function):
        def work():
            for seed in range(5):
                function(seed)

        return work

    times = race(
        {
            "design": repeated(lambda seed: make(seed=seed)),
            "dense design": repeated(lambda _: random.random((POOLS, SAMPLES), np.float32) < P),
            "trial": repeated(trial),
            "dense trial": repeated(
                lambda _: rivals.dense_trial(random, SAMPLES, POOLS, P, K, ASSAY)
            ),
        },
        TURNS,
    )
    print(f"\nKernel {ps.kernel()}")
    show("bernoulli / a number for each entry", times["design"], times["dense design"], 10, per=5)
    show("a whole trial / dense NumPy", times["trial"], times["dense trial"], 10, per=5)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    installed = Path(ps._core.__file__).parent / "lib/libpoolsieve.a"
    parser.add_argument("--library", default=installed, help="the static core, if not installed")
    library = parser.parse_args().library
    design, plates = paper_plates(PLATES)
    with tempfile.TemporaryDirectory() as folder:
        native = native_loops(folder, library)
        for kernel in ps.kernels():
            decoding(design, kernel, plates, native)
    whole_jobs()


if __name__ == "__main__":
    main()
