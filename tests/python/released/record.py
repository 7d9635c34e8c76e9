"""Record what a release writes and offers, in a new folder beside this file.

    python tests/python/released/record.py NAME

Run it from the release's sources, with a Python that has the release and its `test` extra. The
tests then hold every later version to that folder, which is never edited.
"""

import argparse
import contextlib
import csv
import json
import os
import pickle
import shutil
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "helpers"))

import record_lab  # noqa: E402

import poolsieve as ps  # noqa: E402
import surface  # noqa: E402
from command_line import run  # noqa: E402
from poolsieve.io import worklists  # noqa: E402

ASSAY = """\
format_version = 1

[assay]
lod = 50
load_mean = 6.1
load_sd = 1.7
volume_sd = 0.02
volume_max = 0.15
false_positive = 0.001
false_negative = 0.002
ct_at_lod = 37.5
ct_slope = 3.4
ct_sd = 0.4
"""

SWEEP = """\
k = 2
trials = 3
seed = 5
readout = "ct"
decoders = ["scomp", { kind = "max-gap", b = 5 }, { kind = "bayes", assay = "known" }]

[assay]
lod = 10

[[designs]]
kind = "bernoulli"
samples = 40
pools = 20
p = "1/5"

[[designs]]
file = "design.json"
"""

# A protocol, and what stands for a part of a lab's folder, which is recorded as that folder.
NOT_PICKLED = {"Decoder", "Workspace", "Procedure", "Run", "Event"}
NOT_PICKLED |= {"DamageError", "QuestionError", "StaleError"}

POSITIVES = {4: 24.0, 17: 29.0}  # Each one's Ct in its pools.
FAILED_POOL = 0
DECODE = "decode design.json results.csv --target N1 --ct-cutoff 38"
MAKE = "design --samples 16 --kind"

# What these print is kept, under the file name. Later versions may add to it.
OUTPUTS = {
    "bayes.json": f"{DECODE} --assay assay.toml --format json",
    "bayes.csv": f"{DECODE} --assay assay.toml --format csv",
    "score.json": f"{DECODE} --method score --k 2 --format json",
    "score.csv": f"{DECODE} --method score --k 2 --format csv",
}

# The choices that a command checks by itself, so that its parser cannot list them.
COMMAND_LINES = [
    *(f"{DECODE} --method {name}" for name in ("bayes", "max-gap", "heuristic-max-gap", "comp")),
    *(f"{DECODE} --method {name}" for name in ("dd", "scomp", "noisy-comp", "noisy-dd")),
    f"{MAKE} balanced --pools 8 --weight 2 --plate-size 384",
    f"{MAKE} reed-solomon --pools 8 --weight 2 --plate-size 96",
    f"{MAKE} array --rows 4 --columns 4",
    f"{MAKE} hypercube --side 4 --dimensions 2",
    f"{MAKE} dorfman --pool-size 4",
    f"{MAKE} multichannel --pools 16 --weight 1 --channels 8",
    f"{MAKE} constant-weight --pools 8 --weight 2",
    f"{MAKE} bernoulli --pools 8 --p 0.5",
    f"{MAKE} noisy-splitting --pools 96 --k 1",
    *(
        line
        for kind in ("saffron", "splitting")
        for line in (
            f"{MAKE} {kind} --pools 48 --k 1 --out {kind}.json",
            f"simulate {kind}.json --k 1 --lod 1 --out {kind}.csv",
            f"decode {kind}.json {kind}.csv --method {kind}",
        )
    ),
]


