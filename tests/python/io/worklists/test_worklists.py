import csv
import html
import re

import numpy as np
import pytest

import poolsieve as ps
from plates import AWKWARD, awkward_design, on_plates, random_design, rebuilt_matrix
from poolsieve._write import without_apostrophe
from poolsieve.io import worklists
from poolsieve.io._marks import fingerprint
from poolsieve.io.worklists import make_worklist
from poolsieve.layout import Layout, Well

UNEVEN = ps.Design.from_matrix([[1, 1, 1], [0, 1, 0]])


@pytest.fixture(params=[(96, 96), (384, 96), (96, 384), (384, 384)], ids=str)
def design(request):
    """Several plates of samples and of pools."""
    return random_design(400, 400, 2, sizes=request.param)


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def test_the_csv_rebuilds_the_design(design, tmp_path):
    worklists.write_csv(make_worklist(design, volume=7.5), tmp_path / "w.csv")
    rows = read_csv(tmp_path / "w.csv")
    cells = [list(row.values()) for row in rows]
    moves = [(tuple(row[:2]), tuple(row[2:4])) for row in cells]
    assert np.array_equal(rebuilt_matrix(design, moves), design.to_matrix())
    assert {(row["volume_ul"], row["design"]) for row in rows} == {("7.5", fingerprint(design))}
    assert sorted((row["pool"], row["sample"]) for row in rows) == sorted(
        (design.pool_ids[i], design.sample_ids[j]) for i, j in np.argwhere(design.to_matrix())
    )


def test_the_gwl_rebuilds_the_design_with_a_new_tip_each_time(design, tmp_path):
    def place(record, plate_size):
        column, row = divmod(int(record[4]) - 1, 8 if plate_size == 96 else 16)
        return record[1], f"{'ABCDEFGHIJKLMNOP'[row]}{column + 1}"

    worklists.write_tecan(make_worklist(design), tmp_path / "w.gwl")
    comment, *records, end = (
        line.split(";") for line in (tmp_path / "w.gwl").read_bytes().decode().split("\r\n")
    )
    assert (comment, end) == (["C", f"poolsieve design {fingerprint(design)}"], [""])
    assert "".join(record[0] for record in records) == "ADW" * design.n_memberships
    moves = [
        (place(aspirate, design.layout.sample_plate_size), place(to, design.layout.plate_size))
        for aspirate, to in zip(records[0::3], records[1::3], strict=True)
    ]
    assert np.array_equal(rebuilt_matrix(design, moves), design.to_matrix())


def test_gwl_records_are_as_tecan_specifies(tmp_path):
    layout = Layout([Well("Pools é", "A2")], 96, sample_wells=[Well("Samples", "B1")])
    worklist = make_worklist(ps.Design.from_matrix([[1]]).replace(layout=layout))
    worklists.write_tecan(worklist, tmp_path / "w.gwl", liquid_class="Water")
    assert (tmp_path / "w.gwl").read_bytes().split(b"\r\n", 1)[1] == (
        b"A;Samples;;;2;;10.00;Water;;;\r\nD;Pools \xe9;;;9;;10.00;Water;;;\r\nW;\r\n"
    )


@pytest.mark.parametrize("text", ["a;b", "a\r\nW", "a\x85b", "漢", "x" * 33])
def test_text_that_a_gwl_cannot_hold_is_refused(text, tmp_path):
    with pytest.raises(ValueError, match=r"plate name .* rename the plate"):
        worklists.write_tecan(make_worklist(awkward_design(text)), tmp_path / "w.gwl")
    with pytest.raises(ValueError, match="liquid class"):
        worklists.write_tecan(make_worklist(UNEVEN), tmp_path / "w.gwl", liquid_class=text)
    assert not list(tmp_path.iterdir())


def test_ids_stay_text_in_the_csv(tmp_path):
    worklists.write_csv(make_worklist(awkward_design("@rack")), tmp_path / "w.csv")
    rows = read_csv(tmp_path / "w.csv")
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row.values())
    assert [without_apostrophe(row["sample"]) for row in rows] == AWKWARD


