"""Every speed goal, side by side in one process: python tests/bench/speed.py [--no-bayes]

It needs the `bench` extra and GCC or Clang. The contenders take turns, and each one's figure is
its best turn, which is the one that other programs disturbed least.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import ctypes
import platform
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import poolsieve as ps
import speed_rivals as rivals

SAMPLES, POOLS, P, K, PLATES = 5000, 1000, 1 / 32, 10, 200
ASSAY = ps.Assay(lod=1)
HERE = Path(__file__).resolve().parent


def race(contenders, turns=25, pick=min):
    """The seconds of each contender's best turn, or of the one that `pick` chooses."""
    seconds = {name: [] for name in contenders}
    for _ in range(turns):
        for name, work in contenders.items():
            start = time.perf_counter()
            work()
            seconds[name].append(time.perf_counter() - start)
    return {name: pick(times) for name, times in seconds.items()}


def each(function, plates):
    return lambda: [function(plate) for plate in plates]


def show(work, ours, theirs, goal, per=1):
    ratio = theirs / ours
    verdict = "" if goal is None else f"goal {goal:.3g}x  {'met' if ratio >= goal else 'MISSED'}"
    times = f"{ours / per * 1e6:9.1f} us against {theirs / per * 1e6:9.1f} us"
    print(f"  {work:<46}{times}  {ratio:6.2f}x  {verdict}", flush=True)


def cpu_name():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def native_loops(folder):
    library, core = Path(folder) / "native.so", HERE.parents[1] / "cpp"
    compiler = [os.environ.get("CXX", "c++"), "-std=c++17", "-O3", "-march=native", "-shared"]
    sources = [HERE / "speed_native.cpp", Path(ps._core.__file__).parent / "lib/libpoolsieve.a"]
    includes = [f"-I{core / 'include'}", f"-I{core / 'src'}"]
    subprocess.run([*compiler, "-fPIC", *includes, *sources, "-o", library], check=True)
    return ctypes.CDLL(str(library))


def row_lists(outcomes):
    """The arguments that name each plate's positive pools to the native loops: 8 words a tile."""
    lists = (np.nonzero(outcomes)[1] * 8, np.cumsum([0, *outcomes.sum(axis=1)]))
    return *(np.ctypeslib.as_ctypes(part.astype(np.uintp)) for part in lists), len(outcomes)


def decoding(design, kernel, plates, native):
    design = ps.Design._wrap(design._native.stored_as(False, kernel))
    matrix, outcomes = (
        design.to_matrix(dtype=np.uint8),
        np.array([plate.positive for plate in plates]),
    )
    score, scomp = ps.decoders.Score(K), ps.decoders.Scomp()
    others, their_scomp = rivals.score_rivals(matrix, K), rivals.scomp_rival(matrix)
    for plate, y in zip(plates, outcomes, strict=True):
        scores = ps.decode(design, plate, score).scores
        assert all(
            scores[other(y)].sum() == np.sort(scores)[-K:].sum() for other in others.values()
        )
        assert np.array_equal(their_scomp(y), ps.decode(design, plate, scomp).support)

    times = race({name: each(other, outcomes[:20]) for name, other in others.items()}, turns=5)
    fastest = min(times, key=times.get)
    singles = [score, ps.decoders.MaxGap(), ps.decoders.HeuristicMaxGap()]
    times = race(
        {
            "rival": each(others[fastest], outcomes),
            **{d: each(partial(ps.decode, design, decoder=d), plates) for d in [*singles, scomp]},
            "raw": each(lambda y: ps.decode(design, ps.Results.from_binary(y), score), outcomes),
            "batch": partial(ps.decode_batch, design, outcomes, score, threads=1),
            "their scomp": each(their_scomp, outcomes),
            "kernel": partial(native.run_kernel, kernel.encode(), *row_lists(outcomes)),
            "bare rows": partial(native.run_bare_pass, *row_lists(outcomes)),
            "bare matrix": partial(native.run_bare_pass, *row_lists(np.ones_like(outcomes))),
            "faiss": rivals.faiss_rival(matrix, outcomes, K),
        }
    )
    print(f"\nKernel {kernel}; the fastest rival for scoring is {fastest}")
    for work, ours, theirs, goal in [
        *((f"{type(d).__name__}, one call", d, "rival", 8) for d in singles),
        ("Score, with making the Results", "raw", "rival", None),
        ("decode_batch, a run", "batch", "rival", 15),
        ("SCOMP / NumPy's", scomp, "their scomp", 10),
        ("kernel / bare pass over the matrix", "kernel", "bare matrix", 1 / 1.3),
        ("kernel / bare pass over the rows it reads", "kernel", "bare rows", 1 / 1.3),
        ("kernel and top k / faiss", "batch", "faiss", 1),
    ]:
        show(work, times[ours], times[theirs], goal, per=PLATES)


def whole_jobs(design, plates):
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

    many = np.array([plate.positive for plate in plates] * 50)
    threads = {n: partial(ps.decode_batch, design, many, score, threads=n) for n in (1, 2)}
    times = race(
        {
            "design": repeated(lambda seed: make(seed=seed)),
            "dense design": repeated(lambda _: random.random((POOLS, SAMPLES), np.float32) < P),
            "trial": repeated(trial),
            "dense trial": repeated(
                lambda _: rivals.dense_trial(random, SAMPLES, POOLS, P, K, ASSAY)
            ),
            **threads,
        }
    )
    print(f"\nKernel {ps.kernel()}")
    show("bernoulli / a number for each entry", times["design"], times["dense design"], 10, per=5)
    show("a whole trial / dense NumPy", times["trial"], times["dense trial"], 10, per=5)
    show("decode_batch, two threads / one", times[2], times[1], 1.7, per=len(many))
    # On shared hardware, two cores are undisturbed at once far less often than one is.
    usual = race(threads, turns=61, pick=np.median)
    show("the same, by the median turn", usual[2], usual[1], None, per=len(many))


def start_up(folder):
    def python(*arguments):
        command = [sys.executable, *map(str, arguments)]
        return partial(subprocess.run, command, check=True, capture_output=True)

    design, results = Path(folder) / "design.json", Path(folder) / "results.csv"
    plate = ps.designs.constant_weight(samples=384, pools=48, weight=6)
    ps.write_design(plate, design)
    python("-m", "poolsieve", "simulate", design, "--k", 4, "--readout", "ct", "--out", results)()
    times = race(
        {
            "import numpy": python("-c", "import numpy"),
            "import poolsieve": python("-c", "import poolsieve"),
            "poolsieve decode, 384 x 48 (goal 500 ms)": python(
                "-m", "poolsieve", "decode", design, results
            ),
        },
        turns=10,
    )
    print("\nA whole process")
    for name, seconds in times.items():
        print(f"  {name:<46}{seconds * 1e3:9.0f} ms")


def main():
    print(f"{cpu_name()}, Python {platform.python_version()}, NumPy {np.__version__}")
    print(f"{SAMPLES} samples, {POOLS} pools, p = 1/32, k = {K}; one thread unless stated")
    design = ps.designs.bernoulli(samples=SAMPLES, pools=POOLS, p=P, seed=1)
    plates = [ps.simulate(design, ASSAY, k=K, seed=seed).results for seed in range(PLATES)]
    with tempfile.TemporaryDirectory() as folder:
        native = native_loops(folder)
        for kernel in ps.kernels():
            decoding(design, kernel, plates, native)
        whole_jobs(design, plates)
        start_up(folder)
    if "--no-bayes" not in sys.argv:
        import bayes_milp

        print()
        bayes_milp.compare()


if __name__ == "__main__":
    main()
