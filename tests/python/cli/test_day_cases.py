"""Small days on which a wrong call is easy to make. 20 samples in 4 pools of 5; P1 is at Ct 24."""

import csv
import io
import json

import pytest

import poolsieve as ps
from command_line import run
from paths import CASES

DAY, TYPED = CASES / "day", CASES / "typed"
D = ("decode", DAY / "design.json", "--settings", DAY / "lab.toml")
FIRST_POOL = ["V01", "V02", "V03", "V04", "V05"]


class Decoded:
    def __init__(self, *arguments):
        self.json = json.loads(run(*arguments, "--format", "json").out)
        table = csv.DictReader(io.StringIO(run(*arguments, "--format", "csv").out))
        self.rows = {row["sample"]: row for row in table}
        self.stops = {f["code"] for f in self.json["findings"] if f["severity"] == "stop"}
        self.codes = {finding["code"] for finding in self.json["findings"]}
        for call in ("positive", "retest", "negative"):
            assert self.json[call] == [n for n, row in self.rows.items() if row["call"] == call]
            setattr(self, call, self.json[call])

    def carrying(self, code):
        return [name for name, row in self.rows.items() if code in row["findings"].split()]


def with_retests(*names, pools=DAY / "pools.csv", more=()):
    return Decoded(*D, pools, *(w for n in names for w in ("--retests", DAY / f"{n}.csv")), *more)


def test_a_positive_plain_pool_is_quiet():
    decoded = with_retests()
    assert (decoded.retest, decoded.json["warnings"]) == (FIRST_POOL, [])
    assert {row["basis"] for row in decoded.rows.values()} == {"pooled"}


def test_a_row_without_a_column_is_not_cleared(tmp_path):
    design = ps.designs.array(samples=96, rows=8, columns=12)
    ps.write_design(design, tmp_path / "grid.json")
    decoded = Decoded("decode", tmp_path / "grid.json", DAY / "grid_one_row.csv")
    (row,) = [pool for pool in range(8) if design.sample_ids[12 * pool] in decoded.retest]
    assert decoded.retest == list(design.sample_ids[12 * row : 12 * row + 12])


def test_six_weak_positives_do_not_pass_for_background():
    decoded = Decoded("decode", TYPED / "design.json", TYPED / "six-weak-positives.csv")
    assert not {"T1007", "T1016", "T1017", "T1022", "T1073", "T1076"} & set(decoded.negative)


def test_a_weak_retest_cannot_explain_a_strong_pool():
    decoded = with_retests("ret_weak_only")
    assert (decoded.positive, decoded.retest) == (["V02"], ["V01", "V03", "V04", "V05"])
    own = decoded.rows["V02"]
    assert (own["measured_ct"], own["estimated_ct"], own["basis"]) == ("36.9", "36.9", "alone")
    assert decoded.stops == {"pool-left-unexplained"}
    assert set(decoded.retest) <= set(decoded.carrying("pool-left-unexplained")) <= set(FIRST_POOL)


def test_negative_retests_clear_only_a_pool_near_the_limit(tmp_path):
    assert with_retests("ret_allneg").retest == FIRST_POOL
    (tmp_path / "weak.csv").write_text((DAY / "pools.csv").read_text().replace("24.0", "37.2"))
    assert len(with_retests("ret_allneg", pools=tmp_path / "weak.csv").negative) == 20


def test_an_accepted_stop_is_lifted_and_recorded():
    reason = "P1 was contaminated, CAPA=17"
    decoded = with_retests("ret_allneg", more=["--accept", f"pool-left-unexplained={reason}"])
    assert (len(decoded.negative), decoded.stops) == (20, set())
    assert decoded.json["accepted"] == {"pool-left-unexplained": reason}


@pytest.mark.parametrize("code", ["pool-left-unexplained", "no-such-code"])
def test_accepting_a_stop_that_is_not_there_is_refused(code):
    assert f"--accept {code}" in run(*D, DAY / "pools.csv", "--accept", code, expect=2).err


@pytest.mark.parametrize("name", ["ret_one_not_done", "ret_invalid"])
def test_a_positive_by_elimination_says_so_and_can_be_held_for_confirmation(name, tmp_path):
    own = with_retests(name).rows["V01"]
    assert (own["call"], own["basis"], own["measured_ct"]) == ("positive", "pooled", "")
    assert with_retests(name, more=["--confirm"]).retest == ["V01"]
    settings = tmp_path / "lab.toml"
    settings.write_text((DAY / "lab.toml").read_text() + "\n[calls]\nconfirm = true\n")
    assert with_retests(name, more=["--settings", settings]).retest == ["V01"]
    assert with_retests(name, more=["--settings", settings, "--no-confirm"]).positive == ["V01"]


def test_a_target_that_amplified_counts_whatever_its_control_did():
    own = with_retests("ret_ic_outcompeted", more=["--confirm"]).rows["V01"]
    assert (own["call"], own["basis"], own["measured_ct"]) == ("positive", "alone", "20.8")


def test_a_late_internal_control_clears_nobody():
    decoded = with_retests(pools=DAY / "ic_late.csv")
    inhibited = ["V06", "V07", "V08", "V09", "V10"]
    assert set(inhibited) <= set(decoded.retest)
    assert inhibited in [decoded.carrying(code) for code in decoded.codes]


def test_the_positive_control_is_shown_and_held_to_its_range():
    def control(*more):
        decoded = with_retests(pools=DAY / "pc_late.csv", more=more)
        (own,) = (each for each in decoded.json["controls"] if each["kind"] == "positive")
        return own["ct"], own["passed"], bool(decoded.negative)

    assert control() == (37.9, True, True)
    assert control("--positive-control-range", "25-29") == (37.9, False, False)


def test_the_labs_control_wells_count_on_a_retest_plate():
    decoded = with_retests("ret_nocontrols_unnamed")
    assert decoded.retest == FIRST_POOL
    assert len(decoded.negative) == 15
    assert decoded.stops


def test_a_valid_repeat_replaces_a_failed_plate():
    assert with_retests("ret_ntc_amplified").stops
    decoded, alone = (
        with_retests("ret_ntc_amplified", "ret_rerun_clean"),
        with_retests("ret_rerun_clean"),
    )
    assert (decoded.positive, decoded.retest, decoded.stops) == (alone.positive, [], set())


def test_a_target_may_have_another_dye_on_another_instrument():
    folder = DAY / "two_instruments"
    (design,) = (path for path in folder.iterdir() if path.stem == "design")
    exports = sorted(path for path in folder.iterdir() if path != design)
    decoded = Decoded("decode", design, *exports, "--target", "M", "--control-target", "IC")
    assert decoded.json["missing_pools"] == []


def test_a_failed_control_under_an_unknown_name_leaves_no_negatives():
    assert Decoded("decode", DAY / "dec_design.csv", DAY / "dec_control_names.csv").negative == []


@pytest.mark.parametrize("listed", ["T1020,T9999", "T1020,", "T1O20", TYPED / "exclude-typo.csv"])
def test_an_excluded_id_that_is_not_in_the_design_is_refused(listed):
    arguments = TYPED / "design.json", TYPED / "export.csv", "--target", "N"
    run("decode", *arguments, "--control-target", "IC", "--exclude", listed, expect=2)
