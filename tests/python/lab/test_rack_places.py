"""Designs for several channels, fixed procedures and late tubes, from a rack scan."""

import json

import pytest

import poolsieve as ps
from command_line import run
from poolsieve import lab
from racks import csv_strokes, pipetted, pool_wells, scan

GAPS = {("R1", "B2"): "NO TUBE", ("R1", "E7"): "NO READ", ("R1", "H12"): ""}
FIVES = lab.Settings(pool_size=5, channels=8)
SHAPE = {"pools": 32, "weight": 2, "channels": 8}


def codes(outcome):
    return {finding.code for finding in outcome.findings}


def check_strokes(design, channels=8):
    strokes = csv_strokes(lab.worklist(design, volume=2).data)
    assert pipetted(design, strokes, channels) == pool_wells(design)


def test_five_columns_go_into_one_and_gaps_shift_nobody(tmp_path):
    day = lab.design(sample_sheet=scan(tmp_path, changes=GAPS), settings=FIVES)
    wells = pool_wells(day.design)
    assert len(wells) == 93
    for name, (place,) in wells.items():
        assert place == ("Pools1", f"{name[3]}{(int(name[4:-1]) - 1) // 5 + 1}")
    check_strokes(day.design)


@pytest.mark.parametrize("channels", [8, 12, 96])
@pytest.mark.parametrize("rack", [(8, 12), (16, 24)])
@pytest.mark.parametrize("plate_size", [96, 384])
def test_gaps_shift_nobody_on_any_pipette_and_plate(tmp_path, channels, rack, plate_size):
    racks = ("R1", "R0", "R2") if rack == (8, 12) else ("R1",)
    shape = {"pools": 3 * channels, "weight": 2, "channels": channels, "plate_size": plate_size}
    full, gaps = (
        lab.design(sample_sheet=scan(tmp_path, racks, changes, size=rack), **shape).design
        for changes in (None, GAPS)
    )
    assert pool_wells(gaps).items() < pool_wells(full).items()
    check_strokes(gaps, channels)


def test_a_short_day_keeps_the_places_of_its_layout(tmp_path):
    layout = lab.design(samples=288, **SHAPE).design
    empty_column = {("R1", f"{row}3"): "NO TUBE" for row in "ABCDEFGH"}
    sheet = scan(tmp_path, ("R1", "R2"), GAPS | empty_column, last=4)
    day = lab.design(layout, sample_sheet=sheet, partial=True)
    assert "short-day" in codes(day)
    planned = dict(
        zip(map(str, layout.layout.sample_wells), pool_wells(layout).values(), strict=True)
    )
    for name, wells in pool_wells(day.design).items():
        assert wells == planned[f"Samples{name[1]} {name[3:-1]}"]
    check_strokes(day.design)
    (tmp_path / "four.csv").write_text("rack,well,id\nR1,A1,T1\nR2,A1,T2\nR3,A1,T3\nR4,A1,T4\n")
    with pytest.raises(ValueError, match="T4 stands in R4 A1, but the design has no such place"):
        lab.design(layout, sample_sheet=tmp_path / "four.csv", partial=True)


def test_unread_tubes_and_controls_must_leave_the_columns_that_are_drawn_from(tmp_path):
    sheet = scan(tmp_path, changes=GAPS | {("R1", "A9"): "NTC"})
    day = lab.design(sample_sheet=sheet, settings=FIVES)
    day.write(tmp_path / "day.json")
    for outcome in day, lab.worklist(tmp_path / "day.json"):
        (finding,) = [each for each in outcome.findings if each.code == "take-out-tubes"]
        assert "R1 A9, R1 E7." in finding.message
    assert "take-out-tubes" not in codes(lab.worklist(day.design, channels=1))
    sound = lab.design(sample_sheet=scan(tmp_path, last=7), settings=FIVES)
    assert lab.worklist(sound.design).warnings == []


