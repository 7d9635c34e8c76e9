"""What eight channels cost in tests and sensitivity: python tests/bench/multichannel.py [PLATES]

384 samples at 1%, with log10 loads of 6 (sd 1.8), on an instrument that counts molecules. Every
design meets the same positives, and is followed to the end: with retests alone, and with a pooled
second round.
"""

import sys

import numpy as np

import poolsieve as ps
from poolsieve.designs._pipetting import strokes

SAMPLES, PREVALENCE, FIRST_SEED = 384, 0.01, 50_000
LOD, ONE_MOLECULE, SLOPE, NOISE, DISPENSING, CUTOFF = 250, 38.5, 3.4, 0.25, 0.08, 45
MOST_STROKES, MOST_TESTS, MOST_POINTS_LOST, POOLED_GOAL = 150, 68, 1, 56
ASSAY = ps.Assay(
    detection="poisson",
    lod=LOD,
    ct_at_lod=ONE_MOLECULE - SLOPE * np.log10(np.log(20)),
    ct_slope=SLOPE,
    ct_sd=NOISE,
    volume_sd=DISPENSING,
    volume_max=0.5,
    load_mean=6,
    load_sd=1.8,
)


def cts(molecules, random):
    counts = random.poisson(np.minimum(molecules, 1e12))
    ct = ONE_MOLECULE - SLOPE * np.log10(np.where(counts > 0, counts, np.nan))
    return np.maximum(ct + random.normal(0, NOISE, len(ct)), 3)


def results(design, molecules, random):
    shares = design.to_matrix() * molecules / design.pool_sizes[:, None]
    dispensed = shares * np.maximum(random.normal(1, DISPENSING, shares.shape), 0)
    return ps.Results.from_ct(cts(dispensed.sum(axis=1), random), cutoff=CUTOFF)


def day(design, seed, *, pooled):
    """The tests, the positives, those found, the false calls, and whether round 1 warned."""
    random = np.random.default_rng(seed)
    positive = random.random(SAMPLES) < PREVALENCE
    molecules = positive * np.log(20) / LOD * 10 ** random.normal(6, 1.8, SAMPLES)
    decoder = ps.decoders.Bayes(assay=ASSAY, prevalence=PREVALENCE)
    first, rounds, retests = results(design, molecules, random), [], []
    decoding = ps.decode(design, first, decoder)
    warned = any(finding.severity != "note" for finding in decoding.findings)
    while pooled and (later := ps.next_round(decoding, follow_up=False)) is not None:
        own = [design.sample_ids.index(name) for name in later.sample_ids]
        rounds.append((later, results(later, molecules[own], random)))
        decoding = ps.decode(design, first, decoder, rounds=rounds)
    while not pooled and (listed := decoding.retest.tolist()):
        alone = cts(molecules[listed], random)
        retests.append({j: not np.isnan(ct) and ct for j, ct in zip(listed, alone, strict=True)})
        decoding = ps.decode(design, first, decoder, retests=retests)
    tests = design.n_pools + sum(map(len, retests)) + sum(later.n_pools for later, _ in rounds)
    found = positive[decoding.positive].sum()
    return tests, positive.sum(), found, len(decoding.positive) - found, warned


def measure(name, design, channels, plates, *, pooled=False):
    days = np.array([day(design, FIRST_SEED + seed, pooled=pooled) for seed in range(plates)])
    tests, error = days[:, 0].mean(), days[:, 0].std() / np.sqrt(plates)
    _, positives, found, false, warned = days.sum(axis=0)
    print(
        f"{name:22} {design.n_pools} pools, {'pooled round' if pooled else 'retests alone':13} "
        f"{strokes(design, channels):5} strokes {tests:5.1f} tests (se {error:.1f}), "
        f"found {found / positives:.1%} of {positives}, {false} false, "
        f"{warned / plates:.1%} warned",
        flush=True,
    )
    return tests, 100 * found / positives


def main(plates):
    def eight(pools, weight=3, **options):
        return ps.designs.multichannel(samples=SAMPLES, pools=pools, weight=weight, **options)

    tests, found = measure("eight", eight(64), 8, plates)
    _, baseline = measure(
        "balanced", ps.designs.balanced(samples=SAMPLES, pools=64, weight=3), 1, plates
    )
    measure("eight", eight(48), 8, plates)
    measure("eight, turned", eight(48, turned=True), 8, plates)
    fewer = plates * 3 // 10  # A pooled round takes longer to decode.
    measure(f"eight, {fewer} plates", eight(64), 8, fewer)
    pooled = min(
        measure(f"eight, weight {weight}", eight(pools, weight), 8, fewer, pooled=True)[0]
        for pools, weight in ((40, 3), (24, 1))
    )
    print(f"Strokes: {strokes(eight(64), 8)}, of at most {MOST_STROKES}")
    print(f"Tests: {tests:.1f}, of at most {MOST_TESTS}")
    print(f"Points of sensitivity lost: {baseline - found:.1f}, of at most {MOST_POINTS_LOST}")
    print(f"Tests with a pooled round: {pooled:.1f}, with a goal of {POOLED_GOAL}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
