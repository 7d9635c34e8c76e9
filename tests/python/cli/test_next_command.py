import csv
import io
import json
from pathlib import Path

import pytest

import poolsieve as ps
from command_line import run
from poolsieve import lab
from poolsieve.io._marks import fingerprint

FIRST = ("design.json", "export.csv")
SECOND = (*FIRST, "--round", "round2.json=export2.csv")


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def calls(*arguments):
    return json.loads(run("decode", *arguments, "--format", "json").out)


def codes(*arguments):
    return {each["code"] for each in calls(*arguments)["findings"] if each["severity"] != "note"}


def make_design(name, prefix, samples, volume=500):
    wells = ps.layout.well_names(96)
    lines = [f"{prefix}{j:03},Rack{j // 96 + 1},{wells[j % 96]},{volume}\n" for j in range(samples)]
    Path("sheet.csv").write_text("barcode,plate,well,volume\n" + "".join(lines))
    shape = "--kind", "dorfman", "--pool-size", 10, "--controls", "H11,H12"
    run("design", "--sample-sheet", "sheet.csv", *shape, "--out", name, "--force")


def write_truth(name, prefix, loads):
    Path(name).write_text("sample,load\n" + "".join(f"{prefix}{j:03},{x}\n" for j, x in loads))


@pytest.fixture(autouse=True)
def day(tmp_path, monkeypatch):
    """300 samples in pools of 10, with four positives and their second round."""
    monkeypatch.chdir(tmp_path)
    make_design("design.json", "A", 300)
    write_truth("truth.csv", "A", [(12, 1e8), (57, 3e6), (150, 2e5), (299, 3e7)])
    run("simulate", "design.json", "--from-truth", "truth.csv", "--out", "export.csv")
    ran = run("next", *FIRST, "--out", "round2.json")
    run("simulate", "round2.json", "--from-truth", "truth.csv", "--out", "export2.csv")
    return ran


def test_a_day_ends_with_the_true_calls_in_fewer_tests(day):
    assert "Testing each listed sample alone would take 40" in day.err
    given, tests = [*SECOND, "--confirm"], ps.read_design("round2.json").n_pools
    run("next", *given, "--out", "round3.json")
    third = ps.read_design("round3.json")
    assert (third.origin["round"], set(third.pool_sizes)) == (3, {1})
    run("simulate", "round3.json", "--from-truth", "truth.csv", "--out", "export3.csv")
    given += ["--round", "round3.json=export3.csv"]
    final = calls(*given)
    assert (final["positive"], len(final["negative"])) == (["A012", "A057", "A150", "A299"], 296)
    assert [each["tests"] for each in final["rounds"]] == [30, tests, third.n_pools]
    assert tests + third.n_pools < 30
    assert all(row["basis"] == "alone" and row["measured_ct"] for row in final["calls"])
    assert final["warnings"] == []
    assert "Nothing is left" in run("next", *given, "--out", "round4.json").err
    assert not Path("round4.json").exists()
    assert "round-absent" in codes(*FIRST, *given[-2:])


def test_the_same_inputs_give_the_same_file_and_no_file_is_replaced_unasked():
    run("next", *FIRST, "--out", "again.json")
    assert Path("again.json").read_bytes() == Path("round2.json").read_bytes()
    assert "--force" in run("next", *FIRST, "--last", "--out", "again.json", expect=2).err
    run("next", *SECOND, "--out", "round2.json", "--force", expect=2)
    assert ".json" in run("next", *FIRST, "--out", "round.csv", expect=2).err


@pytest.mark.parametrize("options", [[], ["--last"]])
def test_the_worklist_takes_each_sample_from_its_own_rack(options):
    run("next", *FIRST, *options, "--out", "own.json")
    first, later = ps.read_design("design.json"), ps.read_design("own.json")
    places = dict(zip(first.sample_ids, first.layout.sample_wells, strict=True))
    transfers = lab.worklist(later, robot="csv").worklist.transfers
    assert len(transfers) == later.n_memberships
    assert all(each.source == places[each.sample] for each in transfers)
    assert set(later.layout.sample_volumes) == {490}


def test_a_tube_is_pooled_only_while_enough_stays_for_a_test_alone():
    def chosen(held):
        return lab.next_round(lab.decode(*FIRST), sample_volume=held, volume=100, dead_volume=50)

    assert chosen(450).design.weights.max() == 2
    assert chosen(449).design.weights.max() == 1
    assert chosen(349).design.pool_sizes.max() == 1
    with pytest.raises(TypeError, match="robot"):
        lab.next_round(lab.decode(*FIRST), robot="csv")
    empty = chosen(249)
    assert (empty.design, [each.code for each in empty.findings]) == (None, ["too-little-left"])


