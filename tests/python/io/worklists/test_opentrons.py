import ast
import json
import os
import re
import subprocess
from collections import Counter

import numpy as np
import pytest

import poolsieve as ps
from paths import ROOT
from plates import AWKWARD, awkward_design, random_design, rebuilt_matrix
from poolsieve import lab
from poolsieve.io.worklists import make_worklist, write_opentrons
from poolsieve.io.worklists._deck import plan_deck
from poolsieve.io.worklists._opentrons import opentrons_file
from racks import pipetted, pool_wells

RUNNER = ROOT / "tests" / "python" / "helpers" / "opentrons_runner.py"

SMALL = random_design(3, 3, 1)
CROWDED = random_design(6, 10, 3, per_plate=(2, 1))  # 3 sample plates and 10 pool plates.
# Each is a design, options of the worklist, and options of the protocol.
RUNS = {
    "ot2_swaps": (CROWDED, {}, {"robot": "ot2"}),
    "flex_swaps": (CROWDED, {}, {"robot": "flex"}),
    "ot2_tips": (random_design(97, 14, 2, per_plate=(49, 2)), {}, {"robot": "ot2"}),
    "ot2_awkward": (awkward_design(), {"volume": 200}, {"robot": "ot2", "mount": "right"}),
    "ot2_large": (SMALL, {"volume": 1000}, {"robot": "ot2"}),
    "flex_384": (random_design(3, 3, 1, sizes=(384, 384)), {"volume": 51}, {"robot": "flex"}),
    "flex_large": (SMALL, {"volume": 1000}, {"robot": "flex"}),
    "flex_low": (SMALL, {"volume": 1}, {"robot": "flex"}),
}
ONE_TIP = {"tip_per": "sample"}
TUBES = "opentrons_24_tuberack_nest_1.5ml_snapcap"
IN_TUBES = ps.Design.from_matrix(np.ones((2, 3), dtype=int)).replace(
    layout=ps.Layout(
        ps.Layout.for_pools(2).pool_wells,
        96,
        sample_wells=[ps.Well("Rack", name) for name in ("A1", "B2", "D6")],
    )
)
SHARED_TIPS = {
    "ot2_one_tip": (CROWDED, {**ONE_TIP, "mix": 2}, {"robot": "ot2"}),
    "flex_one_tip": (
        random_design(6, 4, 3),
        {**ONE_TIP, "volume": 4.9, "mix": 2},
        {"robot": "flex"},
    ),
    "flex_mixer": (
        random_design(6, 4, 2),
        {"volume": 50, "mix": 3},
        {"robot": "flex", "mix_pipette": "flex_1channel_1000"},
    ),
    "ot2_tubes": (
        IN_TUBES,
        {**ONE_TIP, "rack_shape": "4x6", "volume": 20, "mix": 2},
        {"robot": "ot2", "sample_labware": TUBES, "mix_pipette": "p300_single_gen2"},
    ),
}
PCR_PLATE = "nest_96_wellplate_100ul_pcr_full_skirt"
UNSUITABLE = {
    "overflow": (SMALL, {"volume": 101}, {"robot": "ot2", "pool_labware": PCR_PLATE}),
    "splash": (SMALL, {**ONE_TIP, "volume": 70}, {"robot": "ot2", "pool_labware": PCR_PLATE}),
    "wells": (SMALL, {}, {"robot": "ot2", "sample_labware": "biorad_384_wellplate_50ul"}),
    "deep": (
        ps.Design.from_matrix([[1]]),
        {"rack_shape": "2x3", "sample_volume": 20000},
        {"robot": "ot2", "sample_labware": "opentrons_6_tuberack_falcon_50ml_conical"},
    ),
}
EIGHT = ps.designs.multichannel(samples=384, pools=64, weight=3)
GAPS = lab.design(samples=13, pools=24, weight=2, channels=8, plate_size=384).design
STROKES = {
    "ot2_eight": (EIGHT, {}, {"robot": "ot2"}),
    "flex_eight": (EIGHT, {}, {"robot": "flex"}),
    "ot2_eight_384": (GAPS, {"volume": 21, "mix": 2, **ONE_TIP}, {"robot": "ot2"}),
    "flex_eight_384": (GAPS, {"volume": 4, "mix": 2}, {"robot": "flex"}),
}
# A pool of six beside a single sample: 10 and 60 uL, which no OT-2 pipette covers.
ROUND = ps.Design.from_matrix([[1] * 6 + [0], [0] * 6 + [1]]).replace(origin={"follows": "0"})
IN_PARTS = {"parts": (ROUND, {"pool_volume": 60}, {"robot": "ot2"})}
# A tube, its uL, and the mm at which they stand in Opentrons' model of that tube's shape.
FULL_TUBES = {
    "microtube": (TUBES, "4x6", 1400, 30.7),
    "swab": ("opentrons_15_tuberack_falcon_15ml_conical", "3x5", 3000, 32.3),
    "deep_well": (None, None, 1900, 32.6),
}
DEPTHS = {
    name: (
        ps.Design.from_matrix([[1]]),
        {"rack_shape": shape, "sample_volume": volume},
        {"robot": "ot2", "sample_labware": labware},
    )
    for name, (labware, shape, volume, _) in FULL_TUBES.items()
}


