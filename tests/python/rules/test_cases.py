"""Made-up days on which a release misread a file."""

import pytest

from paths import CASES
from poolsieve import lab
from poolsieve.io import InputError

DAY, TYPED = CASES / "day", CASES / "typed"
FIRST_POOL = [f"V0{n}" for n in range(1, 6)]


def day(export="pools.csv", *retests, **options):
    files = {"retests": [DAY / each for each in retests], "settings": DAY / "lab.toml"}
    return lab.decode(DAY / "design.json", DAY / export, **files, **options)


def alarms(decoded):
    return [(each.code, each.severity) for each in decoded.findings if each.severity != "note"]


def test_a_sound_day_is_quiet():
    assert (day().retest, alarms(day())) == (FIRST_POOL, [])


def test_a_retest_that_suppressed_its_control_counts():
    decoded = day("pools.csv", "ret_ic_outcompeted.csv")
    assert (decoded.positive, decoded.retest, alarms(decoded)) == (["V01"], [], [])


def test_a_late_internal_control_clears_nobody():
    decoded = day("ic_late.csv")
    assert decoded.retest == ["V06", "V07", "V08", "V09", "V10"]
    assert alarms(decoded) == [("internal-control-failed", "check")]


def test_a_late_positive_control_fails_by_the_labs_range():
    assert (day("pc_late.csv").retest, alarms(day("pc_late.csv"))) == ([], [])
    decoded = day("pc_late.csv", positive_control_range=[25, 29])
    assert (len(decoded.retest), alarms(decoded)) == (20, [("positive-control-failed", "stop")])


def test_the_labs_control_wells_count_on_a_retest_plate():
    decoded = day("pools.csv", "ret_nocontrols_unnamed.csv")
    assert (decoded.positive, decoded.retest) == ([], FIRST_POOL)
    stops = {code for code, severity in alarms(decoded) if severity == "stop"}
    assert stops == {"negative-control-amplified", "positive-control-failed"}


def test_a_clean_repeat_replaces_a_contaminated_retest_plate():
    assert day("pools.csv", "ret_ntc_amplified.csv").retest == ["V01", "V02"]
    decoded = day("pools.csv", "ret_ntc_amplified.csv", "ret_rerun_clean.csv")
    assert (decoded.positive, decoded.retest, alarms(decoded)) == (["V01"], [], [])


def test_the_pools_cutoff_does_not_reach_retests_that_have_their_own():
    decoded = day("pools.csv", "ret_weak_second.csv", ct_cutoff=35, single_ct_cutoff=38)
    assert decoded.positive == ["V01", "V02"]


def test_two_instruments_with_two_dyes():
    folder = DAY / "two_instruments"
    exports = sorted(folder.glob("wed_*"))
    decoded = lab.decode(folder / "design.json", exports, target="M", control_target="IC")
    assert alarms(decoded) == []
    assert 0 < len(decoded.retest) < 100


def test_a_failed_positive_control_under_another_name():
    decoded = lab.decode(DAY / "dec_design.csv", DAY / "dec_control_names.csv")
    assert decoded.retest == ["S1", "S2", "S3", "S4"]
    assert ("positive-control-failed", "stop") in alarms(decoded)


def typed(retests, **options):
    files = TYPED / "design.json", TYPED / "export.csv"
    return lab.decode(*files, retests=TYPED / retests, target="N", control_target="IC", **options)


@pytest.mark.parametrize(
    ("name", "column", "call"),
    [
        ("retest-column-ignored.csv", "retest result", "positive"),
        ("retest-ct-column-ignored.csv", "retest", "positive"),
        ("retest-final-invalid.csv", "final result", "retest"),
    ],
)
def test_a_second_column_of_retests_is_asked_about(name, column, call):
    with pytest.raises(InputError, match=repr(column)) as caught:
        typed(name)
    option, (use, leave) = caught.value.option, caught.value.choices
    assert "T1007" in getattr(typed(name, **{option: use}), call)
    assert "T1007" not in typed(name, **{option: leave}).positive


def test_a_failure_beside_a_ct_is_read():
    assert "T1007" in typed("retest-qc-fail.csv").retest
    decoded = lab.decode(TYPED / "design.json", TYPED / "pools-qc-fail.csv")
    assert ("well-inconclusive", "check") in alarms(decoded)


def test_a_second_column_of_pools_is_asked_about():
    files = TYPED / "design.json", TYPED / "pools-repeat-column.csv"
    with pytest.raises(InputError, match="'repeat'"):
        lab.decode(*files)
    first, repeated = (lab.decode(*files, value_column=each) for each in ("ct", "repeat"))
    assert set(first.positive) < {*repeated.positive, *repeated.retest}
