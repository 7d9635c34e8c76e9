import dataclasses
import functools
import pickle
import time

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import poolsieve as ps
from poolsieve._parallel import design_seed
from poolsieve.experiments._choices import _built_in

SMALL = {"kind": "bernoulli", "samples": 200, "pools": 40, "p": 0.15}
run_sweep = functools.partial(
    ps.sweep, designs=SMALL, decoders="scomp", k=3, trials=20, workers=1, progress=False
)


def test_the_counts_equal_a_plain_loop():
    assay, counts = ps.Assay(lod=1000), []
    for trial in range(60):
        design = ps.designs.bernoulli(samples=200, pools=40, p=0.15, seed=design_seed(4, trial))
        run = ps.simulate(design, assay, k=3, seed=(4, trial))
        truth, called = (
            set(run.support),
            set(ps.decode(design, run.results, ps.decoders.Comp()).support),
        )
        matrix = design.to_matrix().astype(bool)
        strong = run.loads >= 1000 * matrix.sum(axis=1, keepdims=True)
        visible = (matrix & strong)[:, run.support].any(axis=0).all()
        ceiling = ps.bounds.ceiling(design, assay, k=3)
        counts.append(
            (len(truth & called), len(called), truth <= called, truth == called, visible, ceiling)
        )
    found, called, success, exact, visible, ceiling = np.array(counts, dtype=float).T

    result = run_sweep(decoders="comp", assay=assay, trials=60, seed=4)
    (row,) = result
    assert 0 < exact.sum() < success.sum() < 60
    assert (row["successes"], row["exact_recoveries"]) == (success.sum(), exact.sum())
    assert row["false_positives"] == (called - found).sum()
    assert row["false_negatives"] == 180 - found.sum()
    assert (row["recall"], row["precision"]) == (found.sum() / 180, found.sum() / called.sum())
    wilson = binomtest(int(success.sum()), 60).proportion_ci(method="wilson")
    assert (row["success_low"], row["success_high"]) == pytest.approx(wilson)
    assert row["all_visible"] == visible.mean()
    assert row["ceiling"] == pytest.approx(ceiling.mean(), abs=0.02)
    assert result.failures(row) == np.flatnonzero(exact == 0).tolist()
    assert result.failures(0, metric="success") == np.flatnonzero(success == 0).tolist()
    for trial in (0, 59):
        assert (
            len(pickle.loads(pickle.dumps(result)).replay(row, trial).decoding.support)
            == called[trial]
        )


