"""Compare the decoders' answers with those of another installed release, on seeded plates.

    OTHER/bin/python tests/bench/bayes_release.py record old.pickle
    python tests/bench/bayes_release.py compare old.pickle

The plates are simulated without the package's simulator, so both releases see the same ones.
"""

import argparse
import pickle
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import poolsieve as ps

sys.path.insert(0, str(Path(__file__).parents[1] / "python" / "helpers"))
from bench_plates import FULL, MISHAPS, WEAK, plate

BENCHES = {
    "weak": WEAK,
    "full": FULL,
    "weight 1": FULL.but(kind="constant_weight", shape=(240, 24, 1), load_sd=1.8),
    "weight 2": FULL.but(shape=(384, 48, 2), load_mean=6.0, load_sd=1.8),
    "small": FULL.but(shape=(48, 24, 3), k=2, blanks=0.03),
}
DECODERS = {
    "bayes": lambda bench: ps.decoders.Bayes(),
    "bayes, told": lambda bench: ps.decoders.Bayes(assay=bench.assay()),
    "comp": lambda bench: ps.decoders.Comp(),
    "dd": lambda bench: ps.decoders.Dd(),
    "scomp": lambda bench: ps.decoders.Scomp(),
    "noisy comp": lambda bench: ps.decoders.NoisyComp(),
    "noisy dd": lambda bench: ps.decoders.NoisyDd(),
    "score": lambda bench: ps.decoders.Score(k=bench.k),
    "max gap": lambda bench: ps.decoders.MaxGap(max_k=10),
    "heuristic": lambda bench: ps.decoders.HeuristicMaxGap(max_k=10),
}


def summary(decoding):
    chances = decoding.probabilities
    return {
        "calls": (decoding.positive.tolist(), decoding.retest.tolist()),
        "support": decoding.support.tolist(),
        "codes": sorted((each.code, each.severity) for each in decoding.findings),
        "probabilities": None if chances is None else chances.tobytes(),
    }


def answers(plates):
    """Half of the plates go to Bayes. A third have a mishap, and every fourth is yes/no."""
    names = list(DECODERS)
    for kind, bench in BENCHES.items():
        for seed in range(plates // len(BENCHES)):
            random = np.random.default_rng(seed)
            name = names[random.integers(2) if seed % 2 else random.integers(2, len(names))]
            mishap = MISHAPS[random.integers(4)] if seed % 3 == 0 else None
            results, truth, _ = plate(bench, seed, mishap)
            if random.random() < 0.25:
                results = ps.Results.from_binary(results.positive)
            decoder = DECODERS[name](bench)
            group = "bayes" if "bayes" in name else "others", kind
            first = ps.decode(bench.design, results, decoder)
            yield (*group, "pools", seed), summary(first)
            if seed % 5 < 2:
                dark = bench.design.to_matrix()[results.negative].any(axis=0)
                retests = {j: j in truth for j in np.flatnonzero(~dark)[: 1 + seed % 7]}
                final = ps.decode(bench.design, results, decoder, retests=retests, exclude=[0])
                yield (*group, "retests", seed), summary(final)


def compare(old, new):
    counts, codes = defaultdict(Counter), Counter()
    for key, before in old.items():
        counts[key[:3]]["plates"] += 1
        counts[key[:3]].update(name for name in before if before[name] != new[key][name])
        was, now = set(before["codes"]), set(new[key]["codes"])
        codes.update([("gone", *each) for each in was - now] + [("new", *e) for e in now - was])
    for group, changed in sorted(counts.items()):
        print(", ".join(group), f"({changed.pop('plates')}):", dict(changed) or "the same")
    for change, count in sorted(codes.items()):
        print(*change, count)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--plates", type=int, default=2000)
    options = parser.parse_args()
    found = dict(answers(options.plates))
    if options.action == "record":
        options.file.write_bytes(pickle.dumps(found))
    else:
        old = pickle.loads(options.file.read_bytes())
        compare({key: old[key] for key in found}, found)


if __name__ == "__main__":
    main()
