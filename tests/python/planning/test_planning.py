"""Most of these plan with Scomp, which is quick; the search does not care which decoder it is."""

import math
import pickle
from functools import cache, partial

import numpy as np
import pytest
from scipy.stats import norm

import poolsieve as ps
from poolsieve.designs._mistakes import mistakable_samples
from poolsieve.designs._pipetting import strokes
from poolsieve.planning import _plan, _problem, plot_tradeoff

UNDILUTED = ps.Assay(lod=1e-9, load_sd=0.5)


@pytest.fixture(scope="module", autouse=True)
def _build_each_design_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_problem, "balanced", cache(_problem.balanced))
        yield


def plan(**options):
    defaults = {"samples": 120, "prevalence": 0.02, "decoder": ps.decoders.Scomp(), "trials": 60}
    return ps.plan(**defaults | {"threads": 1} | options)


def of_kind(found, kind):
    return next(each for each in (found, *found.alternatives) if each.kind == kind)


def plain_simulation(forecast, assay, trials, *, ct_cutoff=40, confirm=False, **options):
    """Exact recovery, sensitivity and retests, by counting, with each retest simulated."""
    exact = found = positives = retests = 0
    parts = list((forecast.pathogens or {"": forecast}).values())
    singles = ps.designs.dorfman(samples=forecast.design.n_samples, pool_size=1)
    for trial in range(trials):
        right, listed = True, set()
        for at, part in enumerate(parts):
            run = ps.simulate(
                part.design,
                assay,
                prevalence=part.prevalence,
                readout="ct",
                seed=(at, trial),
                **options,
            )
            read = ps.Results.from_binary(run.results.ct <= ct_cutoff)
            decoding = ps.decode(part.design, read, part.decoder)
            called, alone = set(decoding.positive), set(decoding.retest)
            if confirm:
                called, alone = set(), called | alone
            if alone.intersection(run.support):
                again = ps.simulate(
                    singles, assay, loads=run.loads, readout="ct", seed=(at, trial, 1)
                )
                called |= alone.intersection(np.flatnonzero(again.results.ct <= ct_cutoff))
            right &= set(decoding.support) == set(run.support)
            found += len(called.intersection(run.support))
            positives += len(run.support)
            listed |= alone
        exact += right
        retests += len(listed)
    return exact / trials, found / positives, retests / trials


@pytest.fixture(scope="module")
def in_24_pools():
    return plan(max_pools=24)


def test_a_plan_has_its_runners_up_and_baselines(in_24_pools):
    kinds = [each.kind for each in (in_24_pools, *in_24_pools.alternatives)]
    assert (kinds[0], kinds[-3:]) == ("balanced", ["bernoulli", "dorfman", "individual"])
    assert in_24_pools.design.n_pools == in_24_pools.pools == 24
    assert in_24_pools.expected_tests == 24 + in_24_pools.expected_retests
    assert in_24_pools.tests_saved == pytest.approx(1 - in_24_pools.expected_tests / 120)
    assert in_24_pools.broken_limits == ()
    assert of_kind(in_24_pools, "individual").broken_limits == ("max_pools",)
    assert in_24_pools.at_twice_prevalence.prevalence == 0.04
    assert in_24_pools.at_twice_prevalence.exact_recovery < in_24_pools.exact_recovery
    alone = norm.cdf((6.39 - 2) / 1.83)
    assert in_24_pools.relative_sensitivity == pytest.approx(
        in_24_pools.sensitivity / alone, abs=1e-5
    )
    assert repr(pickle.loads(pickle.dumps(in_24_pools))) == repr(in_24_pools)


def test_a_seed_arranges_the_samples_and_threads_change_nothing():
    one, three = (plan(min_sensitivity=0.9, trials=24, threads=count) for count in (1, 3))
    assert one == three
    other = plan(min_sensitivity=0.9, trials=24, seed=1)
    assert (other.name, other.expected_tests) == (one.name, one.expected_tests)
    assert other.design != one.design


