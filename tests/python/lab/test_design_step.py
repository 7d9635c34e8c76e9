import json
import re

import numpy as np
import pytest

import poolsieve as ps
from command_line import run
from poolsieve import lab


def codes(outcome):
    return [finding.code for finding in outcome.findings]


def sheet_of(folder, count, name="today.csv"):
    path = folder / name
    path.write_text("barcode\n" + "".join(f"BC{j:04}\n" for j in range(1, count + 1)))
    return path


@pytest.fixture(scope="module")
def layout():
    return lab.design(samples=384, pools=48, weight=4, controls=["H11,H12"])


def test_a_short_day_takes_the_first_places_and_records_its_layout(tmp_path, layout):
    layout.write(tmp_path / "layout.json")
    day = ["design", tmp_path / "layout.json", "--sample-sheet", sheet_of(tmp_path, 213)]
    assert "--partial" in run(*day, expect=2).err
    run(*day, "--partial", "--out", tmp_path / "today.json")
    today = ps.read_design(tmp_path / "today.json")
    assert np.array_equal(today.to_matrix(), layout.design.to_matrix()[:, :213])
    assert (today.sample_ids[-1], today.layout) == ("BC0213", layout.design.layout)
    assert today.origin["layout"]["fingerprint"] == layout.fingerprint
    saved = json.loads((tmp_path / "today.json").read_text())
    assert (saved["format_version"], saved["fingerprint"] == layout.fingerprint) == (1, False)
    assert len(lab.worklist(today).worklist.transfers) == 213 * 4


def test_the_smaller_design_that_is_named_keeps_the_layouts_terms(layout):
    (finding,) = [
        each
        for each in lab.design(layout.design, samples=213, partial=True).findings
        if each.code == "smaller-design"
    ]
    pools = int(re.search(r"fit (\d+)", finding.message)[1])
    smaller = ps.designs.balanced(samples=213, pools=pools, weight=4).to_matrix()
    assert pools < 48
    assert smaller.sum(axis=1).max() <= 32
    assert np.triu(smaller.T @ smaller, 1).max() <= layout.summary.largest_overlap
    assert codes(lab.design(layout.design, samples=360, partial=True)) == ["short-day"]


def test_empty_pools_are_left_out_and_the_others_keep_their_ids_and_wells():
    full = lab.design(samples=96, kind="array", rows=8, columns=12).design
    today = lab.design(full, samples=30, partial=True).design
    kept = np.flatnonzero(full.to_matrix()[:, :30].any(axis=1))
    assert len(kept) == today.n_pools == 15
    assert today.pool_ids == tuple(full.pool_ids[i] for i in kept)
    assert today.layout.pool_wells == tuple(full.layout.pool_wells[i] for i in kept)
    assert np.array_equal(today.to_matrix(), full.to_matrix()[kept, :30])
    assert {*today.origin["empty_pools"], *today.pool_ids} == set(full.pool_ids)


def test_a_short_day_cannot_move_the_people_of_a_design(tmp_path):
    named = lab.design(sample_sheet=sheet_of(tmp_path, 9), pools=6, weight=2).design
    (tmp_path / "less.csv").write_text("barcode\nBC0001\nBC0003\n")
    with pytest.raises(ValueError, match="same order"):
        lab.design(named, sample_sheet=tmp_path / "less.csv", partial=True)
    with pytest.raises(ValueError, match="has 9 samples, not 10"):
        lab.design(named, samples=10, partial=True)
    with pytest.raises(ValueError, match="partial is for"):
        lab.design(samples=9, pools=6, weight=2, partial=True)


def test_the_settings_layout_is_filled_and_its_pools_are_not_moved(tmp_path, layout):
    layout.write(tmp_path / "layout.json")
    usual = lab.Settings(layout=tmp_path / "layout.json", controls=["A1"])
    today = lab.design(sample_sheet=sheet_of(tmp_path, 350), settings=usual)
    assert (today.design.n_samples, today.design.layout) == (350, layout.design.layout)
    with pytest.raises(ValueError, match="input"):
        today.write(tmp_path / "layout.json", overwrite=True)


