"""Most of these plan with Scomp, which is quick; the search does not care which decoder it is."""

import math
import pickle
from functools import cache, partial

import numpy as np
import pytest
from scipy.stats import norm

import poolsieve as ps
from poolsieve.planning import _problem, _search, _trials, plot_tradeoff

UNDILUTED = ps.Assay(lod=1e-9, load_sd=0.5)


@pytest.fixture(scope="module", autouse=True)
def _build_each_design_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_search, "balanced", cache(_search.balanced))
        yield


def plan(**options):
    usual = {"samples": 120, "prevalence": 0.02, "decoder": ps.decoders.Scomp(), "trials": 60}
    return ps.plan(**usual | options)


def of_kind(found, kind):
    return next(each for each in (found, *found.alternatives) if each.kind == kind)


def plain_simulation(forecast, assay, trials, **options):
    """Exact recovery, sensitivity and retests, by counting, with each retest drawn."""
    exact = found = positives = retests = 0
    random = np.random.default_rng(0)
    parts = list((forecast.pathogens or {"": forecast}).values())
    for trial in range(trials):
        right, listed = True, set()
        for at, part in enumerate(parts):
            seed = (9 + at, trial)
            run = ps.simulate(part.design, assay, prevalence=part.prevalence, seed=seed, **options)
            decoding = ps.decode(part.design, run.results, part.decoder)
            lods = run.loads[decoding.retest] / assay.lod
            chances = 1 - 20**-lods if assay.detection == "poisson" else lods >= 1
            amplified = random.random(len(lods)) < chances * (1 - assay.false_negative)
            right &= set(decoding.support) == set(run.support)
            found += len(set(run.support) & {*decoding.positive, *decoding.retest[amplified]})
            positives += len(run.support)
            listed |= set(decoding.retest)
        exact += right
        retests += len(listed)
    return exact / trials, found / positives, retests / trials


@pytest.fixture(scope="module")
def usual():
    return plan(max_pools=24)


def test_a_plan_has_its_runners_up_and_baselines(usual):
    kinds = [each.kind for each in (usual, *usual.alternatives)]
    assert kinds == ["balanced"] * 3 + ["bernoulli", "dorfman", "individual"]
    assert usual.design.n_pools == usual.pools == 24
    assert usual.expected_tests == 24 + usual.expected_retests
    assert usual.tests_saved == pytest.approx(1 - usual.expected_tests / 120)
    assert usual.broken_limits == ()
    assert of_kind(usual, "individual").broken_limits == ("max_pools",)
    assert usual.at_twice_prevalence.prevalence == 0.04
    assert usual.at_twice_prevalence.exact_recovery < usual.exact_recovery
    alone = norm.cdf((6.39 - 2) / 1.83)
    assert usual.relative_sensitivity == pytest.approx(usual.sensitivity / alone)
    assert repr(pickle.loads(pickle.dumps(usual))) == repr(usual)


def test_a_seed_gives_one_plan_on_any_number_of_threads():
    one, three = (plan(min_sensitivity=0.9, trials=24, threads=count) for count in (1, 3))
    assert one == three
    assert plan(min_sensitivity=0.9, trials=24, seed=1) != one


@pytest.mark.parametrize(
    ("assay", "prevalence", "options"),
    [
        (ps.Assay(load_mean=5), 0.01, {}),
        (ps.Assay(false_positive=0.02, false_negative=0.03), 0.01, {}),
        (ps.Assay(), 0.01, {"load_distribution": [50, 800, 1e4, 1e6, 1e6, 1e8]}),
        (ps.Assay(detection="poisson", load_mean=3.5, load_sd=1), 0.01, {}),
        (ps.Assay(load_mean=5), {"FluA": 0.01, "RSV": 0.004}, {}),
    ],
)
def test_forecasts_agree_with_a_plain_simulation(assay, prevalence, options):
    found = plan(
        max_pools=24, max_weight=2, prevalence=prevalence, assay=assay, trials=150, **options
    )
    for forecast in (found, of_kind(found, "dorfman")):
        measured = plain_simulation(forecast, assay, 1000, **options)
        names = ("exact_recovery", "sensitivity", "expected_retests")
        # The slack is the plain simulation's own standard error.
        for name, value, slack in zip(names, measured, (0.015, 0.012, 0.25), strict=True):
            low, high = getattr(forecast, f"{name}_interval")
            assert low - slack <= value <= high + slack, (forecast, name)


def test_no_plate_that_chose_the_winner_is_in_its_forecast(monkeypatch):
    plates = []

    def recording(design, assay, **options):
        plates.append((design, options["seed"]))
        return ps.simulate(design, assay, **options)

    monkeypatch.setattr(_trials, "simulate", recording)
    monkeypatch.setattr(
        "poolsieve.planning._plan.forecast_all",
        lambda *args, real=ps.planning._plan.forecast_all: plates.append(None) or real(*args),
    )
    winner = plan(max_pools=24, trials=12)
    split = plates.index(None)
    choosing = {seed for _, seed in plates[:split]}
    forecasting = {seed for design, seed in plates[split + 1 :] if design is winner.design}
    assert choosing
    assert len(forecasting) == winner.trials + 1 == 13
    assert not choosing & forecasting


