"""Worklists for several channels, and for a later round."""

import csv
import io
import re

import pytest

import poolsieve as ps
from command_line import run
from poolsieve import lab
from poolsieve.layout import Layout, Well
from racks import csv_strokes, pipetted, pool_wells, scan

GAPS = {("R1", "A2"): "", ("R1", "E7"): "", ("R2", "H1"): ""}


@pytest.fixture(params=[96, 384])
def design(request, tmp_path):
    sheet = scan(tmp_path, ("R1", "R2"), GAPS)
    return lab.design(
        sample_sheet=sheet, pools=48, weight=3, channels=8, plate_size=request.param
    ).design


def test_the_csv_numbers_its_strokes_in_a_last_column(design):
    made = lab.worklist(design, channels=8, tip_per="sample", volume=2)
    rows = list(csv.DictReader(io.StringIO(made.data.decode())))
    assert list(rows[0])[-2:] == ["tip", "stroke"]
    numbers = [int(row["stroke"]) for row in rows]
    assert (numbers == sorted(numbers), numbers[-1], len(rows)) == (True, 72, 189 * 3)
    assert len({(row["tip"], row["sample"]) for row in rows}) == len({row["tip"] for row in rows})
    assert pipetted(design, csv_strokes(made.data), 8) == pool_wells(design)
    assert b"stroke" not in lab.worklist(design, channels=1, volume=2).data


@pytest.mark.parametrize("options", [{}, {"tip_per": "sample"}, {"tip_capacity": 2}, {"mix": 2}])
def test_each_tip_of_a_tecan_keeps_to_its_row_and_meets_one_sample(design, options):
    text = lab.worklist(design, robot="tecan", volume=4, **options).data.decode()
    layout, moved = design.layout, {}
    tubes = dict(zip(map(str, layout.sample_wells), design.sample_ids, strict=True))
    for batch in text.split("\r\n", 1)[1].split("B;\r\n")[:-1]:
        masks, columns = [], set()
        for tip in batch.split("W;\r\n")[:-1]:
            records = [line.split(";") for line in tip.splitlines()]
            (mask,) = {int(record[9]) for record in records}
            masks.append(mask)
            wells = []
            for record in records:
                rows = 16 if record[1] == "Pools1" and layout.plate_size == 384 else 8
                column, row = divmod(int(record[4]) - 1, rows)
                assert 2 ** (row * 8 // rows) == mask
                wells.append((record[1], f"{chr(65 + row)}{column + 1}"))
            (source,) = set(wells[::2])
            columns.add((source[0], source[1][1:]))
            for well, record in zip(wells[1::2], records[1::2], strict=True):
                if well != source:
                    key = tubes[" ".join(source)], well
                    moved[key] = moved.get(key, 0) + float(record[6])
        assert (len(columns), len(set(masks))) == (1, len(masks))
    assert moved == {(name, well): 4 for name, own in pool_wells(design).items() for well in own}


@pytest.mark.parametrize("channels", [8, 12])
@pytest.mark.parametrize("turned", [False, True])
def test_the_sheet_rebuilds_the_design_from_its_strokes(tmp_path, channels, turned):
    shape = {"pools": 4 * channels, "weight": 3, "channels": channels, "turned": turned}
    design = lab.design(sample_sheet=scan(tmp_path, ("R1", "R2"), GAPS), **shape).design
    page, strokes = lab.worklist(design, robot="sheet").data.decode(), []
    for section in page.split("<section>")[1:]:
        rack = re.search(r'Sample plate <span class="id">(\w+)', section)[1]
        for tube, steps in re.findall(r"<tr><th>(\w+)-\w+</th>(.*?)</tr>", section, re.DOTALL):
            found = re.findall(r'"step"><b>(\w+)-\w+</b>( <b class="turned">)?', steps)
            strokes += [(rack, tube, "Pools1", *each) for each in found]
    assert pipetted(design, strokes, channels) == pool_wells(design)
    assert any(stroke[-1] for stroke in strokes) == turned
    assert page.count("&nbsp;empty") == 3


def test_all_the_channels_of_a_stroke_move_one_volume(tmp_path):
    design = lab.design(sample_sheet=scan(tmp_path, changes=GAPS), pool_size=5, channels=8).design
    made = lab.worklist(design, pool_volume=100).worklist
    assert {(t.destination.column, t.volume) for t in made.transfers} == {(0, 20), (1, 20), (2, 50)}
    assert made.pool_volumes[:2] == (80, 100)


def test_a_design_that_the_pipette_cannot_make_is_refused(tmp_path):
    lab.design(samples=96, pools=24, weight=3).write(tmp_path / "d.json")
    assert "multichannel" in run("worklist", tmp_path / "d.json", "--channels", 8, expect=2).err
    with pytest.raises(ValueError, match="multichannel"):
        lab.worklist(tmp_path / "d.json", settings=lab.Settings(channels=8))


@pytest.mark.parametrize(
    ("matrix", "pools", "controls", "cause"),
    [
        ([[1, 0]], ["A1"], [], "only some of the tubes"),
        ([[1, 0], [0, 1]], ["A1", "B1"], ["H1"], "enter a control well"),
        ([[1, 0], [0, 1]], ["H1", "G1"], [], "change their order"),
        ([[1, 0], [0, 1]], ["A1", "C1"], [], "no channel goes"),
    ],
)
def test_every_channel_of_a_stroke_must_be_right(matrix, pools, controls, cause):
    pools, controls = ([Well("Pools", name) for name in names] for names in (pools, controls))
    layout = Layout(pools, 96, controls, [Well("Rack", "A1"), Well("Rack", "B1")])
    with pytest.raises(ValueError, match=cause):
        lab.worklist(ps.Design.from_matrix(matrix).replace(layout=layout), channels=8)


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        *(({"turned": True}, {"robot": r}, "cannot turn") for r in ("csv", "tecan", "ot2", "flex")),
        ({"channels": 12}, {"robot": "flex"}, "1 or 8 channels"),
        ({"channels": 12}, {"robot": "tecan"}, "1 or 8 channels"),
        ({}, {"robot": "ot2", "pipette": "p20_single_gen2"}, "use one of p20_multi_gen2"),
        ({}, {"rack_shape": "4x6"}, "need racks of 8x12"),
    ],
)
def test_what_a_robot_cannot_do_by_strokes_is_refused(shape, options, message):
    with pytest.raises(ValueError, match=message):
        lab.worklist(ps.designs.multichannel(samples=192, pools=48, weight=3, **shape), **options)


