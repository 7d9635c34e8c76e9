import ast
import json
import os
import re
import subprocess

import numpy as np
import pytest

import poolsieve as ps
from paths import ROOT
from plates import AWKWARD, awkward_design, random_design, rebuilt_matrix
from poolsieve.io.worklists import make_worklist, write_opentrons
from poolsieve.io.worklists._deck import plan_deck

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
}
PCR_PLATE = "nest_96_wellplate_100ul_pcr_full_skirt"
UNSUITABLE = {
    "overflow": (SMALL, {"volume": 101}, {"robot": "ot2", "pool_labware": PCR_PLATE}),
    "wells": (SMALL, {}, {"robot": "ot2", "sample_labware": "biorad_384_wellplate_50ul"}),
}


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    python = os.environ.get("POOLSIEVE_OPENTRONS_PYTHON")
    if not python:
        pytest.skip("POOLSIEVE_OPENTRONS_PYTHON does not name a Python with opentrons==9.0.0")
    folder = tmp_path_factory.mktemp("opentrons")
    for name, (design, volumes, options) in {**RUNS, **UNSUITABLE}.items():
        write_opentrons(make_worklist(design, **volumes), folder / f"{name}.py", **options)
    ran = subprocess.run(
        [python, "-I", RUNNER, *folder.glob("*.py")],
        env={**os.environ, "OT_API_CONFIG_DIR": str(folder / "config")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout.splitlines()[-1])


def verbs(steps):
    return "".join(step["text"].split()[0] + " " for step in steps)


@pytest.mark.parametrize("name", RUNS)
def test_the_simulated_robot_makes_the_design_with_a_new_tip_each_time(simulated, name):
    (design, volumes, _), steps = RUNS[name], simulated[name]
    cycle = "((Moving |Pausing )*Picking Aspirating Dispensing Dropping )+"
    assert re.fullmatch(cycle, verbs(steps).replace(":", "")), steps[-1]
    liquid = [step for step in steps if "volume" in step]
    places = [(step["plate"], step["well"]) for step in liquid]
    moves = zip(places[0::2], places[1::2], strict=True)
    assert np.array_equal(rebuilt_matrix(design, moves), design.to_matrix())
    assert {step["volume"] for step in liquid} == {volumes.get("volume", 10)}


def test_the_simulated_robot_stops_for_plates_and_tips_only_when_it_must(simulated):
    for name, steps in simulated.items():
        assert ("Moving" in verbs(steps)) == name.endswith("swaps")
        assert ("Pausing" in verbs(steps)) == name.endswith("tips")
    before, _ = verbs(simulated["ot2_tips"]).split("Pausing")
    assert before.count("Picking") == 2 * 96


def test_unsuitable_labware_stops_the_protocol_before_it_starts(simulated):
    assert "101.0 uL would overflow" in simulated["overflow"][0]["text"]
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
    done = [transfer for stage in deck.stages for transfer in stage.transfers]
    assert sorted(done, key=str) == sorted(worklist.transfers, key=str)
    assert deck.tip_slots
    for slots, transfers in deck.stages:
        assert len({*slots.values(), *deck.tip_slots}) == len(slots) + len(deck.tip_slots)
        assert set(slots) == {well.plate for t in transfers for well in (t.source, t.destination)}
    if sample_plates + pool_plates <= 9:
        assert len(deck.stages) == 1


@pytest.mark.parametrize(
    ("robot", "volume", "pipette"),
    [
        ("ot2", 1, "p20_single_gen2"),
        ("ot2", 20, "p20_single_gen2"),
        ("ot2", 21, "p300_single_gen2"),
        ("ot2", 201, "p1000_single_gen2"),
        ("flex", 5, "flex_1channel_50"),
        ("flex", 51, "flex_1channel_1000"),
    ],
)
def test_the_smallest_pipette_that_fits_is_chosen(tmp_path, robot, volume, pipette):
    write_opentrons(make_worklist(SMALL, volume=volume), tmp_path / "p.py", robot=robot)
    assert constants(tmp_path / "p.py")["PIPETTE"] == pipette


@pytest.mark.parametrize(
    ("volumes", "options", "message"),
    [
        ({"volume": 4.9}, {"robot": "flex"}, "flex_1channel_50: 5 to 50 uL"),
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