def test_a_round_without_results_is_waiting():
    waiting = calls(*FIRST, "--round", "round2.json")
    assert (len(waiting["waiting"]), waiting["retest"], len(waiting["negative"])) == (40, [], 260)
    assert "Waiting: 40" in run("decode", *FIRST, "--round", "round2.json").out
    assert "waiting" in run("next", *FIRST, "--round", "round2.json").err


def test_a_plate_is_waiting_until_its_export_comes_and_can_be_replaced_alone():
    make_design("big.json", "A", 1000)
    table = run("simulate", "big.json", "--from-truth", "truth.csv").out.splitlines(keepends=True)
    Path("one.csv").write_text("".join(table[:95]))
    Path("two.csv").write_text("".join([table[0], *table[95:]]))
    early = calls("big.json", "one.csv")
    assert (len(early["waiting"]), len(early["retest"])) == (60, 40)
    assert "no-readable-pool" not in codes("big.json", "one.csv")
    assert lab.next_round(lab.decode("big.json", "one.csv")).design.n_samples == 40
    Path("failed.csv").write_text(Path("two.csv").read_text() + "Positive control,Undetermined\n")
    assert len(calls("big.json", "one.csv", "failed.csv")["retest"]) == 100
    assert len(calls("big.json", "one.csv", "two.csv")["retest"]) == 40


def test_a_round_of_another_run_is_refused():
    make_design("other.json", "A", 290)
    run("simulate", "other.json", "--k", 1, "--out", "other.csv")
    refused = run("decode", "other.json", "other.csv", *SECOND[2:], expect=2).err
    assert "round2.json: this round belongs to another run" in refused
    assert "--round" in run("decode", "round2.json", "export2.csv", expect=2).err
    assert "--from-truth" in run("simulate", "round2.json", "--k", 1, expect=2).err
    assert "two rounds" in run("decode", *FIRST, "--round", "round2.json=export.csv", expect=2).err
    run("decode", *FIRST, "--round", "=export.csv", expect=2)


@pytest.mark.parametrize("names", ["marked", "plain", "none"])
def test_one_export_serves_two_runs_quietly(names):
    make_design("tomorrow.json", "B", 500)
    write_truth("truth2.csv", "B", [(3, 1e7)])
    run("next", *FIRST, "--share-plate", "tomorrow.json", "--out", "guest.json")
    lines = ["Well,Sample,Cq\n"]
    for file, truth in (("tomorrow.json", "truth2.csv"), ("guest.json", "truth.csv")):
        design = ps.read_design(file)
        read = rows(run("simulate", file, "--from-truth", truth).out)
        for well, row in zip(design.layout.pool_wells, read, strict=True):
            name = {"marked": f"{row['pool']}_{fingerprint(design)}", "plain": row["pool"]}
            lines.append(f"{well.name},{name.get(names, '')},{row['ct']}\n")
    assert len({line.split(",")[0] for line in lines}) == len(lines)
    Path("both.csv").write_text("".join(lines))
    told = ["--shared-with", "guest.json"] * (names == "none")
    host, guest = (
        calls("tomorrow.json", "both.csv", *told),
        calls(*FIRST, "--round", "guest.json=both.csv"),
    )
    assert host["warnings"] == guest["warnings"] == []
    assert (len(host["retest"]), guest["positive"]) == (10, calls(*SECOND)["positive"])


def test_a_full_plate_cannot_be_shared():
    make_design("tomorrow.json", "B", 900)
    assert "only 4 free" in run("next", *FIRST, "--share-plate", "tomorrow.json", expect=2).err
    assert "this run" in run("next", *FIRST, "--share-plate", "design.json", expect=2).err


def test_a_wrong_tube_in_a_later_round_gives_its_result_to_that_tube():
    run("next", *FIRST, "--last", "--out", "alone.json")
    run("simulate", "alone.json", "--from-truth", "truth.csv", "--out", "alone.csv")
    slips = "--left-out", "A010=R2P1", "--put-in", "A200=R2P1"
    table = run("decode", *FIRST, "--round", "alone.json=alone.csv", *slips, "--format", "csv").out
    basis = {row["sample"]: row["basis"] for row in rows(table)}
    assert (basis["A010"], basis["A011"], basis["A200"]) == ("pooled", "alone", "alone")


def test_an_excluded_samples_own_well_counts_only_if_it_amplified():
    run("next", *FIRST, "--last", "--out", "alone.json")
    run("simulate", "alone.json", "--from-truth", "truth.csv", "--out", "alone.csv")
    content = calls(*FIRST, "--round", "alone.json=alone.csv", "--exclude", "A011,A012")
    assert (content["not_tested"], content["positive"][0]) == (["A011"], "A012")