def test_a_grid_is_a_tidy_table(tmp_path):
    result = run_sweep(
        designs=[
            {**SMALL, "pools": np.array([30, 60])},
            ps.designs.dorfman(samples=50, pool_size=5),
        ],
        decoders=[{"kind": "MaxGap", "b": (1, 10)}, ps.decoders.Score(k=3, b=2)],
        assay=[{"lod": [1, 100]}, ps.Assay(false_negative=0.1)],
        k=range(2, 4),
        readout=["binary", "ct"],
        trials=2,
    )
    table = pd.DataFrame(result)
    settings = ["design", "pools", "decoder", "decoder_b", "lod", "false_negative", "k", "readout"]
    assert len(table.drop_duplicates(settings)) == len(table) == 3 * 3 * 3 * 2 * 2
    assert set(table.design) == {"bernoulli", "dorfman"}
    assert len(result.select(decoder="score", decoder_b=2, pools=10, k=2, lod=1)) == 2
    result.to_csv(tmp_path / "out.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "out.csv"), table, check_dtype=False)


@pytest.mark.parametrize("fresh", [True, False])
def test_decoders_share_each_plate_and_designs_are_fresh_by_default(fresh):
    seen = [], []
    spies = [lambda *plate, log=log: log.append(plate) or [] for log in seen]
    result = run_sweep(decoders=spies, trials=5, **({} if fresh else {"fresh_design": False}))
    assert [row["decoder"] for row in result] == ["decoder", "decoder (2)"]
    assert all(a[0] is b[0] and a[1] is b[1] for a, b in zip(*seen, strict=True))
    assert len({design.to_matrix().tobytes() for design, _ in seen[0]}) == (5 if fresh else 1)
    assert len({results.positive.tobytes() for _, results in seen[0]}) == 5


def test_a_users_design_and_decoders():
    def coin_flips(pools, seed):
        return np.random.default_rng(seed).random((pools, 100)) < 0.2

    def top(design, results, k, b=10):
        scores = np.where(results.positive, 1, -b) @ design.to_matrix()
        return np.argsort(-scores, kind="stable")[:k]

    @dataclasses.dataclass
    class Wrapped:
        k: int

        def decode(self, design, results):
            time.sleep(0.001)
            return top(design, results, self.k)

    rows = run_sweep(designs={"kind": coin_flips, "pools": 30}, decoders=["score", top, Wrapped])
    assert [row["decoder"] for row in rows] == ["score", "top", "Wrapped"]
    assert len({(row["successes"], row["true_positives"]) for row in rows}) == 1
    assert rows[2]["decode_seconds"] >= 0.001


def test_known_settings_and_a_prevalence():
    told = []

    def spy(design, results, **truth):
        told.append(truth)
        return []

    entry = {"kind": spy, "k": "known", "assay": "known", "prevalence": "known"}
    result = run_sweep(decoders=[entry, "score"], k=None, prevalence=0.01, assay={"lod": 5})
    assert {(truth["assay"].lod, truth["prevalence"]) for truth in told} == {(5, 0.01)}
    assert sum(truth["k"] for truth in told) == result[0]["false_negatives"]
    assert result[0]["successes"] == sum(truth["k"] == 0 for truth in told) > 0


def test_past_loads_replace_the_log_normal():
    (row,) = run_sweep(load_distribution=[5.0, 7.0])
    assert (row["true_positives"], row["ceiling"], row["all_visible"]) == (0, 0, 0)
    assert np.isnan(row["precision"])


@pytest.mark.parametrize("readout", ["binary", "ct"])
def test_every_built_in_design_and_decoder_can_be_named(readout):
    designs = {
        "array": {"samples": 64},
        "balanced": {"samples": 64, "pools": 24, "weight": 3},
        "bernoulli": {"samples": 64, "pools": 60, "p": 0.2},
        "constant-weight": {"samples": 64, "pools": 24, "weight": 3},
        "dorfman": {"samples": 64, "pool_size": 4},
        "hypercube": {"samples": 64},
        "multichannel": {"samples": 64, "pools": 40, "weight": 2},
        "noisy-splitting": {"samples": 64, "pools": 200, "decoders": "splitting"},
        "reed-solomon": {"samples": 64, "pools": 24, "weight": 3},
        "saffron": {"samples": 64, "pools": 200, "decoders": "saffron"},
        "splitting": {"samples": 64, "pools": 200, "decoders": "splitting"},
    }
    general = [name for name in _built_in("decoder") if name not in ("saffron", "splitting")]
    result = run_sweep(
        designs=[{"kind": kind, **designs[kind]} for kind in _built_in("design")],
        decoders=general,
        assay={"lod": 1, "load_sd": 0.5},
        k=1,
        readout=readout,
        trials=2,
    )
    assert {row["design"] for row in result} == set(designs)
    assert {row["decoder"] for row in result} >= {"bayes", "noisy-dd", "saffron", "splitting"}
    assert all(row["success"] == 1 for row in result if row["design"] != "dorfman")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"decoders": "scmop"}, "no decoder 'scmop'; use one of bayes"),
        ({"decoders": None}, "needs decoders"),
        ({"decoders": []}, "empty list"),
        ({"decoders": 3}, "a decoder must be"),
        ({"decoders": lambda design: []}, r"called with \(design, results\)"),
        ({"decoders": {"kind": "score", "c": 1}}, "'c'.*takes k, a, b"),
        ({"decoders": {"kind": "score", "b": "known"}}, "b cannot be"),
        ({"decoders": {"kind": "score", "b": -1}}, r"the decoder score\(b=-1.*b must"),
        ({"decoders": {"kind": ps.decoders.Comp(), "k": 2}}, "already made"),
        ({"decoders": "saffron"}, "needs a design from"),
        ({"designs": {"samples": 5}}, "needs a kind"),
        ({"designs": "bernoulli"}, "missing.*samples"),
        ({"designs": np.eye(3)}, "from_matrix"),
        ({"designs": {**SMALL, "pools": range(1, 10**9)}}, "over 100,000 rows"),
        ({"assay": {"lid": 1}}, "'lid'"),
        ({"k": None}, "either k"),
        ({"k": 2.5}, "k must"),
        ({"k": 201}, "trial 0: k must"),
        ({"k": None, "prevalence": 2}, "prevalence must"),
        ({"readout": "cq"}, "readout must"),
        ({"trials": 0}, "trials must"),
        ({"trials": 10**12}, "split the sweep"),
        ({"workers": 0}, "workers must"),
        ({"executor": 2}, "executor must"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(ValueError, match=message):
        run_sweep(**change)


def test_an_error_in_a_users_decoder_keeps_its_type_and_says_where():
    with pytest.raises(ZeroDivisionError) as caught:
        run_sweep(decoders=lambda design, results: 1 / 0)
    assert "pools=40" in caught.value.__notes__[0]


def test_rounds_are_an_axis_and_their_tests_are_counted(tmp_path):
    settings = {
        "designs": {"kind": "dorfman", "samples": 300, "pool_size": 10},
        "decoders": {"kind": "bayes", "assay": "known"},
        "assay": {"load_sd": 0.5},
        "k": 4,
        "readout": "ct",
        "rounds": [1, 2, 3],
        "trials": 5,
        "workers": 1,
        "store": tmp_path / "trials.jsonl",
    }
    one, two, three = result = ps.sweep(**settings)
    assert 30 == one["tests"] < three["tests"] < two["tests"] <= 70
    assert one["exact_recovery"] < two["exact_recovery"] == 1
    assert not len(result.replay(three, 0).decoding.retest)
    assert ps.sweep(**settings) == result