def later_round(wells=None, first_pool=0, **origin):
    """Three single samples, which were the 100th, the 14th and the 2nd of their first round."""
    pools = Layout.for_pools(first_pool + 3).pool_wells[first_pool:]
    return ps.Design.from_memberships(
        range(3),
        range(3),
        pools=3,
        samples=3,
        pool_ids=["R2P1", "R2P2", "R2P3"],
        origin={"kind": "round", "round": 2, "follows": "0", "places": [99, 13, 1], **origin},
    ).replace(layout=Layout(pools, 96, sample_wells=wells))


@pytest.mark.parametrize("robot", ["csv", "tecan", "ot2", "flex", "sheet"])
def test_a_round_of_single_samples_is_picked_in_the_order_of_the_racks(robot):
    design = later_round([Well("R1", "C2"), Well("R2", "A2"), Well("R1", "A5")])
    settings = lab.Settings(channels=8, mix=3, pipette="p20_multi_gen2")
    made = lab.worklist(design, robot=robot, settings=settings)
    assert [str(each.source) for each in made.worklist.transfers] == ["R1 A5", "R1 C2", "R2 A2"]
    assert made.effort.tips == 3
    assert made.warnings == []


def test_a_round_without_wells_draws_from_the_places_of_the_first_round():
    sources = lab.worklist(later_round()).worklist.layout.sample_wells
    assert list(map(str, sources)) == ["Samples2 A4", "Samples1 B2", "Samples1 A2"]


def test_one_plate_setup_serves_a_day_and_the_round_that_shares_its_plate():
    day, options = lab.design(samples=20, pool_size=5), {"instrument": "cfx", "dyes": {"N": "FAM"}}
    guest = later_round(first_pool=4, shares=day.fingerprint)
    both = lab.plate_setup(day.design, shared_with=[guest], **options)
    names = re.findall(r"Unknown,(\w+)_([\w-]+)", both.files["Pools1"].decode())
    assert [name for name, _ in names] == ["P1", "P2", "P3", "P4", "R2P1", "R2P2", "R2P3"]
    assert (names[0][1], len({code for _, code in names}), both.warnings) == (
        day.fingerprint,
        2,
        [],
    )
    assert [each.code for each in lab.plate_setup(guest, **options).findings] == ["shared-plate"]
    with pytest.raises(ValueError, match="A4 holds both"):
        lab.plate_setup(day.design, shared_with=[later_round(first_pool=3)], **options)
