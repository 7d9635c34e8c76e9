"""Run protocols in the Opentrons simulator, and print what the robot did as JSON.

This runs in the simulator's own environment: python opentrons_runner.py PROTOCOL...
"""

import json
import sys
from functools import cache
from pathlib import Path

from opentrons.protocol_api.labware import get_labware_definition
from opentrons.simulate import simulate


@cache
def wells_of(load_name):
    """From the definition, since a plate that has left the deck has no position any more."""
    return get_labware_definition(load_name)["wells"]


def describe(payload):
    step = {"text": payload["text"]}
    if "volume" in payload:
        step["volume"] = payload["volume"]
    if step["text"].startswith(("Aspirating", "Dispensing", "Blowing")):
        well = payload["location"].labware.as_well()
        height = payload["location"].point.z - wells_of(well.parent.load_name)[well.well_name]["z"]
        step.update(plate=well.parent.name, well=well.well_name, height=height / well.depth)
        step.update(mm=height, pipette=payload["instrument"].name)
    return step


def steps_of(path):
    with path.open(encoding="utf-8") as stream:
        try:
            log, _ = simulate(stream, path.name)
        except Exception as error:
            return [{"text": f"Failed: {error}"}]
    return [describe(entry["payload"]) for entry in log]


if __name__ == "__main__":
    json.dump({Path(name).stem: steps_of(Path(name)) for name in sys.argv[1:]}, sys.stdout)
