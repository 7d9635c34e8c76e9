"""Made-up files in the layouts of real instruments and robots, with model-labelled results."""

import json
import math
import re
import warnings

import pytest

import poolsieve as ps
from paths import DATA
from poolsieve.io import InputError, read_sample_sheet

FILES = DATA / "files"
FOUR = ps.read_design(FILES / "design.json")
MANY = ps.read_design(FILES / "design24.json")
OPTIONS = {
    "seegene_viewer.csv": {"target": "BB", "control_target": "IC"},
    "qtower_goi_columns.csv": {"target": "N1", "control_target": "RP"},
    "genexpert_dx.csv": {"target": "N2"},
}


def entries(part):
    labels = json.loads((FILES / "expected.json").read_text())
    return [
        pytest.param(each["file"], each["right"], id=each["file"])
        for each in labels
        if isinstance(each["right"], dict) and part in each["right"]
    ]


def states(results):
    pairs = zip(results.positive, results.missing, strict=True)
    return ["positive" if on else "missing" if lost else "negative" for on, lost in pairs]


def sheet(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ps.io.InputWarning)
        return read_sample_sheet(FILES / name)


@pytest.mark.parametrize(("name", "right"), entries("pools"))
def test_results(name, right):
    results = ps.read_results(FILES / name, FOUR, **OPTIONS.get(name, {}))
    cts = None if results.ct is None else [None if math.isnan(c) else c for c in results.ct]
    assert {"pools": states(results), "ct": cts} == right


@pytest.mark.parametrize(("name", "right"), entries("rows"))
def test_rows(name, right):
    rows = [[r.well, r.sample, r.target, r.ct, r.channel] for r in ps.read_qpcr(FILES / name)]
    assert rows == right["rows"]


@pytest.mark.parametrize(
    ("name", "count"), [("seegene_viewer.csv", 12), ("qtower_goi_columns.csv", 8)]
)
def test_a_row_for_each_reaction(name, count):
    assert len(ps.read_qpcr(FILES / name)) == count


@pytest.mark.parametrize(("name", "right"), entries("ids"))
def test_sample_sheets(name, right):
    read = sheet(name)
    assert list(read.ids) == right["ids"]
    assert [[well.plate, well.name] for well in read.wells or ()] == right.get("wells", [])


@pytest.mark.parametrize(("name", "right"), entries("pool_ids"))
def test_a_pooling_map_as_a_design(name, right):
    design = ps.read_design(FILES / name)
    assert {"pool_ids": list(design.pool_ids), "sample_ids": list(design.sample_ids)} == right
    assert [each.tolist() for each in design.memberships()] == [[0, 0, 0, 1, 1, 1], [*range(6)]]


@pytest.mark.parametrize(
    ("name", "design", "message", "option", "choices"),
    [
        ("seegene_viewer.csv", FOUR, "target.*panel.*pathogen", "target", ("AA", "BB", "IC")),
        ("rdml_all_cq_nan.rdml", FOUR, "no Cq values.*analysed first", None, ()),
        ("rdml_curves_but_no_cq.rdml", FOUR, "no Cq values.*analysed first", None, ()),
        ("quantstudio_run.eds", FOUR, r"run file \(\.eds\).*export Results", None, ()),
        ("rotor_1_0.xml", MANY, "tubes.*match='rows'", "match", ("rows",)),
        ("free_1_1.xml", MANY, "tubes.*match='rows'", "match", ("rows",)),
        ("two_runs_rerun.xml", MANY, "'first', 'second'.*run", "run", ("first", "second")),
    ],
)
def test_refusals(name, design, message, option, choices):
    with pytest.raises(InputError, match=message) as caught:
        ps.read_results(FILES / name, design)
    assert (caught.value.option, caught.value.choices) == (option, choices)
    assert "--" not in caught.value.problem


def test_the_answers_to_those_refusals(tmp_path):
    path = tmp_path / "runs.xml"
    content = (FILES / "two_runs_rerun.xml").read_text()
    path.write_text(re.sub(r"<cq>[^<]*", "<cq>30", content, count=1))
    cts = [ps.read_results(path, MANY, run=run).ct[0] for run in ("first", "second")]
    assert cts == pytest.approx([30, math.nan], nan_ok=True)
    for name in ("rotor_1_0.xml", "free_1_1.xml"):
        assert ps.read_results(FILES / name, MANY, match="rows").ct[1] == 25


@pytest.mark.parametrize(
    "name", ["ref_error.xls", "uncached_formula.xlsx", "absent_beside_minus1.xml"]
)
def test_no_value_is_missing(name):
    results = ps.read_results(FILES / name, MANY)
    assert results.missing.nonzero()[0].tolist() == [2]
    assert any(finding.pools == (2,) for finding in results.findings)
    assert name.endswith("xml") or results.ct[4] == 30.5


def test_odd_cells_of_a_sheet():
    assert sheet("empty_volume.csv").volumes[:2] == (None, 1150.5)
    assert sheet("thousands.csv").volumes[2:4] == (1050.5, 950.5)
    with pytest.warns(ps.io.InputWarning, match="line 3: '# B102'"):
        assert read_sample_sheet(FILES / "hash.csv").ids == ("A101", "A103")


def test_odd_assay_files():
    assert ps.read_assay(FILES / "nbsp.toml").lod == 1250
    with pytest.raises(InputError, match="quotes"):
        ps.read_assay(FILES / "quoted.toml")
