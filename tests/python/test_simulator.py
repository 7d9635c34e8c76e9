import numpy as np
import pytest
from scipy import stats

import poolsieve as ps

# A pool of one positive, pools of positives alone, mixed pools, no positive, and no sample.
MATRIX = np.array(
    [
        [1, 0, 0, 0, 0, 0],
        [1, 1, 0, 0, 0, 0],
        [1, 0, 1, 0, 0, 0],
        [1, 1, 1, 1, 1, 1],
        [0, 1, 0, 1, 1, 0],
        [0, 0, 1, 1, 0, 0],
        [0, 0, 0, 0, 0, 0],
    ]
)
LOADS = np.array([300.0, 40, 0, 0, 0, 0])
SMALL = ps.Design.from_matrix(MATRIX)
PLATE = ps.designs.constant_weight(samples=2000, pools=1000, weight=2, seed=1)


def dense_pool_loads(matrix, loads, assay, random):
    """The paper's equation for the noisy load, with an error for every pool and sample."""
    edge = assay.volume_max / assay.volume_sd
    error = stats.truncnorm.rvs(-edge, edge, 0, assay.volume_sd, matrix.shape, random_state=random)
    volumes = (1 + error) * matrix
    total = volumes.sum(axis=1)
    return np.divide(volumes @ loads, total, out=np.zeros(len(matrix)), where=total > 0)


@pytest.mark.parametrize(("sd", "most"), [(0.01, 0.1), (0.3, 0.35), (0.4, 0.35)])
def test_pool_loads_follow_the_papers_dense_equation(sd, most):
    assay, copies = ps.Assay(volume_sd=sd, volume_max=most), 20_000
    matrix = np.tile(MATRIX, (copies, 1))
    run = ps.simulate(ps.Design.from_matrix(matrix), assay, loads=LOADS, seed=1)
    ours = run.pool_loads.reshape(copies, -1)
    dense = dense_pool_loads(matrix, LOADS, assay, np.random.default_rng(2)).reshape(copies, -1)
    for pool in (0, 5, 6):
        assert np.allclose(ours[:, pool], dense[:, pool])
    for pool in (1, 2, 3, 4):
        assert stats.ks_2samp(ours[:, pool], dense[:, pool]).pvalue > 1e-3
    assert abs(np.corrcoef(ours[:, 1:5].T) - np.eye(4)).max() < 0.03
    assert np.array_equal(run.results.positive, run.pool_loads >= assay.lod)


def test_without_dispensing_error_a_pool_is_the_mean_of_its_members():
    run = ps.simulate(SMALL, ps.Assay(volume_sd=0, lod=150), loads=LOADS)
    assert run.pool_loads == pytest.approx([300, 170, 150, 340 / 6, 40 / 3, 0, 0])
    assert run.results.positive.tolist() == [1, 1, 1, 0, 0, 0, 0]
    assert run.support.tolist() == [0, 1]


def test_loads_are_log_normal_and_positives_uniform():
    run = ps.simulate(PLATE, k=1000, seed=3)
    assert np.array_equal(run.support, np.flatnonzero(run.loads))
    assert len(run.support) == 1000
    assert stats.kstest(np.log10(run.loads[run.support]), stats.norm(6.39, 1.83).cdf).pvalue > 0.01
    assert stats.kstest(run.support / 2000, "uniform").pvalue > 0.01


def test_a_prevalence_gives_a_binomial_number_of_positives():
    counts = [len(ps.simulate(SMALL, prevalence=0.3, seed=(1, t)).support) for t in range(1000)]
    assert np.mean(counts) == pytest.approx(1.8, abs=0.12)
    assert np.var(counts) == pytest.approx(1.26, abs=0.2)


def test_past_loads_replace_the_log_normal():
    run = ps.simulate(PLATE, k=50, load_distribution=[5, 7], seed=1)
    assert set(run.loads[run.support]) == {5, 7}


def test_pools_flip_at_the_assays_rates_and_both_readouts_agree():
    assay = ps.Assay(false_positive=0.1, false_negative=0.3)
    binary, ct = (ps.simulate(PLATE, assay, k=350, seed=4, readout=r) for r in ("binary", "ct"))
    detectable = binary.pool_loads >= assay.lod
    assert binary.results.positive[detectable].mean() == pytest.approx(0.7, abs=0.06)
    assert binary.results.positive[~detectable].mean() == pytest.approx(0.1, abs=0.04)
    assert np.array_equal(binary.results.positive, ct.results.positive)
    assert np.nanmin(ct.results.ct[~detectable]) > 32


def test_ct_values_scatter_about_the_standard_curve():
    assay = ps.Assay(ct_at_lod=40, ct_slope=3.5, ct_sd=0.3, lod=10)
    run = ps.simulate(PLATE, assay, k=350, seed=5, readout="ct")
    lit = run.results.positive
    residuals = run.results.ct[lit] - (40 - 3.5 * np.log10(run.pool_loads[lit] / 10))
    assert stats.kstest(residuals, stats.norm(0, 0.3).cdf).pvalue > 0.01
    assert np.isnan(run.results.ct[~lit]).all()