def test_other_simulated_plates_give_much_the_same_plan(monkeypatch):
    found = []
    for stream in range(4):
        monkeypatch.setattr(_plan, "_PLATES", (stream,))
        found.append(plan(samples=200, prevalence=0.01, min_sensitivity=0.95, trials=150))
    assert len({each.expected_tests for each in found}) == 4
    assert max(each.pools for each in found) <= 1.2 * min(each.pools for each in found)
    assert np.ptp([each.design.weights[0] for each in found]) <= 1


@pytest.mark.parametrize("seed", range(12))
def test_no_scheme_in_the_table_beats_the_recommended_one(seed):
    random = np.random.default_rng(seed)
    aim = [{}, {"max_pools": 32}, {"min_sensitivity": 0.9}, {"test_cost": 3, "hour_cost": 20}]
    found = plan(
        samples=int(random.integers(40, 160)),
        prevalence=10 ** random.uniform(-2.5, -1),
        channels=8 if seed % 3 == 0 else 1,
        trials=24,
        **aim[seed % 4],
    )
    assert found.broken_limits == ()
    assert {"dorfman", "individual"} <= {each.kind for each in (found, *found.alternatives)}
    for other in (each for each in found.alternatives if not each.broken_limits):
        if found.cost is not None:
            assert other.cost >= found.cost
        elif found.min_sensitivity is None:
            assert (
                other.exact_recovery <= found.exact_recovery + 0.02 or other.exact_recovery < 0.05
            )
        elif other.kind != "bernoulli":
            assert other.expected_tests >= 0.98 * found.expected_tests
        assert (
            other.expected_tests > found.expected_tests
            or other.hours > found.hours
            or other.sensitivity < found.sensitivity
            or other.exact_recovery < found.exact_recovery
        )


def test_of_designs_that_are_alike_the_least_pipetting_wins():
    found = plan(samples=200, prevalence=0.002, assay=UNDILUTED, max_pools=100)
    assert found.exact_recovery > 0.98
    assert found.design.weights[0] == 2


@pytest.mark.parametrize(
    ("assay", "prevalence", "options"),
    [
        (ps.Assay(load_mean=5), 0.01, {}),
        (ps.Assay(false_positive=0.02, false_negative=0.03), 0.01, {}),
        (ps.Assay(), 0.01, {"load_distribution": [50, 800, 1e4, 1e6, 1e6, 1e8]}),
        (ps.Assay(detection="poisson", load_mean=3.5, load_sd=1), 0.01, {}),
        (ps.Assay(load_mean=5), {"FluA": 0.01, "RSV": 0.004}, {}),
        (ps.Assay(load_mean=5, ct_sd=1), 0.01, {"ct_cutoff": 34, "confirm": True}),
        (ps.Assay(detection="poisson", load_mean=4, load_sd=1), 0.01, {"ct_cutoff": 37}),
    ],
)
def test_forecasts_agree_with_a_plain_simulation(assay, prevalence, options):
    found = plan(
        max_pools=24, max_weight=2, prevalence=prevalence, assay=assay, trials=150, **options
    )
    assert found.kind == "balanced"
    measured = plain_simulation(found, assay, 1000, **options)
    names = ("exact_recovery", "sensitivity", "expected_retests")
    # The slack is the plain simulation's own standard error.
    for name, value, slack in zip(names, measured, (0.015, 0.012, 0.25), strict=True):
        low, high = getattr(found, f"{name}_interval")
        assert low - slack <= value <= high + slack, name


@pytest.mark.parametrize(
    ("assay", "cutoff"),
    [
        (ps.Assay(load_mean=2.6, load_sd=0.2), 40),  # Most pools light only by a sum of loads.
        (ps.Assay(load_mean=3.5, load_sd=0.5, false_positive=0.1, false_negative=0.1), 36),
        (ps.Assay(detection="poisson", load_mean=2.8, load_sd=0.5), 37.5),
    ],
)
def test_the_formulas_for_plain_pools_are_exact(assay, cutoff):
    limits = {"samples": 20_000, "max_pools": 4000, "max_pool_size": 5, "max_weight": 1}
    found = plan(prevalence=0.2, assay=assay, ct_cutoff=cutoff, **limits)
    assert (found.kind, found.trials) == ("dorfman", 0)
    _, sensitivity, retests = plain_simulation(found, assay, 10, ct_cutoff=cutoff)
    assert found.sensitivity == pytest.approx(sensitivity, abs=0.01)
    assert found.expected_retests == pytest.approx(retests, rel=0.025)


