import csv
import dataclasses
import io
import json
import re
import subprocess
import sys

import pytest

import poolsieve as ps
from command_line import run
from exports import BARE, DESIGN, EXPORTS, save, text
from poolsieve.options import _decoding
from poolsieve.options._option import options_of

OWN_DESIGN = ("saffron", "splitting")
METHODS = [method for method in _decoding.METHODS if method not in OWN_DESIGN]


@pytest.fixture
def plate(tmp_path):
    """Saves a design and its Cts, and gives the start of the command."""

    def command(cts=(28, 0, 0, 0, 28.2, 0), design=DESIGN):
        ps.write_design(design, tmp_path / "design.json")
        rows = text([("pool", "ct"), *zip(design.pool_ids, cts, strict=True)])
        return ["decode", tmp_path / "design.json", save(tmp_path, rows, "results.csv")]

    return command


def calls(*arguments):
    return json.loads(run(*arguments, "--format", "json").out)


def choose(method):
    return ["--method", method, *(["--k", 1] if method == "score" else [])]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_one_positive_and_none_on_a_negative_plate(method, plate):
    assert calls(*plate(), *choose(method))["support"] == ["S2"]
    nothing = calls(*plate([0] * 6), *choose(method))
    assert nothing["support"] == nothing["positive"] == nothing["retest"] == []


def test_every_decoder_and_every_one_of_its_options_has_a_flag():
    assert set(_decoding.METHODS.values()) == set(ps.decoders.__all__) - {"Decoder"}
    groups = _decoding.CallRules, _decoding.Method, _decoding.MethodOptions
    flags = {"assay", *(name for group in groups for name in options_of(group))}
    for method in _decoding.METHODS.values():
        assert {f.name for f in dataclasses.fields(getattr(ps.decoders, method))} <= flags


def test_json_and_csv(plate):
    sources = tuple(ps.Well("Rack", f"C{n}") for n in range(1, 10))
    design = DESIGN.replace(
        sample_ids=["007", "=cmd", *BARE.sample_ids[2:]],
        layout=dataclasses.replace(DESIGN.layout, sample_wells=sources),
    )
    content = calls(*plate(design=design))
    assert (content["format_version"], content["method"]) == (1, "bayes")
    assert content["support"] == content["positive"] == ["=cmd"]
    assert content["retest"] == content["unexplained_pools"] == content["warnings"] == []
    (call,) = content["calls"]
    assert call["probability"] > 0.95
    assert call["estimated_ct"] == pytest.approx(28.1 - 1.58, abs=0.7)  # Three times stronger.
    rows = list(csv.reader(io.StringIO(run(*plate(design=design), "--format", "csv").out)))
    released = ["sample", "call", "probability", "estimated_ct", "plate", "well", "findings"]
    assert rows[0] == [*released, "measured_ct", "basis"]
    assert [row[:2] for row in rows[1:3]] == [["007", "negative"], ["'=cmd", "positive"]]
    assert (len(rows), rows[2][4:6]) == (10, ["Rack", "C2"])


def test_the_table_for_people(plate):
    design = DESIGN.replace(sample_ids=["[red]a\x1b[2J", *BARE.sample_ids[1:]])
    ran = run(*plate([28, 0, 0, 30, 0, "failed"], design), "--method", "scomp")
    assert ran.out == (
        "Positive: 1\n"
        "  sample         positive pools\n"
        "  -------------  --------------\n"
        "  [red]a\\x1b[2J  2 of 2\n"
        "\nRetest: 1, alone or in a next round\n"
        "  sample  positive pools\n"
        "  ------  ------------------\n"
        "  S3      1 of 2 (1 missing)\n"
        "\nUnexplained pools: none\n"
        "\nNegative: 7 of 9 samples\n"
    )
    stray = run(*plate([0, 31.44, 0, 0, 0, 0]), "--method", "scomp").out
    assert "Unexplained pools: 1" in stray
    assert "P2    31.4  Pools1 A2" in stray


def test_it_says_how_the_files_were_read(plate, tmp_path):
    export = save(tmp_path, EXPORTS["quantstudio txt"](), "run.txt")
    err = run(*plate()[:2], export, "--target", "n1", "--ct-cutoff", 35).err
    for part in (
        "9 samples in 6 pools",
        "'CT'",
        "by name",
        "'N1'",
        "above 35",
        "2 positive, 4 neg",
    ):
        assert part in err


def test_warnings_on_every_file_reach_the_terminal_the_json_and_the_report(tmp_path):
    design = save(tmp_path, "1 1\n0 1\n", "design.txt")
    results = save(tmp_path, "pool,ct\nP1,30\nP2,0\nNTC,33\n")
    retests = save(tmp_path, "sample,ct\nS1,29\nS2,failed\n", "retests.csv")
    report = tmp_path / "report.html"
    ran = run(
        "decode", design, results, "--retests", retests, "--report", report, "--format", "json"
    )
    for place in (ran.err, " ".join(json.loads(ran.out)["warnings"]), report.read_text("utf-8")):
        for warning in ("NEGATIVE CONTROL AMPLIFIED", "is square", "Retests: Failed"):
            assert warning in place
    assert "--orientation samples" in ran.err