def test_the_sheet_rebuilds_the_design(design, tmp_path):
    worklists.write_sheet(make_worklist(design), tmp_path / "w.html")
    page, moves = (tmp_path / "w.html").read_text(encoding="utf-8"), []
    for section in page.split("<section>")[1:]:
        plate = re.search(r'Sample plate <span class="id">(\w+)', section)[1]
        for well, steps in re.findall(r"<tr><th>([A-P]\d+)</th>(.*?)</tr>", section, re.DOTALL):
            moves += [((plate, well), to) for to in re.findall(r"(\w+)</bdi> <b>(\w+)", steps)]
    assert np.array_equal(rebuilt_matrix(design, moves), design.to_matrix())
    assert fingerprint(design) in page


def test_the_sheet_gives_each_volume_when_they_differ(tmp_path):
    worklists.write_sheet(make_worklist(UNEVEN, pool_volume=50), tmp_path / "w.html")
    page = html.unescape((tmp_path / "w.html").read_text(encoding="utf-8"))
    assert re.findall(r"<b>(A\d)</b> ([\d.]+) µL", page) == [
        ("A1", "16.66"),
        ("A1", "16.66"),
        ("A2", "50"),
        ("A1", "16.66"),
    ]


def test_one_sample_plate_is_finished_before_the_next():
    places = [Well("B", "A1"), Well("A", "A1"), Well("B", "A2")]
    design = UNEVEN.replace(layout=Layout(Layout.for_pools(2).pool_wells, 96, sample_wells=places))
    worklist = make_worklist(design)
    assert [transfer.sample for transfer in worklist.transfers] == ["S1", "S3", "S2", "S2"]
    assert (worklist.sample_plates, worklist.warnings) == (("B", "A"), ())


@pytest.mark.parametrize(("order", "second"), [(None, "A2"), ("columns", "B1")])
def test_wells_that_were_assumed_are_announced(order, second):
    design = ps.Design.from_matrix(np.ones((1, 97), dtype=int))
    worklist = make_worklist(design, sample_order=order)
    assert worklist.transfers[1].source == Well("Samples1", second)
    assert "P1 in Pools1 A1" in worklist.warnings[0]
    assert "S1 in Samples1 A1 to S97 in Samples2 A1" in worklist.warnings[1]


def test_samples_and_pools_that_are_left_out_are_announced():
    worklist = make_worklist(on_plates(ps.Design.from_matrix([[1, 0], [0, 0]])))
    assert [warning.split(": ")[1] for warning in worklist.warnings] == ["S2.", "P2."]


def test_volumes_that_just_fit_are_accepted():
    design = on_plates(UNEVEN, volumes=[1.3, 2.4, 1.3])
    worklist = make_worklist(design, volume=1.1, min_volume=1.1, well_capacity=3.3, dead_volume=0.2)
    assert (worklist.pool_volumes, worklist.drawn_volumes) == ((3.3, 1.1), (1.1, 2.2, 1.1))
    assert make_worklist(UNEVEN, pool_volume=200, well_capacity=200).pool_volumes == (199.98, 200)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"volume": 0.99}, "under the minimum of 1 uL"),
        ({"volume": 4, "min_volume": 5}, "under the minimum of 5 uL"),
        ({"pool_volume": 2.9}, "pool P1 would give 0.96 uL each.* to 3,"),
        ({"volume": 667}, "P1 would hold 2001 uL.* 666.66 uL a transfer"),
        ({"well_capacity": 29.99}, "P1 would hold 30 uL"),
        ({"volume": 15.01}, r"too little of S2 \(has 30 uL, needs 30.02\);"),
        ({"dead_volume": 11}, r"S2 \(has 30 uL, needs 31\), counting 11"),
        ({"sample_volume": 9}, r"S1 .*, S2 .*, S3 \(has 9 uL, needs 10\)"),
        ({"volume": 5, "pool_volume": 50}, "not both"),
        ({"volume": float("nan")}, "volume"),
        ({"volume": -1}, "volume must be from"),
        ({"well_capacity": float("inf")}, "capacity"),
        ({"volume": "10"}, "volume"),
        ({"sample_order": "columns"}, "already has a well"),
        ({"tip_per": "pool"}, "tip_per must be"),
        ({"tip_per": "sample", "well_capacity": 44}, "too near the tip.* within 29.33 uL"),
        ({"mix": -1}, "mix"),
        ({"rack_shape": "24"}, "rows x columns"),
        ({"rack_shape": "4x2"}, "S3 stands in Rack1 A3, outside"),
    ],
)
def test_volumes_that_cannot_work_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        make_worklist(on_plates(UNEVEN, volumes=[100, 30, 100]), **options)