@pytest.mark.parametrize(("prevalence", "size"), [(0.01, 10), (0.05, 5)])
def test_dorfman_has_its_closed_form_when_nothing_is_diluted_away(prevalence, size):
    found = plan(samples=100, prevalence=prevalence, assay=UNDILUTED, max_weight=1, trials=150)
    assert (found.kind, set(found.design.pool_sizes)) == ("dorfman", {size})
    closed_form = 100 * (1 / size + 1 - (1 - prevalence) ** size)
    assert found.expected_tests == pytest.approx(closed_form)
    assert found.sensitivity == pytest.approx(1)
    assert found.exact_recovery == pytest.approx((1 - prevalence) ** 100, rel=1e-4)


def test_the_fewest_tests_rise_with_the_sensitivity_and_reach_it():
    plans = [plan(samples=400, prevalence=0.005, min_sensitivity=s) for s in (0.9, 0.96, 0.98)]
    assert plans[0].expected_tests < plans[1].expected_tests < plans[2].expected_tests < 400
    assert [each.sensitivity >= each.min_sensitivity for each in plans] == [True] * 3
    assert plans[0].expected_tests < of_kind(plans[0], "dorfman").expected_tests


def test_several_pools_can_find_more_than_one_fallible_test():
    assay = ps.Assay(lod=1e-9, load_sd=0.5, false_negative=0.1)
    found = plan(samples=40, assay=assay, min_sensitivity=0.96, decoder=None, trials=40)
    assert found.kind == "balanced"
    assert found.relative_sensitivity > 1
    assert of_kind(found, "individual").broken_limits == ("min_sensitivity",)


def test_dilution_lowers_the_weight():
    shape = {"samples": 300, "prevalence": 0.01, "max_pools": 60}
    clear, diluted = plan(**shape, assay=UNDILUTED), plan(**shape, assay=ps.Assay(load_mean=4.5))
    assert diluted.design.weights[0] < clear.design.weights[0]


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"prevalence": 0.45}, "individual"),
        ({"prevalence": 0.25}, "dorfman"),
        ({"prevalence": 0.2, "max_pools": 40}, "dorfman"),
        ({"max_pools": 120}, "individual"),
        ({"samples": 1}, "individual"),
        ({"samples": 2, "max_pools": 1}, "dorfman"),
    ],
)
def test_a_baseline_is_recommended_when_it_is_better(options, kind):
    found = plan(trials=12, **options)
    assert found.kind == kind
    assert found.notes


@pytest.mark.parametrize(
    ("limit", "weight"),
    [
        ({"max_weight": 2}, 2),
        ({"max_pool_size": 10}, 2),
        ({"sample_volume": 0.3, "transfer_volume": 0.1}, 3),
    ],
)
def test_limits_hold_where_the_best_design_would_break_them(limit, weight):
    found = plan(max_pools=24, assay=UNDILUTED, prevalence=0.01, **limit)
    assert found.design.weights.max() == weight
    assert next(iter(limit)) in of_kind(found, "bernoulli").broken_limits