def write_json(name, content):
    """One line for each entry."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def write_rows(name, rows):
    with Path(name).open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows(rows)


def write_files():
    """Returns what the release reads from them."""
    wells = [f"{row}{column}" for column in (1, 2, 3) for row in "ABCDEFGH"]
    sheet = [(f"Prøve-{j:03}", "Rack1", well, 200 + j) for j, well in enumerate(wells)]
    write_rows("samples.csv", [("sample", "plate", "well", "volume"), *sheet])
    options = "--sample-sheet samples.csv --pools 16 --weight 4 --controls H11,H12 --seed 3"
    run("design", *options.split(), "--out", "design.json")
    run("design", "design.json", "--out", "pairs.csv")
    design = ps.read_design("design.json")

    rows = [("Well", "Sample Name", "Target Name", "CT", "Omit")]
    for pool, well in enumerate(design.layout.pool_wells):
        cts = [ct for j, ct in POSITIVES.items() if j in design.samples_of(pool)]
        ct = min(cts, default="Undetermined")
        rows.append((well.name, design.pool_ids[pool], "N1", ct, pool == FAILED_POOL))
    write_rows("results.csv", rows)
    Path("assay.toml").write_text(ASSAY)
    Path("sweep.toml").write_text(SWEEP)
    run("sweep", "sweep.toml", "--workers", 1, "--out", "sweep.csv")
    for name, line in OUTPUTS.items():
        Path(name).write_text(run(*line.split()).out, encoding="utf-8")
    names = ["design.json", "pairs.csv", "assay.toml", *record_lab.write_files()]
    return {name: surface.opened(name) for name in names}


def examples(design, assay):
    """At least one object of each public type, with as few default values as possible."""
    results = ps.read_results("results.csv", design, target="N1", ct_cutoff=38)
    decoders = [
        ps.decoders.Bayes(assay=assay, prevalence=[0.05] * 24, seed=2, retest_threshold=0.05),
        ps.decoders.Score(2, a=2, b=7),
        ps.decoders.MaxGap(max_k=5, b=4),
        ps.decoders.HeuristicMaxGap(max_k=6, alpha=0.6, epsilon=2),
        ps.decoders.Comp(k=2),
        ps.decoders.Dd(k=2),
        ps.decoders.Scomp(k=2),
        ps.decoders.NoisyComp(alpha=0.1),
        ps.decoders.NoisyDd(alpha=0.1, beta=0.2),
        ps.decoders.Saffron(),
        ps.decoders.Splitting(),
    ]
    worklist = worklists.make_worklist(design, volume=12)
    sweep = ps.sweep(
        designs={"kind": "bernoulli", "samples": 30, "pools": 15, "p": 0.2},
        decoders=["scomp", ps.decoders.Score(2)],
        k=2,
        trials=4,
        workers=1,
    )
    plan = ps.plan(samples=12, prevalence=0.02, max_pools=8, trials=12, threads=1)
    objects = [
        *decoders,
        *record_lab.examples(),
        *(design, design.layout, design.layout.pool_wells[1], ps.designs.summary(design)),
        *(assay, results, ps.decode(design, results, decoders[0])),
        *(ps.simulate(design, assay, k=2, readout="ct", seed=1), ps.read_qpcr("results.csv")[1]),
        *(worklist, worklist.transfers[0], sweep, sweep.replay(0, 1), plan, plan.alternatives[0]),
        *(ps.io.InputError("results.csv: is empty"), ps.io.InputWarning("A well was omitted.")),
    ]
    binary = ps.Results.from_binary(results.positive, results.missing, warnings=["Read by eye."])
    return {type(each).__name__: each for each in objects} | {
        "Results, binary": binary,
        "Decoding, with scores": ps.decode(design, binary, decoders[1]),
        "Decoding, of a user": ps.Decoding(design, binary, [4], warnings=["A guess."]),
        "Decoding, with retests": ps.decode(design, results, retests={4: False, 17: 25.0}),
        "Bayes, by default": ps.decoders.Bayes(),
        "Design, for Saffron": ps.designs.saffron(samples=16, pools=48, k=1, seed=1),
        "Design, for Splitting": ps.designs.splitting(samples=16, pools=48, k=1, seed=1),
    }


def record():
    names = surface.python_names()
    write_json("python.json", names)
    write_json("commands.json", surface.commands())
    files = write_files()
    write_json("files.json", surface.values(files))

    objects = examples(files["design.json"], files["assay.toml"])
    types = {path.rpartition(".")[2] for path, each in names.items() if each["kind"] == "class"}
    if absent := types - objects.keys() - NOT_PICKLED:
        raise SystemExit(f"add an example of {', '.join(sorted(absent))} to examples()")
    Path("pickles").mkdir()
    objects = {name.replace(", ", "-").replace(" ", "-"): each for name, each in objects.items()}
    for name, each in objects.items():
        Path("pickles", f"{name}.pickle").write_bytes(pickle.dumps(each, protocol=4))
    write_json("pickles.json", surface.values(objects))

    before = set(Path().iterdir())
    for line in COMMAND_LINES:
        run(*line.split())
    for made in set(Path().iterdir()) - before:
        made.unlink()
    supports = {
        name: ps.decode(objects["Design"], objects["Results"], each).support.tolist()
        for name, each in objects.items()
        if hasattr(each, "decode") and f"Design-for-{name}" not in objects
    }
    write_json("runs.json", {"supports": supports, "outputs": OUTPUTS, "lines": COMMAND_LINES})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the release's version or commit")
    folder, sources = HERE / parser.parse_args().name, Path.cwd()
    if folder.exists():
        parser.error(f"{folder} exists, and a release's record is never replaced")
    with contextlib.ExitStack() as on_failure:
        (folder / "cpp").mkdir(parents=True)
        on_failure.callback(shutil.rmtree, folder)
        on_failure.callback(os.chdir, sources)
        for program in ("lab_program.cpp", "lab_program.c"):
            shutil.copy(sources / "cpp/examples" / program, folder / "cpp")
        shutil.copy(sources / "cpp/include/poolsieve/poolsieve.h", folder)
        os.chdir(folder)
        record()
        on_failure.pop_all()
    print(f"Recorded {folder}. If the C++ headers have gained names, use them in a program there.")


if __name__ == "__main__":
    main()
