"""Run protocols in the Opentrons simulator, and print what the robot did as JSON.

This runs in the simulator's own environment: python opentrons_runner.py PROTOCOL...
"""

import json
import sys
from pathlib import Path

from opentrons.simulate import simulate


def describe(payload):
    step = {"text": payload["text"]}
    if "volume" in payload:
        well = payload["location"].labware.as_well()
        step.update(plate=well.parent.name, well=well.well_name, volume=payload["volume"])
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
