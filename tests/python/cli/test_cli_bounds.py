import json

import pytest

import poolsieve as ps
from command_line import run

PAPER = ("bounds", "--samples", 5000, "--k", 10, "--p", "1/32", "--lod", 1)


def figures(*arguments):
    return json.loads(run(*arguments, "--format", "json").out)


def test_the_theorems_stand_beside_the_ceiling():
    ran = run(*PAPER, "--pools", 1000, "--weight", 3)
    for figure in ("0.0742", "22,354", "91,193", "0.978"):
        assert figure in ran.out
    assert "above the dilution ceiling at Theorem 1's pools" in ran.err
    assert "Lemma 1" not in ran.err


def test_warnings_come_only_when_due():
    assert run(*PAPER, "--delta", 0.2).err == ""
    assert "Lemma 1 fails" in run(*PAPER, "--delta", 0.9, "--p", 0.1).err
    assert "less than --gap" in run(*PAPER, "--gap", 0.9).err
    assert "admits no p" in figures(*PAPER, "--lod", 1e7)["warnings"][0]
    assert "false negative" in run(*PAPER, "--false-negative", 0.1).err


def test_a_p_far_too_large_asks_for_an_absurd_number_of_pools():
    assert "e+197 pools" in run("bounds", "--samples", 5000, "--k", 1000, "--p", 0.2).out


def test_the_ceiling_of_a_design_file(tmp_path):
    design = ps.designs.bernoulli(samples=300, pools=60, p=0.1, seed=1)
    ps.write_design(design, tmp_path / "design.json")
    found = figures("bounds", "--k", 2, "--design", tmp_path / "design.json")
    assert (found["samples"], found["p"]) == (300, 1 / 5)
    assert found["ceiling"] == ps.bounds.ceiling(design, k=2)


def test_csv_has_what_json_has():
    header, values = (line.split(",") for line in run(*PAPER, "--format", "csv").out.splitlines())
    assert dict(zip(header, map(float, values), strict=True)).items() <= figures(*PAPER).items()


@pytest.mark.parametrize(
    ("extra", "message"),
    [(("--p", "1/0"), "--p must"), (("--weight", 3), "needs --pools"), (("--k", 0), "k must")],
)
def test_bad_options(extra, message):
    assert message in run(*PAPER, *extra, expect=2).err