def test_the_nearest_limits_in_a_refusal_can_be_met():
    rare = partial(plan, prevalence=0.002, trials=12)
    with pytest.raises(ValueError, match="max_pools is too low") as caught:
        rare(max_pools=10, min_sensitivity=0.98)
    pools, sensitivity = str(caught.value).split("max_pools=")[1].split(", or min_sensitivity=")
    assert rare(max_pools=int(pools), min_sensitivity=0.98).pools <= int(pools)
    assert rare(max_pools=10, min_sensitivity=float(sensitivity)).pools <= 10
    with pytest.raises(ValueError, match="max_pools is too low"):
        rare(max_pools=int(pools) - 1, min_sensitivity=0.98)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_pools": 10, "max_pool_size": 5}, "max_pools=24, or max_pool_size=12"),
        ({"min_sensitivity": 0.999}, "the assay sets the limit.*min_sensitivity=0.991"),
        ({"sample_volume": 4}, "sample_volume=10"),
        ({"test_cost": 2}, "both test_cost and hour_cost"),
        ({"test_cost": 0, "hour_cost": 0}, "above 0"),
        ({"test_cost": -1, "hour_cost": 9}, "0 or more"),
        ({"channels": 4}, "channels"),
        ({"channels": 8, "max_pools": 5}, "max_pools=8"),
        ({"channels": 8, "max_pools": 20, "max_pool_size": 6}, "max_pools=24, or max_pool_size=8"),
        ({"turned": True}, "turned"),
        ({"rounds": 1}, "rounds=1"),
        ({"rounds": 0}, "rounds"),
        ({"ct_cutoff": 0}, "ct_cutoff"),
        ({"transfer_volume": 0}, "transfer_volume"),
        ({"prevalence": 0}, "prevalence"),
        ({"prevalence": 2}, "write 2 in 100 as 0.02"),
        ({"prevalence": math.nan}, "prevalence"),
        ({"prevalence": {}}, "name each pathogen"),
        ({"prevalence": {"FluA": 0.01, "RSV": 2}}, "prevalence of RSV must"),
        ({"min_sensitivity": 95}, "write 95 in 100 as 0.95"),
        ({"max_pools": 0}, "max_pools"),
        ({"samples": 10**12}, "samples"),
        ({"readout": "melt"}, "readout"),
        ({"load_distribution": []}, "load_distribution"),
        ({"load_distribution": [1, 2]}, "finds no positive"),
        ({"decoder": "bayes"}, "decoder"),
    ],
)
def test_what_cannot_be_planned_is_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        plan(**options)


def test_progress_rises_to_its_total():
    seen = []
    plan(max_pools=24, trials=12, progress=lambda done, total: seen.append((done, total)))
    assert [done for done, _ in seen] == sorted(done for done, _ in seen)
    assert all(done < total for done, total in seen[:-1])
    assert seen[-1][0] == seen[-1][1] > 12


def test_a_panel_has_a_forecast_for_each_pathogen_and_one_list_of_retests():
    panel = {"FluA": 0.03, "RSV": 0.02}
    found = plan(samples=100, prevalence=panel, assay=UNDILUTED, max_weight=1)
    clear = 0.97 * 0.98
    assert (found.kind, set(found.design.pool_sizes)) == ("dorfman", {5})
    assert found.prevalence == pytest.approx(1 - clear)
    assert found.expected_retests == pytest.approx(100 * (1 - clear**5), rel=0.01)
    for name, prevalence in panel.items():
        own = found.pathogens[name]
        assert own.expected_retests == pytest.approx(100 * (1 - (1 - prevalence) ** 5), rel=0.01)
        assert found.at_twice_prevalence.pathogens[name].prevalence == 2 * prevalence
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_panel_of_one_is_planned_as_that_pathogen(in_24_pools):
    found = plan(max_pools=24, prevalence={"FluA": 0.02})
    assert (found.design, in_24_pools.pathogens) == (in_24_pools.design, None)
    assert found.exact_recovery_interval == pytest.approx(in_24_pools.exact_recovery_interval)


def test_with_counted_molecules_a_retest_is_another_draw():
    assay = ps.Assay(detection="poisson", lod=100, load_mean=2, load_sd=0)
    found = plan(
        samples=100,
        prevalence=0.001,
        assay=assay,
        max_weight=1,
        min_sensitivity=0.4,
        ct_cutoff=None,
    )
    assert (found.kind, set(found.design.pool_sizes)) == ("dorfman", {5})
    assert found.sensitivity == pytest.approx((1 - 20**-0.2) * 0.95, abs=0.002)
    assert of_kind(found, "individual").sensitivity == pytest.approx(0.95)