def test_other_refusals():
    with pytest.raises(ValueError, match="capacity of 112 uL"):
        make_worklist(on_plates(UNEVEN, sizes=(96, 384)), volume=40)
    with pytest.raises(ValueError, match="give sample_volume"):
        make_worklist(UNEVEN, dead_volume=5)
    with pytest.raises(ValueError, match="nothing to pipette"):
        make_worklist(ps.Design.from_matrix([[0]]))


def gwl_records(worklist, path, **options):
    """The records after the comment, as (kind, plate, position, volume)."""
    worklists.write_tecan(worklist, path, **options)
    records = [line.split(";") for line in path.read_text().splitlines()[1:]]
    return [(r[0], r[1], int(r[4]), float(r[6])) if r[1] else (r[0],) for r in records]


@pytest.mark.parametrize(
    ("volume", "options", "parts"),
    [
        (950, {}, [950]),
        (950.01, {}, [475, 475.01]),
        (1900, {}, [950, 950]),
        (500, {"tip_capacity": 190}, [166.66, 166.67, 166.67]),
    ],
)
def test_a_tecan_aspirate_never_exceeds_the_tip(tmp_path, volume, options, parts):
    worklist = make_worklist(ps.Design.from_matrix([[1]]), volume=volume)
    records = gwl_records(worklist, tmp_path / "w.gwl", **options)
    assert "".join(record[0] for record in records) == "ADW" * len(parts)
    assert [record[3] for record in records if record[0] == "A"] == parts
    assert [record[3] for record in records if record[0] == "D"] == parts


def test_a_gwl_can_keep_a_samples_tip_and_mix_the_finished_pools(tmp_path):
    worklist = make_worklist(UNEVEN, tip_per="sample", mix=2)
    with pytest.warns(ps.io.InputWarning, match="must dispense from above"):
        records = gwl_records(worklist, tmp_path / "w.gwl")
    assert "".join(record[0] for record in records) == "ADWADADWADWBADADW"
    assert {record[1:] for record in records[-5:-1]} == {("Pools1", 1, 15)}


def test_the_csv_numbers_shared_tips_and_says_that_it_cannot_mix(tmp_path):
    with pytest.warns(ps.io.InputWarning) as caught:
        worklists.write_csv(make_worklist(UNEVEN, tip_per="sample", mix=3), tmp_path / "w.csv")
    assert [each.message.finding.code for each in caught] == ["shared-tip", "no-mixing"]
    assert [row["tip"] for row in read_csv(tmp_path / "w.csv")] == ["1", "2", "2", "3"]


def test_positions_follow_the_shape_of_the_rack(tmp_path):
    places = [Well("Rack", name) for name in ("D1", "A2", "D6")]
    design = UNEVEN.replace(layout=Layout(Layout.for_pools(2).pool_wells, 96, sample_wells=places))
    for shape, positions in ((None, [4, 9, 9, 44]), ("4x6", [4, 5, 5, 24])):
        records = gwl_records(make_worklist(design, rack_shape=shape), tmp_path / "w.gwl")
        assert [record[2] for record in records if record[0] == "A"] == positions
    filled = make_worklist(ps.Design.from_matrix(np.ones((1, 25), dtype=int)), rack_shape="4x6")
    assert [str(filled.transfers[j].source) for j in (6, 24)] == ["Samples1 B1", "Samples2 A1"]


def test_an_unknown_volume_is_named_and_the_known_ones_are_checked():
    design = on_plates(UNEVEN, volumes=[None, 30, 100])
    (finding,) = make_worklist(design).findings
    assert (finding.code, finding.samples) == ("unchecked-volume", (0,))
    with pytest.raises(ValueError, match="too little of S2"):
        make_worklist(design, volume=16)


@pytest.mark.parametrize(
    ("design", "options", "code"),
    [
        (UNEVEN, {}, "assumed-pool-wells"),
        (on_plates(UNEVEN), {"robot": "tecan"}, "assumed-rack"),
        (random_design(32, 2, 2), {"robot": "ot2", "mix": 5}, "weak-mixing"),
    ],
)
def test_findings_of_a_worklist(design, options, code):
    assert code in [finding.code for finding in ps.lab.worklist(design, **options).findings]