def test_a_later_plate_can_be_read_as_rotated():
    header, *lines = Path("export2.csv").read_text().splitlines()
    pools, cts = zip(*(line.split(",") for line in lines), strict=True)
    Path("turned.csv").write_text(
        "\n".join([header, *map(",".join, zip(pools, cts[::-1], strict=True))])
    )
    turned = *FIRST, "--round", "round2.json=turned.csv", "--reorient-round"
    assert calls(*turned, "2=rotated")["positive"] == calls(*SECOND)["positive"]
    for wrong in ("3=rotated", "2=flipped"):
        assert "--reorient-round" in run("decode", *turned, wrong, expect=2).err


def test_a_sample_that_keeps_failing_is_given_up():
    rounds = []
    while (chosen := lab.next_round(lab.decode(*FIRST, rounds=rounds), last=True)).design:
        name = f"failed{len(rounds)}.csv"
        Path(name).write_text(
            "pool,ct\n" + "".join(f"{p},failed\n" for p in chosen.design.pool_ids)
        )
        rounds.append((chosen.design, name))
    assert (len(rounds), [each.code for each in chosen.findings]) == (3, ["still-unsettled"])


def test_a_scheme_can_be_a_setting():
    Path("lab.toml").write_text("[rounds]\nscheme = [10, 5, 1]\n")
    run("next", *FIRST, "--settings", "lab.toml", "--out", "fixed.json")
    assert ps.read_design("fixed.json").pool_sizes.tolist() == [5] * 8
    assert "--scheme" in run("next", *FIRST, "--scheme", "5,1", expect=2).err


def test_a_panel_goes_through_its_rounds():
    panel = "--pathogen", "Flu", "--pathogen", "RSV"
    run("simulate", "design.json", *panel, "--k", 2, "--out", "1.csv", "--truth", "both.csv")
    given = ["design.json", "1.csv", "--panel"]
    for n in (2, 3):
        run("next", *given, "--out", f"r{n}.json")
        if Path(f"r{n}.json").exists():
            run("simulate", f"r{n}.json", *panel, "--from-truth", "both.csv", "--out", f"{n}.csv")
            given += ["--round", f"r{n}.json={n}.csv"]
    assert ps.read_design("r2.json").pool_sizes.max() > 1
    final = {(row["sample"], row["pathogen"], row["call"]) for row in calls(*given)["calls"]}
    truth = rows(Path("both.csv").read_text())
    assert final == {(row["sample"], row["pathogen"], "positive") for row in truth}


def test_simulate_can_run_a_whole_day():
    said = run("simulate", "design.json", "--from-truth", "truth.csv", "--rounds", 2).err
    assert "30 + 40. In all: 70" in said
    assert "found: 4 of 4" in said


def test_a_round_of_another_day_with_the_same_design_settles_nobody():
    write_truth("today.csv", "A", [(12, 1e8), (31, 3e6), (77, 2e5), (200, 3e7)])
    run("simulate", "design.json", "--from-truth", "today.csv", "--out", "today1.csv")
    mixed = "design.json", "today1.csv", "--round", "round2.json=export2.csv"
    assert "round-of-another-day" in codes(*mixed)
    assert calls(*mixed)["positive"] == []
    assert set(calls(*mixed)["retest"]) >= set(calls("design.json", "today1.csv")["retest"])
    assert "round-of-another-day" not in codes(*SECOND, "--ct-cutoff", 30)


def test_two_second_rounds_get_a_warning():
    run("next", *FIRST, "--last", "--out", "other.json")
    assert "round-repeated" in codes(*SECOND, "--round", "other.json")


def test_two_rounds_on_one_shared_plate_have_different_names():
    make_design("tomorrow.json", "B", 100)
    make_design("second.json", "C", 200)
    write_truth("truth2.csv", "C", [(3, 1e7), (111, 1e6)])
    run("simulate", "second.json", "--from-truth", "truth2.csv", "--out", "second.csv")
    second, share = ("second.json", "second.csv"), ("--share-plate", "tomorrow.json")
    run("next", *FIRST, *share, "--out", "a.json")
    run("next", *second, *share, "--share-plate", "a.json", "--out", "b.json")
    lines = ["Well,Sample,Cq\n"]
    for file, truth in (("a.json", "truth.csv"), ("b.json", "truth2.csv")):
        read = rows(run("simulate", file, "--from-truth", truth).out)
        wells = ps.read_design(file).layout.pool_wells
        lines += [f"{w.name},{r['pool']},{r['ct']}\n" for w, r in zip(wells, read, strict=True)]
    Path("both.csv").write_text("".join(lines))
    a, b = calls(*FIRST, "--round", "a.json=both.csv"), calls(*second, "--round", "b.json=both.csv")
    assert a["warnings"] == b["warnings"] == []
    assert (a["positive"], b["positive"]) == (calls(*SECOND)["positive"], ["C003", "C111"])


def test_a_later_export_without_its_design_is_recognised():
    assert "--round" in run("decode", *FIRST, "export2.csv", expect=2).err
