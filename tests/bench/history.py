"""The lab's history: its speed with many runs, and whether a partial release holds.

python tests/bench/history.py scale [RUNS]      the list, a search and a drop, against 200 runs
python tests/bench/history.py release [DAYS]    released negatives that a later retest reopens
"""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import poolsieve as ps
from poolsieve import lab, runs
from poolsieve.runs._release import _could_reopen
from poolsieve.runs._reports import Reading, Result
from poolsieve.runs._state import state_of
from poolsieve.runs._store import _index
from poolsieve.runs._summary import keys_of, summary_of

sys.path.insert(0, str(Path(__file__).parents[1] / "python" / "helpers"))
from app_driver import export, tab_on
from lab_runs import finished, new_lab, pooled

REPEATS = 9


def fill(workspace, model, count):
    """Copies of a finished run's history, each with its own barcodes and an empty folder."""
    history = workspace._history
    texts = [json.dumps(event.data) for event in model.events]
    with history.writing():
        for number in range(count):
            run_id = f"2020-01-01_{number:06d}"
            (workspace.folder / "runs" / run_id).mkdir()
            own = (json.loads(text.replace('"T1', f'"B{number}-')) for text in texts)
            events = [
                history.append(run_id, e.who, e.kind, e.what, e.why, data)
                for e, data in zip(model.events, own, strict=True)
            ]
            state = state_of(events)
            summary = summary_of(run_id, state)._asdict()
            _index.update(history, run_id, len(events), summary, set(), keys_of(state))


def cpu_time(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def times(folder, count):
    workspace = new_lab(folder)
    fill(workspace, finished(workspace), count - 1)
    tab, taken = tab_on(folder), {"list": [], "search": [], "drop": [], "opening": []}
    for at in range(REPEATS):
        ids = [f"N{at}-{j}" for j in range(96)]
        run = pooled(workspace, ids)
        file = "run.csv", export(run.folder / "design.json", {"N": [ids[at]]})
        taken["list"].append(cpu_time(tab.open, ""))
        taken["search"].append(cpu_time(tab.open, "find?id=T1007"))
        taken["drop"].append(cpu_time(tab.open(f"runs/{run.id}/results").send, "replace", file))
        taken["opening"].append(cpu_time(runs.Workspace, folder))
    size = sum(path.stat().st_size for path in folder.glob("history.*")) / count / 1000
    print(f"{count:,} runs: the history takes {size:.0f} kB for each")
    return {name: statistics.median(own) for name, own in taken.items()}


def scale(folder, count=20_000):
    few, many = times(folder / "few", 200), times(folder / "many", count)
    for name in few:
        print(f"{name:<9}{1000 * few[name]:7.1f} ms {1000 * many[name]:7.1f} ms", end="")
        print(
            f"   {many[name] / few[name]:.2f} times" + "; the goal is about 1" * (name != "opening")
        )


class Day:
    """What the rule of release reads of a report."""

    def __init__(self, design, results, decoding):
        calls = np.full(design.n_samples, "negative", object)
        calls[decoding.retest], calls[decoding.positive] = "retest", "positive"
        self.results = [Result(j, j, "", call, *[None] * 5) for j, call in enumerate(calls)]
        states = np.where(
            results.missing, "missing", np.where(results.positive, "positive", "negative")
        )
        self.readings = [
            Reading(1, at, "", "", "", state, None, design.samples_of(at).tolist())
            for at, state in enumerate(states)
        ]


def release(folder, days=200):
    """Retests read true, or all negative, as if the wrong tubes were picked."""
    designs = {
        "plain 5": lab.design(samples=100, pool_size=5).design,
        "array 8 x 12": ps.designs.array(samples=96, rows=8, columns=12),
        "3 of 30": lab.design(samples=150, pools=30, weight=3).design,
        "4 of 36": lab.design(samples=192, pools=36, weight=4).design,
    }
    print("design         retests    released   held   reopened: of the released, of the held")
    for name, design in designs.items():
        counts = {"true": np.zeros(4, int), "negative": np.zeros(4, int)}
        for seed in range(days):
            random = np.random.default_rng(seed)
            loads = np.where(
                random.random(design.n_samples) < 0.02,
                10 ** random.uniform(2.5, 8, design.n_samples),
                0,
            )
            results = ps.simulate(design, loads=loads, readout="ct", seed=seed).results
            first = ps.decode(design, results, confirm=seed % 2 == 0)
            if not len(first.retest):
                continue
            held = _could_reopen(Day(design, results, first), set(first.retest.tolist()))
            released = set(first.negative.tolist()) - held
            for kind, count in counts.items():
                alone = {
                    int(j): float(ps.Assay().ct_of(loads[j]))
                    if loads[j] and kind == "true"
                    else False
                    for j in first.retest
                }
                after = ps.decode(design, results, retests=alone, confirm=seed % 2 == 0)
                still = set(after.negative.tolist())
                count += len(released), len(held), len(released - still), len(held - still)
        for kind, count in counts.items():
            print(f"{name:<15}{kind:<10}" + "".join(f"{each:9,}" for each in count))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        {"scale": scale, "release": release}[sys.argv[1]](Path(name), *map(int, sys.argv[2:]))