@pytest.mark.parametrize("channels", [8, 12, 96])
def test_no_sample_reaches_a_control_well(channels):
    settings = lab.Settings(controls=["A1"], negative_controls=["H12"], channels=channels)
    design = lab.design(samples=1000, pool_size=2, settings=settings).design
    assert design.n_samples == 1000
    assert {well.name for well in design.layout.control_wells} == {"A1", "H12"}
    check_strokes(design, channels)
    crossed = {8: ("column", {0, 11}), 12: ("row", {0, 7}), 96: ("name", {"A1", "H12"})}[channels]
    assert not {getattr(well, crossed[0]) for well in design.layout.pool_wells} & crossed[1]


def test_other_plates_keep_each_pool_under_its_channel():
    design = lab.design(samples=93, **SHAPE).design
    moved = lab.design(design, plate_size=384, controls=["C1"]).design
    assert [well.name for well in moved.layout.pool_wells[:2]] == ["B1", "D1"]
    check_strokes(moved)


def test_samples_without_wells_are_given_places_with_a_warning():
    design = lab.design(samples=20, pool_size=2, channels=8).design
    assert design.layout.sample_wells[9] == ps.Well("Samples1", "B2")
    assert "assumed-sample-wells" in codes(lab.worklist(design))


def test_a_fixed_pool_size_is_exact_and_a_shape_overrides_it():
    settings = lab.Settings(pool_size=5)
    assert lab.design(samples=12, settings=settings).design.pool_sizes.tolist() == [5, 5, 2]
    assert lab.design(samples=12, pools=6, weight=2, settings=settings).design.n_pools == 6
    assert lab.design(samples=96, pools=32, weight=2, settings=FIVES).design.origin["channels"] == 8


def test_late_tubes_take_free_places_and_nobody_moves(tmp_path):
    day = lab.design(sample_sheet=scan(tmp_path, changes=GAPS), settings=FIVES)
    day.write(tmp_path / "day.json")
    run("design", tmp_path / "day.json", "--late", "L1", "-o", tmp_path / "later.json")
    later = lab.design(tmp_path / "later.json", late=["L2", "L3"])
    design = later.design
    assert pool_wells(day.design).items() < pool_wells(design).items()
    places = [str(well) for well in design.layout.sample_wells[-3:]]
    assert places == ["R1 B2", "R1 H12", "Samples1 A1"]  # E7 holds a tube that was not read.
    assert pool_wells(design)["L1"] == {("Pools1", "B1")}
    assert later.fingerprint != day.fingerprint
    assert "place-tubes" in codes(later) & codes(lab.worklist(design))
    check_strokes(design)
    with pytest.raises(ValueError, match="already among"):
        lab.design(design, late=["L1"])


def test_a_late_tube_gets_the_next_place_of_a_layout():
    layout = lab.design(samples=96, kind="array", rows=8, columns=12).design
    day = lab.design(layout, samples=24, partial=True).design
    late = lab.design(day, late=["L1"]).design
    assert pool_wells(late)["L1"] == pool_wells(layout)["S25"]
    assert {*late.pool_ids}.isdisjoint(late.origin["empty_pools"])


@pytest.mark.parametrize("channels", [1, 8])
def test_without_a_free_place_a_late_tube_is_tested_alone(tmp_path, channels):
    shape = {**SHAPE, "channels": channels}
    outcome = lab.design(sample_sheet=scan(tmp_path), late=["L1", "L2"], **shape)
    assert "late-tube-alone" in codes(outcome)
    assert outcome.design.pool_sizes[-2:].tolist() == [1, 1]
    assert len(lab.worklist(outcome.design).worklist.transfers) == 96 * 2 + 2


def test_a_group_is_kept_together_and_apart_from_the_others(tmp_path):
    def farm(_, well):
        return {"1": "North", "2": "South"}.get(well[1:], "")

    sheet = scan(tmp_path, last=3, extra={"farm": farm})
    design = lab.design(sample_sheet=sheet, pool_size=5, keep_together="farm").design
    assert design.pool_sizes.tolist() == [4] * 6
    for pool in range(6):
        assert len({design.sample_ids[j][4] for j in design.samples_of(pool)}) == 1
    for options in {"pool_size": 5, "channels": 8}, {"pools": 8, "weight": 2}:
        with pytest.raises(ValueError, match=r"kept together|only works with plain pools"):
            lab.design(sample_sheet=sheet, keep_together="farm", **options)


