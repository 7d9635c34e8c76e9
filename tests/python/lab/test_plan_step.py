import threading

import numpy as np
import pytest

import poolsieve as ps
from paths import ROOT
from poolsieve import lab
from racks import scan

CASES = ROOT / "tests/python/cases"
QUICK = {"samples": 40, "max_weight": 1, "trials": 4}


def test_the_settings_fill_in_what_the_arguments_leave_out():
    assay = ps.Assay(lod=250, detection="poisson")
    settings = lab.Settings(
        assay=assay,
        prevalence=0.02,
        max_pool_size=4,
        controls=["A1"],
        pathogens={"Flu": ["A", "B"]},
    )
    outcome = lab.plan(**QUICK, settings=settings, max_pool_size=5)
    direct = ps.plan(**QUICK, assay=assay, prevalence={"Flu": 0.02}, max_pool_size=5)
    assert outcome.plan == direct
    assert outcome.design.layout.pool_wells[0].name == "A2"
    assert "amplifies 95% of the time" in outcome.advice[-1]
    assert [row["pathogen"] for row in outcome.records()[:2]] == [None, "Flu"]


def test_the_smallest_volume_less_the_dead_volume_limits_the_weight(tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text(
        "\n".join(["barcode,volume", "B0,90", "B1,45", *(f"C{j},500" for j in range(38))])
    )
    settings = lab.Settings(volume=15, dead_volume=10)
    outcome = lab.plan(
        sample_sheet=sheet, prevalence=0.02, max_pools=16, settings=settings, trials=4
    )
    assert outcome.design.weights.max() == 2
    assert [finding.code for finding in outcome.findings][-1] == "fragile-design"
    assert not set(outcome.warnings) & set(outcome.advice)
    outcome.write(tmp_path / "design.json")
    assert ps.read_design(tmp_path / "design.json").sample_ids[1] == "B1"
    with pytest.raises(ValueError, match=r"sheet\.csv"):
        outcome.write(sheet, overwrite=True)


def test_raising_from_progress_cancels_the_work():
    class Cancelled(Exception):
        pass

    calls, before = [], threading.active_count()

    def progress(done, total):
        calls.append(threading.current_thread())
        raise Cancelled

    with pytest.raises(Cancelled):
        lab.plan(samples=40, prevalence=0.02, max_pools=16, trials=10**6, progress=progress)
    assert calls == [threading.current_thread()]
    assert threading.active_count() == before


def test_a_plan_needs_a_prevalence():
    with pytest.raises(ValueError, match="prevalence"):
        lab.plan(**QUICK)


def test_the_plan_knows_the_labs_cutoff():
    day = CASES / "day"
    question = {"settings": day / "cut35.toml", "samples": 380, "prevalence": 0.01}
    question["loads"] = day / "past.csv"
    with pytest.raises(ValueError, match="by Ct 35"):
        lab.plan(**question, min_sensitivity=0.9)
    assert lab.plan(**question, min_sensitivity=0.9, ct_cutoff=40).plan.sensitivity > 0.9
    cts = np.loadtxt(day / "past.csv", skiprows=1)
    fives = lab.plan(**question, max_pools=76).plan
    assert set(fives.design.pool_sizes) == {5}
    assert fives.sensitivity == pytest.approx(np.mean(cts + 3.32 * np.log10(5) <= 35), abs=0.02)


def test_the_default_cutoff_is_40_in_every_front():
    late = {**QUICK, "prevalence": 0.02, "assay": ps.Assay(ct_at_lod=43)}
    assert lab.plan(**late).plan == lab.plan(**late, ct_cutoff=40).plan == ps.plan(**late)
    assert ps.plan(**late).sensitivity < ps.plan(**late, ct_cutoff=None).sensitivity - 0.01


def test_a_lab_that_confirms_is_not_warned_of_a_fragile_design():
    def codes(**options):
        question = {"samples": 40, "prevalence": 0.02, "max_pools": 16, "max_weight": 2}
        return [each.code for each in lab.plan(**question, trials=4, **options).findings]

    assert (codes(), codes(confirm=True)) == (["fragile-design"], [])


def test_a_robot_takes_longer_than_a_hand():
    hand, robot = (
        lab.plan(**QUICK, prevalence=0.02, settings=lab.Settings(robot=name)).plan
        for name in ("sheet", "ot2")
    )
    assert robot.hours > 1.5 * hand.hours


@pytest.mark.parametrize("channels", [8, 12, 96])
@pytest.mark.parametrize("aim", [{"max_weight": 1}, {"max_pools": 96}])
def test_the_forecast_is_for_the_tubes_as_they_stand(tmp_path, channels, aim):
    racks = ("R1", "R2", "R3")
    gaps = {(r, f"{row}{c}"): "NO TUBE" for r in racks for row in "DEFGH" for c in range(1, 13)}
    gaps |= {("R2", f"{row}4"): "NO TUBE" for row in "ABC"}
    outcome = lab.plan(
        sample_sheet=scan(tmp_path, racks, gaps),
        prevalence=0.02,
        channels=channels,
        trials=4,
        **aim,
    )
    schemes = {each.kind: each for each in (outcome.plan, *outcome.plan.alternatives)}
    assert schemes["individual"].expected_tests == 105
    assert np.array_equal(outcome.plan.design.to_matrix(), outcome.design.to_matrix())
    worklist = lab.worklist(outcome.design, robot="sheet")
    assert outcome.plan.strokes == worklist.effort.tips / channels


@pytest.mark.parametrize(
    "routine", [{"robot": "sheet"}, {"robot": "flex", "tip_per": "sample", "mix": 3}]
)
def test_the_hours_of_a_plan_are_those_of_its_worklist(routine):
    settings = lab.Settings(channels=8, **routine)
    outcome = lab.plan(samples=96, prevalence=0.002, max_pools=48, trials=4, settings=settings)
    assert outcome.design.weights.max() > 1
    later = outcome.plan.expected_retests * (15 + (10 if routine["robot"] == "sheet" else 22))
    minutes = lab.worklist(outcome.design, settings=settings).effort.minutes
    assert outcome.plan.hours * 3600 == pytest.approx(minutes * 60 + later)


@pytest.mark.parametrize("channels", [1, 8])
def test_the_labs_pool_size_is_in_the_table(channels):
    settings = lab.Settings(pool_size=5, channels=channels, assay=ps.Assay(lod=1e-9))
    plan = lab.plan(samples=200, prevalence=0.01, max_weight=1, settings=settings).plan
    assert plan.design.pool_sizes.max() > 5
    assert plan.alternatives[0].expected_tests == pytest.approx(40 + 200 * (1 - 0.99**5))


def test_the_labs_scheme_is_the_plan_and_its_later_rounds_are_forecast():
    settings = lab.Settings(scheme=[20, 5, 1], assay=ps.Assay(lod=1e-9, ct_at_lod=39))
    outcome = lab.plan(samples=200, prevalence=0.01, trials=60, settings=settings)
    assert (set(outcome.design.pool_sizes), outcome.plan.rounds) == ({20}, 3)
    closed_form = 10 + 40 * (1 - 0.99**20) + 200 * (1 - 0.99**5)
    assert outcome.plan.expected_tests == pytest.approx(closed_form, rel=0.05)


def test_a_scheme_that_misses_the_sensitivity_says_so():
    settings = lab.Settings(scheme=[40, 1], min_sensitivity=0.98)
    outcome = lab.plan(**QUICK, prevalence=0.01, settings=settings)
    assert outcome.plan.broken_limits == ("min_sensitivity",)
    assert "does not meet min_sensitivity" in outcome.advice[1]


def test_a_few_tubes_in_one_column_are_better_pooled_with_one_channel():
    advice = " ".join(lab.plan(samples=7, prevalence=0.01, channels=8).advice)
    assert "channels=1" in advice
    assert "does not pay" not in advice


def test_plain_pools_stay_small_when_pooling_does_not_pay():
    plan = lab.plan(**QUICK, prevalence=0.35).plan
    assert (plan.kind, plan.alternatives[0].design.pool_sizes.max()) == ("individual", 3)


def test_keeping_samples_together_is_refused_before_the_search(tmp_path):
    sheet = scan(tmp_path, extra={"farm": lambda rack, well: well[0]})
    with pytest.raises(ValueError, match="keep_together"):
        lab.plan(sample_sheet=sheet, prevalence=0.01, keep_together="farm", progress=pytest.fail)


def test_small_racks_are_refused_for_several_channels():
    with pytest.raises(ValueError, match="8x12"):
        lab.plan(**QUICK, prevalence=0.01, settings=lab.Settings(channels=8, rack_shape="4x6"))


def test_the_plan_says_that_it_leaves_out_the_samples_tested_alone(tmp_path):
    sheet = scan(tmp_path, extra={"urgent": lambda rack, well: "yes" * (well in ("A1", "C3"))})
    outcome = lab.plan(sample_sheet=sheet, prevalence=0.01, max_weight=1, test_alone="urgent")
    assert outcome.design.n_pools == outcome.plan.pools + 2
    assert outcome.advice[-2].endswith("alone: 2.")


@pytest.mark.parametrize("plate_size", [96, 384])
def test_a_plan_says_when_its_pools_overflow(plate_size):
    outcome = lab.plan(**QUICK, prevalence=0.002, plate_size=plate_size)
    assert any("max_pool_size=11" in note for note in outcome.notes) == (plate_size == 384)
