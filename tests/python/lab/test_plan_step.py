import threading

import pytest

import poolsieve as ps
from poolsieve import lab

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
    with pytest.raises(ValueError, match="needs the prevalence"):
        lab.plan(**QUICK)