@pytest.mark.parametrize("method", ["bayes", "scomp"])
def test_retests_give_the_final_calls(method, plate, tmp_path):
    command = [*plate([28, 28, 0, 28, 28, 0]), "--method", method]
    assert calls(*command)["retest"] == ["S1", "S2", "S4", "S5"]
    retests = save(tmp_path, "sample,ct\nS1,26.4\nS2,ND\nS4,ND\nS5,26.5\n")
    final = calls(*command, "--retests", retests)
    assert (final["positive"], final["retest"]) == (["S1", "S5"], [])


def test_priors_thresholds_and_the_assay_reach_bayes(plate, tmp_path):
    command = plate([28, 28, 0, 28, 28, 0])
    priors = save(tmp_path, "sample,prior\nS2,0.5\nS4,0.5\n", "priors.csv")
    with_priors = calls(*command, "--priors", priors, "--prevalence", 0.001)
    assert with_priors["positive"] == ["S2", "S4"]
    assert calls(*command, "--positive-threshold", 0.3)["positive"] != calls(*command)["positive"]
    assay = save(tmp_path, "lod = 1e5\nload_mean = 5", "assay.toml")
    missed = calls(*plate(), "--assay", assay)["expected_missed"]
    assert missed > 3 * calls(*plate(), "--assay", assay, "--lod", 1)["expected_missed"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "score"], "--method score needs --k"),
        (["--method", "score", "--k", 10], "k"),
        (["--k", 2], "--method bayes does not use --k"),
        (["--method", "comp", "--priors", "x"], "does not use --priors"),
        (["--method", "saffron"], "design"),
        (["--ct-cutoff", "nan"], "--ct-cutoff"),
        (["--control-target", "MS2"], "names no targets"),
        (["--retests", "absent.csv"], "absent.csv: cannot be read"),
        (["--out", "same", "--report", "same"], "both named same"),
    ],
)
def test_bad_options_exit_2_with_one_message(options, message, plate):
    ran = run(*plate(), *options, expect=2)
    assert (ran.out, ran.err.count("Error:")) == ("", 1)
    assert message in ran.err.partition("Error:")[2]


def test_output_goes_to_a_file_but_never_over_an_input(plate, tmp_path):
    command = plate()
    assert run(*command, "--format", "csv", "--out", tmp_path / "calls.csv").out == ""
    assert "S2,positive" in (tmp_path / "calls.csv").read_text()
    for flag in ("--out", "--report"):
        assert "input" in run(*command, flag, command[1], expect=2).err
    assert ps.read_design(command[1]) == DESIGN
    assert "holds results" in run("decode", command[2], command[1], expect=2).err


def test_decoding_a_plate_loads_nothing_heavy(plate):
    script = (
        "import sys, typer\nits_own = set(sys.modules)\nfrom poolsieve.cli import main\n"
        "try: main(sys.argv[1:])\nfinally: print(*sys.modules.keys() - its_own)"
    )
    command = [sys.executable, "-c", script, *map(str, plate())]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "poolsieve.decoders._bayes" in loaded
    assert not {"rich.console", "python_calamine", "scipy", "loky", "jinja2"} & set(loaded)


@pytest.mark.parametrize("options", [["--method", "score", "--k", 2], []])
def test_the_real_p_best_plate(options, shared_data):
    folder = shared_data / "wetlab" / "pbest_48x384_two_carriers"
    content = calls("decode", folder / "design.csv", folder / "results.csv", *options)
    assert (content["positive"], content["unexplained_pools"]) == (["S72", "S142"], ["P31"])
    assert [f["pools"] for f in content["findings"] if f["code"] == "unexplained-pool"] == [["P31"]]
    by_sample = shared_data / "designs" / "pooling384_48_by_sample.txt"
    content = calls("decode", by_sample, folder / "results.csv", *options)
    assert content["positive"] == ["sample_72", "sample_142"]


@pytest.mark.parametrize("method", ["scomp", "bayes"])
def test_the_real_cleary_plate(method, shared_data):
    for design, results in [
        ("wetlab/cleary_6x48/design.csv", "wetlab/cleary_6x48/results.csv"),
        (
            "designs/pool_composition.example_3.txt",
            "designs/observations.positive_negative.example_3.txt",
        ),
    ]:
        content = calls("decode", shared_data / design, shared_data / results, "--method", method)
        assert (content["positive"], content["retest"]) == ([], ["S32", "S48"])


def test_the_name_of_the_output_sets_its_format_unless_one_is_given(plate, tmp_path):
    run(*plate(), "--out", tmp_path / "calls.CSV")
    assert (tmp_path / "calls.CSV").read_text().startswith("sample,call")
    run(*plate(), "--out", tmp_path / "calls.json")
    assert json.loads((tmp_path / "calls.json").read_text())["support"] == ["S2"]
    run(*plate(), "--out", tmp_path / "calls.json", "--format", "csv")
    assert (tmp_path / "calls.json").read_text().startswith("sample,call")