def test_the_seed_decides_the_plate():
    first, again, other = (ps.simulate(PLATE, k=5, seed=s) for s in ((1, 2), (1, 2), (1, 3)))
    assert np.array_equal(first.pool_loads, again.pool_loads)
    assert not np.array_equal(first.support, other.support)
    assert not ps.simulate(PLATE, k=0, readout="ct").results.positive.any()


def test_score_lands_near_the_papers_plateaus():
    successes = dict.fromkeys((1, 10, 50, 100), 0)
    for trial in range(1000):
        if trial % 20 == 0:
            design = ps.designs.bernoulli(samples=5000, pools=2000, p=1 / 32, seed=trial)
        for lod in successes:
            run = ps.simulate(design, ps.Assay(lod=lod), k=10, seed=(lod, trial))
            found = ps.decode(design, run.results, ps.decoders.Score(10))
            successes[lod] += np.array_equal(found.support, run.support)
    assert list(successes.values()) == pytest.approx([910, 700, 410, 310], abs=70)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one of"),
        ({"k": 1, "prevalence": 0.1}, "exactly one of"),
        ({"k": 7}, r"number of samples \(6\), got 7"),
        ({"k": -1}, "k must be at least 0"),
        ({"prevalence": 1.1}, "prevalence must be from 0 to 1"),
        ({"loads": [1, 2]}, "each of the 6 samples"),
        ({"loads": [1, 2, np.nan, 0, 0, 0]}, "got nan at index 2"),
        ({"k": 1, "load_distribution": [0]}, "all above 0"),
        ({"k": 1, "readout": "cq"}, "readout must be"),
        ({"k": 1, "seed": -1}, "seed must be"),
        ({"k": 1, "assay": {"lod": 1}}, "assay must be"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ps.simulate(SMALL, **options)


COUNTING = {"detection": "poisson", "lod": 250, "ct_at_lod": 36.88, "ct_slope": 3.4}
ALONE = ps.designs.dorfman(samples=20_000, pool_size=1)


def alone(load, readout="ct", **settings):
    assay = ps.Assay(**COUNTING, **settings)
    return ps.simulate(ALONE, assay, loads=np.full(20_000, load), readout=readout, seed=1).results


@pytest.mark.parametrize(("load", "share"), [(250, 0.95), (125, 1 - 20**-0.5), (25, 1 - 20**-0.1)])
def test_a_kits_lod_amplifies_19_times_in_20_and_detection_fades_below_it(load, share):
    assert alone(load).positive.mean() == pytest.approx(share, abs=0.008)


def test_a_ct_tells_a_poisson_count_of_molecules():
    counts = np.nan_to_num(np.log(20) * 10 ** ((36.88 - alone(250, ct_sd=0).ct) / 3.4))
    assert np.allclose(counts, counts.round())
    found = np.bincount(counts.round().astype(int))[:8] / len(counts)
    assert found == pytest.approx(stats.poisson(np.log(20)).pmf(range(8)), abs=0.008)


def test_with_counted_molecules_a_false_positive_reads_as_one_and_both_readouts_agree():
    stray = alone(0, false_positive=0.1, ct_sd=0.25)
    assert stray.positive.mean() == pytest.approx(0.1, abs=0.008)
    assert stats.kstest(stray.ct[stray.positive], stats.norm(38.5, 0.25).cdf).pvalue > 0.01
    ct, binary = (alone(250, r, false_positive=0.2, false_negative=0.1) for r in ("ct", "binary"))
    assert np.array_equal(ct.positive, binary.positive)
    assert ct.positive.mean() == pytest.approx(0.95 * 0.9 + 0.05 * 0.2, abs=0.008)


def test_a_load_too_large_to_count_reads_on_the_standard_curve():
    assay = ps.Assay(detection="poisson", lod=1e-10, ct_at_lod=200, ct_slope=3, ct_sd=0)
    run = ps.simulate(SMALL, assay, loads=[1e20, 0, 0, 0, 0, 0], readout="ct", seed=1)
    assert run.results.ct[0] == pytest.approx(110)


def test_a_seed_gives_the_plate_that_the_first_release_gave():
    design = ps.designs.constant_weight(samples=30, pools=8, weight=2, seed=1)
    assay = ps.Assay(false_positive=0.3, false_negative=0.1)
    run = ps.simulate(design, assay, k=2, readout="ct", seed=7)
    released = [34.599107, 36.651452, 28.035256, np.nan, 31.908994, 27.906808, np.nan, np.nan]
    assert run.results.ct == pytest.approx(released, abs=1e-6, nan_ok=True)
