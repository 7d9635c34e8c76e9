import dataclasses
import hashlib
import json

import numpy as np
import pytest

import poolsieve as ps
from exports import BARE, MATRIX, save
from paths import DATA
from poolsieve.io import InputError, InputWarning
from poolsieve.io._marks import fingerprint

VERSION_1 = DATA / "design_v1.json"
IDS = ["007", "=1+1", 'a "b", c', "Åsa", "# 5", "-3", "x;y", "sample", "O'Neil"]
FULL = BARE.replace(
    sample_ids=IDS,
    origin={"kind": "array", "rows": 3},
    layout=ps.Layout(
        ps.Layout.for_pools(6, controls=["A1"]).pool_wells,
        96,
        control_wells=(ps.Well("Pools1", "A1"),),
        sample_wells=tuple(ps.Well("Rack 1", f"P{n}") for n in range(1, 10)),
        sample_plate_size=384,
        sample_volumes=(200.0,) * 8 + (62.5,),
    ),
)


def assert_is_full(design):
    assert (design, design.layout, design.origin) == (FULL, FULL.layout, FULL.origin)


def test_the_version_1_file_reads_for_good():
    """Never write this file again: it stands for those that labs have saved."""
    design = ps.read_design(VERSION_1)
    assert_is_full(design)
    assert design.to_matrix().tolist() == MATRIX
    assert fingerprint(design) == json.loads(VERSION_1.read_text())["fingerprint"]


def test_an_origin_with_numbers_as_keys_or_from_numpy_reads_back(tmp_path):
    ps.write_design(BARE.replace(origin={"sizes": {2: np.int64(1), 10: 1}}), tmp_path / "d.json")
    assert ps.read_design(tmp_path / "d.json").origin == {"sizes": {"2": 1, "10": 1}}


def test_only_an_unknown_volume_needs_version_2(tmp_path):
    path = tmp_path / "design.json"
    ps.write_design(FULL, path)
    assert path.read_bytes() == VERSION_1.read_bytes().replace(b"\r\n", b"\n")
    layout = dataclasses.replace(FULL.layout, sample_volumes=(None, *[200.0] * 8))
    ps.write_design(FULL.replace(layout=layout), path)
    assert json.loads(path.read_text())["format_version"] == 2
    assert ps.read_design(path).layout == layout


def test_json_keeps_everything(tmp_path):
    ps.write_design(FULL, tmp_path / "design.json")
    assert_is_full(ps.read_design(tmp_path / "design.json"))


def test_csv_keeps_ids_empty_pools_and_unpooled_samples(tmp_path):
    path = tmp_path / "design.csv"
    for design in (FULL, FULL.replace(pool_ids=IDS[:6])):
        ps.write_design(design, path)
        assert ps.read_design(path) == design
        assert "=1+1" not in path.read_text().replace("'=1+1", "")
    gaps = ps.Design.from_matrix([[0, 1, 1], [0, 0, 0], [0, 0, 1]])
    ps.write_design(gaps, path)
    with pytest.warns(InputWarning, match="no pool: S1|empty: P2"):
        assert ps.read_design(path) == gaps


def test_spacing_and_encoding_are_not_edits(tmp_path):
    pretty = json.dumps(json.loads(VERSION_1.read_text()), indent=4, ensure_ascii=False)
    assert_is_full(ps.read_design(save(tmp_path, pretty.replace("\n", "\r\n").encode("utf-16"))))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0,1,2]", "[0,1,3]", "checksum"),
        ('"007"', '"008"', "checksum"),
        ('"A2"', '"H2"', "checksum"),
        ('"checksum"', '"was"', "checksum"),
        ('"format_version": 1', '"format_version": 3', "version 3, newer.*upgrade"),
        ("\n}", "", "cut short"),
    ],
)
def test_an_edited_or_newer_file_is_refused(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        ps.read_design(save(tmp_path, VERSION_1.read_text().replace(old, new)))


def test_the_fingerprint_is_of_ids_and_memberships():
    others = [
        BARE,
        FULL,
        BARE.replace(pool_ids=list("abcdef")),
        ps.Design.from_matrix(MATRIX[::-1]),
    ]
    assert len(set(map(fingerprint, others))) == 4
    assert fingerprint(FULL) == fingerprint(FULL.replace(layout=None, origin=None))


def test_writing_refuses_what_it_should(tmp_path):
    path = save(tmp_path, "old", "design.json")
    with pytest.raises(InputError, match="already exists"):
        ps.write_design(BARE, path, overwrite=False)
    with pytest.raises(ValueError, match="origin"):
        ps.write_design(BARE.replace(origin={"kind": object()}), path)
    with pytest.raises(ValueError, match="design must be"):
        ps.write_design(path, BARE)
    assert path.read_text() == "old"
    with pytest.raises(InputError, match=r"use \.json or \.csv"):
        ps.write_design(BARE, tmp_path / "design.xlsx")


def compact(value):
    return json.dumps(value, separators=(",", ":"), sort_keys=True)


def checksum_of(content):
    covered = {key: value for key, value in content.items() if key != "checksum"}
    return "sha256:" + hashlib.sha256(compact(covered).encode()).hexdigest()


@pytest.mark.parametrize(
    ("samples", "pools", "p"),
    [(1, 1, 1), (10, 7, 0.1), (999, 1100, 0.001), (1000, 3, 0.5), (2999, 40, 0.6), (10_001, 2, 1)],
)
def test_the_file_is_what_plain_json_and_sha256_give(tmp_path, samples, pools, p):
    matrix = np.random.default_rng(samples).random((pools, samples)) < p
    design, path = ps.Design.from_matrix(matrix), tmp_path / "d.json"
    ps.write_design(design, path)
    content = json.loads(path.read_text())
    ids = [[f"P{i + 1}" for i in range(pools)], [f"S{j + 1}" for j in range(samples)]]
    assert [content["pool_ids"], content["sample_ids"]] == ids
    assert content["memberships"] == [np.flatnonzero(row).tolist() for row in matrix]
    assert content["checksum"] == checksum_of(content)
    code = hashlib.sha256(compact(ids).encode() + np.argwhere(matrix).T.astype("<u4").tobytes())
    assert content["fingerprint"].replace("-", "") == code.hexdigest()[:12]
    read = ps.read_design(path)
    assert np.array_equal(read.to_matrix(), matrix)
    assert [list(read.pool_ids), list(read.sample_ids)] == ids


@pytest.mark.parametrize(
    "memberships", [[[0, 1.5]], [[0, -1]], [[0, "1"]], [[[0]]], [0], [], None, [[10**30]], [[9]]]
)
def test_a_valid_checksum_does_not_excuse_invalid_memberships(memberships, tmp_path):
    content = {**json.loads(VERSION_1.read_text()), "memberships": memberships}
    content["checksum"] = checksum_of(content)
    lines = ",\n".join(f'"{key}": {compact(value)}' for key, value in content.items())
    with pytest.raises(InputError, match="not a valid design"):
        ps.read_design(save(tmp_path, f"{{\n{lines}\n}}\n"))


def test_text_before_a_design_file_is_named(tmp_path):
    with pytest.raises(InputError, match="text before its first"):
        ps.read_design(save(tmp_path, "// Monday\n" + VERSION_1.read_text()))


@pytest.mark.parametrize("row", ["-,-", "(id),[barcode]", "----,------"])
def test_a_row_of_units_is_no_pool(tmp_path, row):
    design = ps.read_design(save(tmp_path, f"pool,sample\n{row}\nP1,a\nP1,b\n"))
    assert (design.pool_ids, design.sample_ids) == (("P1",), ("a", "b"))