@pytest.mark.parametrize(("prevalence", "size"), [(0.01, 10), (0.05, 5)])
def test_dorfman_has_its_closed_form_when_nothing_is_diluted_away(prevalence, size):
    found = plan(samples=100, prevalence=prevalence, assay=UNDILUTED, max_weight=1, trials=150)
    assert (found.kind, set(found.design.pool_sizes)) == ("dorfman", {size})
    closed_form = 100 * (1 / size + 1 - (1 - prevalence) ** size)
    assert found.expected_tests == pytest.approx(closed_form, rel=0.02)
    assert found.sensitivity == pytest.approx(1)
    assert found.exact_recovery == pytest.approx((1 - prevalence) ** 100)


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
    with pytest.raises(ValueError, match="max_pools binds") as caught:
        rare(max_pools=10, min_sensitivity=0.98)
    pools, sensitivity = str(caught.value).split("met: max_pools ")[1].split(", or min_sensitivity")
    assert rare(max_pools=int(pools), min_sensitivity=0.98).pools <= int(pools)
    assert rare(max_pools=10, min_sensitivity=float(sensitivity)).pools <= 10
    with pytest.raises(ValueError, match="max_pools binds"):
        rare(max_pools=int(pools) - 1, min_sensitivity=0.98)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_pools": 10, "max_pool_size": 5}, "max_pools 24, or max_pool_size 12"),
        ({"min_sensitivity": 0.999}, "the assay binds.*min_sensitivity 0.991"),
        ({"sample_volume": 4}, "sample_volume binds"),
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


def test_a_panel_of_one_is_planned_as_that_pathogen(usual):
    found = plan(max_pools=24, prevalence={"FluA": 0.02})
    assert (found.design, usual.pathogens) == (usual.design, None)
    assert found.exact_recovery_interval == pytest.approx(usual.exact_recovery_interval)


def test_with_counted_molecules_a_retest_is_another_draw():
    assay = ps.Assay(detection="poisson", lod=100, load_mean=2, load_sd=0)
    found = plan(samples=100, prevalence=0.001, assay=assay, max_weight=1, min_sensitivity=0.4)
    assert (found.kind, set(found.design.pool_sizes)) == ("dorfman", {5})
    assert found.sensitivity == pytest.approx((1 - 20**-0.2) * 0.95, abs=0.002)
    assert of_kind(found, "individual").sensitivity == pytest.approx(0.95)


def test_a_design_that_cannot_win_takes_no_trials_of_the_search(monkeypatch):
    pools = set()

    def recording(design, assay, **options):
        pools.update([design.n_pools] if options["seed"][1] == _search._CHOOSING else [])
        return ps.simulate(design, assay, **options)

    monkeypatch.setattr(_trials, "simulate", recording)
    found = plan(samples=1000, prevalence=0.001, min_sensitivity=0.94)
    assert max(other.pools for other in found.alternatives if other.kind == "balanced") > max(pools)


def test_a_plan_says_when_one_swap_names_the_wrong_person():
    def warned(weight):
        found = plan(samples=40, max_pools=24, max_weight=weight, assay=UNDILUTED, trials=12)
        return any("wrong person" in note for note in found.notes)

    assert [warned(2), warned(3)] == [True, False]


def test_a_plate_on_which_a_positive_is_nearly_missed_gets_the_full_decoder(monkeypatch):
    design = ps.designs.balanced(samples=200, pools=8, weight=2, seed=1)
    problem = _problem.Problem(
        samples=200,
        prevalence=0.01,
        assay=ps.Assay(),
        readout="binary",
        past_loads=None,
        limits=_problem.Limits(),
        min_sensitivity=None,
    )
    used, bayes = [], ps.decoders.Bayes(retest_threshold=0.01)
    monkeypatch.setattr(_trials, "decode", lambda *args: used.append(args[2]) or ps.decode(*args))
    run = ps.simulate(design, loads=1e8 * (np.arange(200) == 5), seed=1)  # Some 7 are alike.
    _trials.Trials(problem, design, bayes, ()).decoded(run)
    assert [each is bayes for each in used] == [False]
    assert used.pop().retest_threshold == 0.01
    bayes = ps.decoders.Bayes(retest_threshold=0.15)
    _trials.Trials(problem, design, bayes, ()).decoded(run)
    assert [each is bayes for each in used] == [False, True]


def test_the_default_decoder_is_bayes_with_the_assay():
    assay = ps.Assay(lod=10)
    found = ps.plan(samples=40, prevalence=0.02, assay=assay, max_pools=12, readout="ct", trials=4)
    assert found.decoder == ps.decoders.Bayes(assay=assay)
    assert found.exact_recovery > 0.5


def test_the_plot_marks_every_design(usual):
    axes = plot_tradeoff(usual).axes[0]
    points = {line.get_label().split(" (")[0]: line.get_xydata() for line in axes.lines}
    for each in (usual, *usual.alternatives):
        assert points[each.name].tolist() == [[each.expected_tests, 100 * each.sensitivity]]


def test_a_plan_that_saves_nothing_says_so():
    crowded = plan(samples=40, prevalence=0.3, max_pools=5, progress=False)
    assert crowded.expected_tests > 40
    assert any("more tests than testing each sample alone" in note for note in crowded.notes)