def test_without_wells_eight_channels_can_keep_a_group_together(tmp_path):
    (tmp_path / "s.csv").write_text(
        "id,farm\n" + "".join(f"T{j % 7}-{j},F{j % 7}\n" for j in range(60))
    )
    design = lab.design(
        sample_sheet=tmp_path / "s.csv", keep_together="farm", settings=FIVES
    ).design
    assert design.n_pools == 14
    assert all(
        len({design.sample_ids[j][:2] for j in design.samples_of(i)}) == 1 for i in range(14)
    )
    check_strokes(design)


@pytest.mark.parametrize(
    "options",
    [{"pool_size": 5}, {"pool_size": 5, "channels": 8}, SHAPE, {"pools": 24, "weight": 3}],
)
@pytest.mark.parametrize(
    ("words", "choice"), [(("yes", ""), "rush"), (("STAT", "routine"), "rush=stat")]
)
def test_marked_samples_are_tested_alone(tmp_path, options, words, choice):
    sheet = scan(tmp_path, extra={"rush": lambda _, well: words[well not in ("C3", "D8")]})
    design = lab.design(sample_sheet=sheet, test_alone=choice, controls=["H12"], **options).design
    assert design.n_samples == 96
    for name in "R1-C3x", "R1-D8x":
        assert design.pool_sizes[design.pools_of(design.sample_ids.index(name))].tolist() == [1]
    if "channels" in options:
        assert [str(well) for well in design.layout.sample_wells[-2:]] == ["Alone1 A1", "Alone1 B1"]
        check_strokes(design)


def test_a_mark_that_is_neither_yes_nor_no_is_refused(tmp_path):
    sheet = scan(tmp_path, extra={"rush": lambda _, well: "STAT" if well == "A1" else "routine"})
    with pytest.raises(ps.io.InputError, match="neither yes nor no"):
        lab.design(sample_sheet=sheet, pool_size=5, test_alone="rush")


def test_the_command_makes_the_design_that_python_makes(tmp_path):
    ran = run("design", "--samples", 384, "--kind", "multichannel", "--channels", 8, "--pools", 64,
              "--weight", 3, "--format", "json", "-o", tmp_path / "d.json")  # fmt: skip
    design, expected = (
        ps.read_design(tmp_path / "d.json"),
        ps.designs.multichannel(samples=384, pools=64, weight=3),
    )
    assert (design, design.layout, design.origin) == (expected, expected.layout, expected.origin)
    assert json.loads(ran.out)["origin"]["channels"] == 8
    ran = run("design", "--samples", 96, "--kind", "array", "--channels", 8, expect=2)
    assert "does not use --channels" in ran.err


def test_single_samples_beside_pools_do_not_make_a_design_fragile(tmp_path):
    assert codes(lab.design(samples=11, pool_size=5)) == set()
    sheet = scan(tmp_path, extra={"rush": lambda _, well: "x" * (well in ("A1", "A2"))})
    assert codes(lab.design(sample_sheet=sheet, test_alone="rush", pools=36, weight=4)) == set()


def test_moved_tubes_keep_out_of_a_scanned_rack_of_the_same_name(tmp_path):
    sheet = scan(tmp_path, ("Alone1",), last=2, extra={"rush": lambda _, w: "x" * (w == "A1")})
    design = lab.design(sample_sheet=sheet, test_alone="rush", settings=FIVES).design
    assert design.layout.sample_wells[-1] == ps.Well("Alone2", "A1")


def test_an_unread_tube_can_show_that_a_rack_has_384_places(tmp_path):
    (tmp_path / "s.csv").write_text("well,barcode\nA1,T1\nC1,T2\nO1,NO READ\n")
    design = lab.design(sample_sheet=tmp_path / "s.csv", settings=FIVES).design
    assert pool_wells(design)["T2"] == {("Pools1", "B1")}