def test_a_plain_array_is_called_fragile_and_a_sturdy_design_is_not(layout):
    shape = ("--kind", "array", "--rows", 8, "--columns", 12)
    ran = run("design", "--samples", 96, *shape, "--format", "json")
    (finding,) = json.loads(ran.out)["findings"]
    assert (finding["code"], finding["samples"][14]) == ("fragile-design", "S15")
    assert finding["message"] in ran.err
    assert codes(layout) == []


def test_what_a_read_design_leaves_out_is_said_once(tmp_path):
    (tmp_path / "theirs.csv").write_text("pool,sample\nX,a\nX,b\nY,\n,c\n")
    for step in (lab.design, lab.worklist):
        found = codes(step(tmp_path / "theirs.csv"))
        assert (found.count("unpooled-sample"), found.count("empty-pool")) == (1, 1)


@pytest.mark.parametrize("header", ["", "RackID,Position,TubeCode\n"])
def test_the_robot_draws_each_sample_from_where_the_scanner_saw_it(tmp_path, layout, header):
    places = [(rack, column, row) for rack in (7, 3, 5) for column in range(12) for row in range(8)]
    tubes = [f"0{7700000 + 37 * at}" for at in range(213)]
    tubes += ["NO READ"] * 5 + ["NTC"] * 3 + ["NO TUBE"] * 30 + [""] * 37
    seen = dict(zip(places, np.random.default_rng(4).permutation(tubes), strict=True))
    rows = [f"RK{k:07},{'ABCDEFGH'[r]}{c + 1:02},{tube}\n" for (k, c, r), tube in seen.items()]
    (tmp_path / "scan.csv").write_text(header + "".join(rows))
    today = lab.design(layout.design, sample_sheet=tmp_path / "scan.csv", partial=True)
    assert sorted(today.design.sample_ids) == tubes[:213]
    assert any("NO READ" in warning for warning in today.warnings)

    lines = lab.worklist(today.design, robot="tecan").data.decode().splitlines()[1:]
    records, made = [line.split(";") for line in lines], set()
    for source, pool in zip(records[0::3], records[1::3], strict=True):
        column, row = divmod(int(pool[4]) - 1, 8)
        tube = seen[(int(source[1][2:]), *divmod(int(source[4]) - 1, 8))]
        made.add((12 * row + column, today.design.sample_ids.index(tube)))
    assert made == set(zip(*np.nonzero(layout.design.to_matrix()[:, :213]), strict=True))


def test_options_name_a_sheets_columns(tmp_path):
    (tmp_path / "s.csv").write_text("Nr,Probe,Gestell,Platz,Ziel\n1,x7,G1,B2,A1\n2,x5,G2,C3,A2\n")
    run("design", "--sample-sheet", tmp_path / "s.csv", "--kind", "dorfman", "--pool-size", 2,
        "--id-column", "Probe", "--well-column", "Platz", "--plate-column", "Gestell",
        "--out", tmp_path / "d.json")  # fmt: skip
    design = ps.read_design(tmp_path / "d.json")
    assert design.sample_ids == ("x7", "x5")
    assert [str(well) for well in design.layout.sample_wells] == ["G1 B2", "G2 C3"]


def test_findings_on_a_wasteful_design_and_on_wells_that_a_file_loses(tmp_path):
    made = lab.design(samples=4, pools=8, weight=2, controls=["A1"])
    assert "more-pools-than-samples" in codes(made)
    assert [finding.code for finding in made.write(tmp_path / "d.csv")] == ["wells-not-saved"]


@pytest.mark.parametrize("confirm", [False, True])
def test_a_design_is_not_fragile_if_positives_are_confirmed(confirm):
    made = lab.design(samples=64, kind="array", settings=lab.Settings(confirm=confirm))
    assert ("fragile-design" in [each.code for each in made.findings]) != confirm


def test_plain_pools_are_not_measured_as_if_they_had_no_retests():
    plain, array = lab.design(samples=64, pool_size=8), lab.design(samples=64, kind="array")
    assert "positives guaranteed" in dict(array.rows()).keys() - dict(plain.rows()).keys()
    assert '"guaranteed_positives": 0' in plain.json()