def test_without_an_aim_no_single_slip_can_name_the_wrong_person():
    question = {"samples": 300, "prevalence": 0.012}
    safe = plan(**question)
    assert safe.kind == "balanced"
    assert not mistakable_samples(safe.design)
    assert "min_sensitivity" in safe.notes[-1]
    for aim in ({"min_sensitivity": safe.min_sensitivity}, {"confirm": True}):
        fewer = plan(**question, **aim)
        assert fewer.pools < safe.pools
        assert mistakable_samples(fewer.design)


def test_the_costs_decide_between_tests_and_hours():
    question = {"samples": 192, "prevalence": 0.01, "assay": UNDILUTED, "hour_cost": 60}
    dear, cheap = (plan(**question, test_cost=cost) for cost in (100, 1))
    assert (dear.kind, cheap.kind) == ("balanced", "dorfman")
    # By hand, a transfer takes 10 s with its tip, and picking out a tube 15 s.
    assert cheap.hours == pytest.approx((192 * 10 + cheap.expected_retests * 25) / 3600)
    assert cheap.cost == pytest.approx(cheap.expected_tests + 60 * cheap.hours)
    free = plan(**question, test_cost=0.01)
    assert free.kind == "individual"
    assert "does not pay" in free.notes[0]


@pytest.mark.parametrize(
    ("samples", "channels"), [(192, 8), (187, 8), (5, 8), (190, 12), (400, 96)]
)
def test_every_scheme_suits_the_pipette(samples, channels):
    found = plan(
        samples=samples, prevalence=0.01, channels=channels, min_sensitivity=0.9, trials=12
    )
    for each in (found, *found.alternatives):
        assert each.design.n_samples == samples
        assert each.strokes == strokes(each.design, channels)


@pytest.mark.parametrize("confirm", [False, True])
def test_a_third_round_is_forecast_as_the_lab_would_run_it(confirm):
    limits = {"max_weight": 1, "max_pools": 10, "max_pool_size": 12, "min_sensitivity": 0.9}
    found = plan(assay=UNDILUTED, rounds=3, confirm=confirm, trials=40, decoder=None, **limits)
    two_rounds = found.alternatives[0]
    assert (found.kind, found.rounds, two_rounds.rounds) == ("dorfman", 3, 2)
    assert found.expected_tests < 0.9 * two_rounds.expected_tests
    design, tests = found.design, []
    for day in range(60):
        run, later = ps.simulate(design, UNDILUTED, prevalence=0.02, seed=day), []
        while pools := ps.next_round(
            ps.decode(design, run.results, found.decoder, rounds=later, confirm=confirm)
        ):
            loads = run.loads[[design.sample_ids.index(each) for each in pools.sample_ids]]
            later.append((pools, ps.simulate(pools, UNDILUTED, loads=loads, seed=day).results))
        tests.append(sum(each.n_pools for each, _ in later))
    error = np.std(tests) / math.sqrt(len(tests))
    assert found.expected_retests == pytest.approx(np.mean(tests), abs=3 * error)


def test_a_plan_says_when_one_swap_names_the_wrong_person():
    def warned(weight):
        found = plan(samples=40, max_pools=24, max_weight=weight, assay=UNDILUTED, trials=12)
        return any("wrong person" in note for note in found.notes)

    assert [warned(2), warned(3)] == [True, False]


def test_the_default_decoder_is_bayes_with_the_assay():
    assay = ps.Assay(lod=10)
    found = ps.plan(samples=40, prevalence=0.02, assay=assay, max_pools=12, readout="ct", trials=4)
    assert found.decoder == ps.decoders.Bayes(assay=assay)
    assert found.exact_recovery > 0.5


def test_the_plot_marks_every_design(in_24_pools):
    axes = plot_tradeoff(in_24_pools).axes[0]
    points = {line.get_label().split(" (")[0]: line.get_xydata() for line in axes.lines}
    for each in (in_24_pools, *in_24_pools.alternatives):
        assert points[each._title].tolist() == [[each.expected_tests, 100 * each.sensitivity]]


def test_a_plan_that_saves_nothing_says_so():
    crowded = plan(samples=40, prevalence=0.3, max_pools=5, progress=False)
    assert crowded.expected_tests > 40
    assert any("more tests than testing each sample alone" in note for note in crowded.notes)
