"""The CPU time that the app takes to answer at the bench, against its goals."""

import sys
import tempfile
import time
from pathlib import Path

from werkzeug.test import Client

from poolsieve.app._guards import Gate
from poolsieve.app._site import make_site
from poolsieve.runs import Workspace

sys.path.insert(0, str(Path(__file__).parents[1] / "python" / "helpers"))
from app_driver import Tab, export, set_up, sheet

DAYS = [(384, 48, 4, 1.0), (5000, 480, 25, 3.0)]  # Samples, pools, positives, seconds.
GUIDE_GOAL = 0.2


def timed(name, goal, send, *arguments):
    start = time.process_time()
    send(*arguments)
    taken = time.process_time() - start
    print(f"{name:<24}{taken:6.2f} s   goal {goal:g} s   {taken / goal:.0%} of it")


def main(folder):
    tab = Tab(Client(Gate(make_site(Workspace(folder)), "key", 80)))
    for samples, pools, positives, goal in DAYS:
        set_up(folder, samples=samples, pools=pools)
        ids = [f"T{samples}-{j}" for j in range(samples)]
        tab.open("").send("start", ("racks.csv", sheet(ids)))
        tab.step("plan").send("layout").send("accept").step("guide")
        timed(f"guide, {samples} samples", GUIDE_GOAL, tab.send, "next")
        tab.step("pooling").send("pooled")
        design = folder / "runs" / tab.run / "design.json"
        file = "run.csv", export(design, {"N": ids[7 :: samples // positives]})
        timed(f"export, {samples} samples", goal, tab.step("results").send, "replace", file)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