def simulate(variable, runs, folder):
    python = os.environ.get(variable)
    if not python:
        pytest.skip(f"{variable} does not name a Python with the Opentrons simulator")
    for name, (design, volumes, options) in runs.items():
        (folder / f"{name}.py").write_bytes(written(design, volumes, options).data)
    ran = subprocess.run(
        [python, "-I", RUNNER, *folder.glob("*.py")],
        env={**os.environ, "OT_API_CONFIG_DIR": str(folder / "config")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout.splitlines()[-1])


def written(design, volumes, options):
    return opentrons_file(make_worklist(design, **volumes), **options)


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """In opentrons 9.0.0, the last that simulates the OT-2 as well."""
    runs = {**RUNS, **SHARED_TIPS, **UNSUITABLE, **STROKES, **DEPTHS, **IN_PARTS}
    return simulate("POOLSIEVE_OPENTRONS_PYTHON", runs, tmp_path_factory.mktemp("opentrons"))


def check_run(run, steps):
    """Follow each tip: what it delivers, where it has been wet, and what the run takes."""
    design, volumes, _ = run
    pools = {(well.plate, well.name) for well in design.layout.pool_wells}
    moves, mixed, wet_in, drawn = [], Counter(), None, set()
    for step in steps:
        verb, place = step["text"].split()[0], (step.get("plate"), step.get("well"))
        assert verb != "Failed:", step
        if verb == "Picking":
            wet_in, drawn = None, set()
        if "height" not in step:
            continue
        assert wet_in in (None, place), "a tip left a pool's liquid for another well"
        if place in pools and step["height"] < 0.9:
            wet_in = place
        if verb == "Aspirating":
            drawn.add(place)
            assert len(drawn) == 1, "a tip drew from two wells"
        elif verb == "Dispensing" and place in drawn:
            mixed[place] += 1
        elif verb == "Dispensing":
            assert place not in mixed, "a pool was mixed before it was complete"
            assert step["volume"] == volumes.get("volume", 10)
            moves.append((*drawn, place))
    assert np.array_equal(rebuilt_matrix(design, moves), design.to_matrix())
    wells = zip(design.layout.pool_wells, design.pool_sizes, strict=True)
    strokes = {(well.plate, well.name): volumes.get("mix", 0) for well, size in wells if size > 1}
    assert mixed == Counter(strokes)
    counts, effort = Counter(verbs(steps).replace(":", "").split()), written(*run).effort
    assert (effort.tips, effort.pauses) == (counts["Picking"], counts["Pausing"] + counts["Moving"])


def verbs(steps):
    return "".join(step["text"].split()[0] + " " for step in steps)


@pytest.mark.parametrize("name", RUNS)
def test_the_simulated_robot_makes_the_design_with_a_new_tip_each_time(simulated, name):
    steps = simulated[name]
    cycle = "((Moving |Pausing )*Picking (Configure )?Aspirating Dispensing Dropping )+"
    assert re.fullmatch(cycle, verbs(steps).replace(":", "")), steps[-1]
    assert ("Configure" in verbs(steps)) == (name == "flex_low")
    check_run(RUNS[name], steps)


@pytest.mark.parametrize("name", SHARED_TIPS)
def test_no_shared_or_mixing_tip_goes_from_a_pools_liquid_to_another_well(simulated, name):
    check_run(SHARED_TIPS[name], simulated[name])


def check_strokes(run, steps):
    """Eight tips at a time: each set draws from one column, and the strokes make the design."""
    design, strokes, drawn = run[0], [], set()
    for step in steps:
        verb, place = step["text"].split()[0], (step.get("plate"), step.get("well"))
        assert verb != "Failed:", step
        if verb == "Picking":
            drawn = set()
        elif verb == "Aspirating":
            drawn.add(place)
            assert len(drawn) == 1, "a tip drew from two wells"
            assert re.search("multi|8channel", step["pipette"])
        elif verb == "Dispensing" and place not in drawn:
            strokes.append((*next(iter(drawn)), *place))
    assert pipetted(design, strokes, 8) == pool_wells(design)
    counts, effort = Counter(verbs(steps).replace(":", "").split()), written(*run).effort
    assert (effort.tips, effort.pauses) == (8 * counts["Picking"], counts["Pausing"])
    return len(strokes), effort.minutes


@pytest.mark.parametrize("name", STROKES)
def test_the_simulated_robot_makes_the_design_with_eight_channels(simulated, name):
    strokes, minutes = check_strokes(STROKES[name], simulated[name])
    if STROKES[name][0] is EIGHT:
        assert (strokes, 50 < minutes < 60) == (144, True)


@pytest.mark.parametrize("name", FULL_TUBES)
def test_in_a_full_tube_the_tip_is_in_the_liquid_and_the_nozzle_above_it(simulated, name):
    (tip,) = [step["mm"] for step in simulated[name] if step["text"].startswith("Aspirating")]
    assert tip + 2 < FULL_TUBES[name][3] < tip + 31 - 1


def test_a_later_rounds_large_transfers_are_made_in_parts_with_new_tips(simulated):
    steps = simulated["parts"]
    moved = [(s["well"], s["volume"]) for s in steps if s["text"].startswith("Dispensing")]
    assert moved == [("A1", 10)] * 6 + [("A2", 20)] * 3
    assert verbs(steps).count("Picking") == written(*IN_PARTS["parts"]).effort.tips == 9


def test_deep_tubes_of_unknown_volume_are_asked_about(simulated):
    def codes(labware, **volumes):
        found = written(SMALL, volumes, {"robot": "ot2", "sample_labware": labware}).findings
        return {finding.code for finding in found}

    deep = "usascientific_96_wellplate_2.4ml_deep"
    assert "tip-depth" in codes(deep) & codes(None)
    assert "tip-depth" not in codes(deep, sample_volume=300) | codes(deep, volume=50) | codes(
        PCR_PLATE
    )
    (pause,) = [step["text"] for step in simulated["ot2_tubes"] if "Pausing" in step["text"]]
    assert 1000 < int(re.search(r"more than (\d+) uL", pause)[1]) < 1400


def test_the_flex_protocols_run_in_the_current_release(tmp_path):
    runs = {name: run for name, run in {**RUNS, **SHARED_TIPS}.items() if name.startswith("flex")}
    eight = {"flex_eight_384": STROKES["flex_eight_384"]}
    simulated = simulate("POOLSIEVE_OPENTRONS_CURRENT_PYTHON", runs | eight, tmp_path)
    check_strokes(STROKES["flex_eight_384"], simulated["flex_eight_384"])
    for name, run in runs.items():
        check_run(run, simulated[name])


@pytest.mark.parametrize(
    ("tip_per", "taken"), [("transfer", (1536, 16, 2)), ("sample", (384, 4, 0))]
)
def test_the_tips_racks_and_pauses_of_384_samples_in_4_pools_each(tip_per, taken):
    options = {"tip_per": tip_per, "sample_volume": 300}
    effort = written(random_design(384, 48, 4), options, {"robot": "ot2"}).effort
    assert (effort.tips, effort.racks, effort.pauses) == taken


def test_strokes_too_small_to_mix_a_pool_are_warned_of(tmp_path):
    worklist = make_worklist(random_design(32, 2, 2), mix=5, sample_volume=300)
    with pytest.warns(ps.io.InputWarning, match="5 x 20 uL in pools of up to 320"):
        write_opentrons(worklist, tmp_path / "p.py", robot="ot2")
    found = opentrons_file(worklist, robot="ot2", mix_pipette="p300_single_gen2").findings
    assert [finding.code for finding in found] == ["ot2-app"]


def test_the_simulated_robot_stops_for_plates_and_tips_only_when_it_must(simulated):
    for name in RUNS:
        steps = simulated[name]
        assert ("Moving" in verbs(steps)) == name.endswith("swaps")
        # A P20's tip is shorter than the default plate is deep, and no volumes are known.
        asks = [step["text"] for step in steps if "Go on only if" in step["text"]]
        assert ["1380 uL" in text for text in asks] == [True] * (name in ("ot2_swaps", "ot2_tips"))
        assert verbs(steps).count("Pausing") == len(asks) + name.endswith("tips")
    _, before, _ = verbs(simulated["ot2_tips"]).split("Pausing")
    assert before.count("Picking") == 2 * 96


def test_unsuitable_labware_stops_the_protocol_before_it_starts(simulated):
    assert "101.0 uL would overflow" in simulated["overflow"][0]["text"]
    assert "70.0 uL would reach the tip" in simulated["splash"][0]["text"]
    assert "too short for 20000 uL" in simulated["deep"][0]["text"]
    assert "384 wells, but the design needs 96" in simulated["wells"][0]["text"]


def constants(path):
    return {
        node.targets[0].id: ast.literal_eval(node.value)
        for node in ast.parse(path.read_bytes().decode("ascii")).body
        if isinstance(node, ast.Assign)
    }


def test_users_text_is_only_data_in_the_protocol(tmp_path):
    plate = 'a"\n\'\\\u2028"""'
    worklist = make_worklist(awkward_design(plate))
    write_opentrons(worklist, tmp_path / "p.py", robot="flex")
    values = constants(tmp_path / "p.py")
    ((slots, transfers),) = values["STAGES"]
    assert set(slots) == {plate, "Pools1"}
    assert [transfer[5] for transfer in transfers] == AWKWARD
    assert worklist.fingerprint in values["metadata"]["protocolName"]


@pytest.mark.parametrize("sample_plates", [1, 4, 8, 9, 10, 20])
@pytest.mark.parametrize("pool_plates", [1, 2, 8, 9, 17])
def test_every_transfer_finds_its_plates_on_the_deck(sample_plates, pool_plates):
    design = random_design(10 * sample_plates, 2 * pool_plates, 2, per_plate=(10, 2))
    worklist = make_worklist(design)
    deck = plan_deck(worklist, list("abcdefghijk"))
    done = [
        transfer for stage in deck.stages for each in stage.strokes for transfer in each.transfers
    ]
    assert sorted(done, key=str) == sorted(worklist.transfers, key=str)
    assert deck.tip_slots
    for slots, strokes in deck.stages:
        assert len({*slots.values(), *deck.tip_slots}) == len(slots) + len(deck.tip_slots)
        assert set(slots) == {well.plate for t in strokes for well in (t.source, t.destination)}
    if sample_plates + pool_plates <= 9:
        assert len(deck.stages) == 1


@pytest.mark.parametrize(
    ("robot", "volume", "pipette"),
    [
        ("ot2", 1, "p20_single_gen2"),
        ("ot2", 20, "p20_single_gen2"),
        ("ot2", 21, "p300_single_gen2"),
        ("ot2", 201, "p1000_single_gen2"),
        ("flex", 1, "flex_1channel_50"),
        ("flex", 51, "flex_1channel_1000"),
    ],
)
def test_the_smallest_pipette_that_fits_is_chosen(tmp_path, robot, volume, pipette):
    write_opentrons(make_worklist(SMALL, volume=volume), tmp_path / "p.py", robot=robot)
    assert constants(tmp_path / "p.py")["PIPETTE"] == pipette


@pytest.mark.parametrize(
    ("volumes", "options", "message"),
    [
        ({"volume": 0.9, "min_volume": 0.5}, {"robot": "flex"}, "flex_1channel_50: 1 to 50 uL"),
        ({"volume": 4}, {"robot": "flex", "pipette": "flex_1channel_1000"}, "5 to 1000 uL"),
        ({"rack_shape": "4x6"}, {"robot": "ot2"}, "need sample_labware"),
        ({}, {"robot": "ot2", "mix_pipette": "p300_single_gen2"}, "needs mix"),
        ({"mix": 3}, {"robot": "ot2", "mix_pipette": "p300_single_gen2"}, "15 uL, too little"),
        ({"volume": 0.5, "min_volume": 0.1}, {"robot": "ot2"}, "do not fit one OT-2 pipette"),
        ({"pool_volume": 30}, {"robot": "ot2"}, "transfers of 10 to 30 uL do not fit"),
        ({}, {"robot": "ot2", "pipette": "p300_single_gen2"}, "20 to 200 uL"),
        ({}, {"robot": "flex", "pipette": "p20_single_gen2"}, "use one of flex_1channel_50"),
        ({"volume": 700, "well_capacity": 2400}, {"robot": "ot2"}, "overflows the default plate"),
        ({}, {"robot": "ot2", "pool_labware": "NEST plate"}, "not an Opentrons load name"),
        ({}, {"robot": "ot3"}, "robot must be"),
        ({}, {"robot": "ot2", "mount": "top"}, "mount must be"),
    ],
)
def test_what_the_robot_cannot_do_is_refused(tmp_path, volumes, options, message):
    worklist = make_worklist(ps.Design.from_matrix([[1, 1, 1], [0, 1, 0]]), **volumes)
    with pytest.raises(ValueError, match=message):
        write_opentrons(worklist, tmp_path / "p.py", **options)
    assert not list(tmp_path.iterdir())