def test_a_prevalence_may_be_a_percentage(plate):
    assert calls(*plate(), "--prevalence", "5%") == calls(*plate(), "--prevalence", "0.05")
    assert "such as 0.02 or 2%" in run(*plate(), "--prevalence", "few", expect=2).err


def test_files_in_the_wrong_place_are_named_for_what_they_are(plate, tmp_path):
    sheet = save(tmp_path, "barcode,plate,volume\nB1,Rack1,500\nB2,Rack1,500\n", "sheet.csv")
    assert "is a sample sheet" in run("decode", sheet, plate()[2], expect=2).err
    retests = save(tmp_path, "sample,ct\nS2,25\n", "retests.csv")
    assert "pass it as --retests" in run(*plate(), retests, expect=2).err


def test_an_internal_control_that_is_not_used_draws_a_warning(plate, tmp_path):
    rows = [(pool, name, 0) for pool in DESIGN.pool_ids for name in ("N", "ORF1ab")]
    rows += [(pool, "MS2", 0 if pool == "P3" else 25) for pool in DESIGN.pool_ids]
    export = save(tmp_path, text([("pool", "target", "ct"), *rows]), "export.csv")
    command = [*plate()[:2], export, "--target", "N"]
    assert "'MS2' looks like an internal control, and failed in P3," in run(*command).err
    assert "looks like" not in run(*command, "--control-target", "MS2").err


def test_the_report_records_the_settings_that_were_left_at_their_defaults(plate, tmp_path):
    run(*plate(), "--report", tmp_path / "report.html")
    assert "retest-threshold 0.02" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_several_files_of_retests_add_up_and_a_positive_outweighs_a_negative(plate, tmp_path):
    def retests(name, row):
        return ["--retests", save(tmp_path, f"sample,ct\n{row}\n", name)]

    both = [*plate(), *retests("a.csv", "S1,25"), *retests("b.csv", "S3,24")]
    assert {"S1", "S3"} <= set(calls(*both)["positive"])
    content = calls(*both, *retests("c.csv", "S1,Undetermined"))
    assert "S1" in content["positive"]
    assert any(
        "S1" in f["samples"] for f in content["findings"] if f["code"] == "retest-contradicts"
    )


def test_calls_sent_to_a_file_still_show_their_totals_and_warnings(plate, tmp_path):
    arguments = *plate([22, 0, 0, 22, 0, "failed"]), "--method", "scomp"
    ran = run(*arguments, "--out", tmp_path / "calls.csv")
    assert "Calls: 1 positive, 1 retest, 7 negative." in ran.err
    (finding,) = calls(*arguments)["findings"]
    assert finding["message"] in ran.err
    assert "is text" in run(*plate(), "--out", tmp_path / "calls.xlsx", expect=2).err


def test_the_help_has_every_option_under_a_heading():
    parts = re.split(r"^(\w[^:\n]*):$", run("decode", "--help").out, flags=re.MULTILINE)
    flags = {
        heading: re.findall(r"^  (?:-\w, )?(--[a-z-]+)", text, re.MULTILINE)
        for heading, text in zip(parts[1::2], parts[2::2], strict=True)
    }
    assert flags["Options"] == ["--format", "--out", "--report", "--settings", "--help"]
    assert "--exclude" in flags["What happened at the bench"]
    assert "--lod" in flags["The assay"]


def test_columns_can_be_named_and_the_refusal_says_so(plate, tmp_path):
    rows = zip(DESIGN.pool_ids, [28, 0, 0, 0, 28.2, 0], [3, 1, 4, 1, 5, 9], strict=True)
    odd = save(tmp_path, text([("Bezeichner", "Messwert", "Lauf"), *rows]), "odd.csv")
    assert "--value-column" in run(*plate()[:2], odd, expect=2).err
    named = [*plate()[:2], odd, "--id-column", "Bezeichner", "--value-column", "Messwert"]
    assert calls(*named)["positive"] == ["S2"]
    typed = save(tmp_path, "sample,ct\nS2,26.4\n", "retests.csv")
    assert calls(*named, "--retests", typed)["positive"] == ["S2"]


def test_flags_override_the_settings_file(plate, tmp_path, monkeypatch):
    lines = "[results]\nct_cutoff = 25\n[assay]\nlod = 1e5\nload_mean = 5\n"
    settings = save(tmp_path, lines, "lab.toml")
    assert calls(*plate(), "--settings", settings)["positive"] == []
    assert "input" in run(*plate(), "--settings", settings, "--out", settings, expect=2).err
    typed = calls(*plate(), "--ct-cutoff", 35, "--lod", 1, "--load-mean", 5)
    monkeypatch.setenv("POOLSIEVE_SETTINGS", str(settings))
    assert calls(*plate(), "--ct-cutoff", 35, "--lod", 1) == typed
    assert calls(*plate(), "--ct-cutoff", 35, "--method", "scomp")["positive"] == ["S2"]
