"""The lab's files and outcomes, for record.py. Both work in the folder of the record."""

from pathlib import Path

import poolsieve as ps
from app_driver import export, sheet
from poolsieve import lab, runs

SETTINGS = """\
format_version = 1

[assay]
lod = 250
detection = "poisson"

[results]
target = ["N1"]
ct_cutoff = 38
positive_control_range = [25, 29]
positive_control_names = ["KP"]

[calls]
positive_threshold = 0.99

[rounds]
max_rounds = 4

[samples]
sample_id_column = "sample"

[plates]
layout = "layout.json"
instrument = "cfx"
dyes = { N1 = "FAM" }

[plan]
prevalence = 0.02
max_pools = 8

[worklist]
robot = "tecan"
volume = 12
"""

TABLES = {
    "series.csv": "copies_per_ml,ct\n"
    + "".join(
        f"{10**level},{ct + 0.1 * well if well < hits else 'Undetermined'}\n"
        for level, ct, hits in ((5, 27, 8), (4, 30.3, 8), (3, 33.6, 8), (2, 36.7, 6), (1, 37.6, 1))
        for well in range(8)
    ),
    "validation.csv": "sample,ct_alone,ct_pooled\n"
    + "".join(f"V{j},{20 + j},{22.3 + j + 0.1 * (j % 3):.1f}\n" for j in range(12)),
    "survey.csv": "site,pool_size,pools,positive\nNorth,10,40,3\nSouth,25,20,5\n",
    "retests.csv": "sample,ct\nPrøve-004,21.5\nPrøve-017,failed\n",
}


def write_files():
    """Returns the names of those that are to be read back."""
    for name, text in {**TABLES, "settings.toml": SETTINGS}.items():
        Path(name).write_text(text, encoding="utf-8")
    lab.design(samples=48, pools=20, weight=3, seed=2).write("layout.json")
    lab.design("layout.json", sample_sheet="samples.csv", partial=True).write("short-day.json")
    lab.calibrate("series.csv").write("fitted.toml")
    lab.design(kind="multichannel", samples=96, pools=24, weight=2, channels=8).write("eight.json")
    write_lab_folder(Path("lab-folder"))
    return ["settings.toml", "short-day.json", "fitted.toml", "eight.json", "round2.json"]


def write_lab_folder(folder):
    """One released run of two rounds, with T1040 positive by its own test and T1093 not tested."""
    workspace = runs.Workspace(folder, who="a script")
    settings = lab.Settings(
        pool_size=8, channels=8, target=["N"], control_target="IC", confirm=True
    )
    workspace.add_procedure("Pools of 8", settings)
    run = workspace.start(runs.Upload("rack.csv", sheet()))
    runs.plan(run, use_layout=True)
    runs.accept_plan(run)
    runs.exclude(run, "T1093", "clotted")
    positives = {"N": ["T1040"]}
    data = export(folder / "runs" / run.id / "design.json", positives)
    runs.add_results(run, runs.Upload("run.csv", data), lot="A-1")
    ps.write_design(runs.start_round(run, last=True), "round2.json")
    runs.add_results(run, runs.Upload("round2.csv", export("round2.json", positives)), round=2)
    runs.release(run)
    Path("lims.csv").write_bytes(runs.lims_file(run))


def examples():
    settings = {"settings": "settings.toml"}
    decoded = lab.decode(
        "design.json", "results.csv", retests="retests.csv", exclude=["Prøve-001"], **settings
    )
    return [
        lab.Settings.read("settings.toml"),
        lab.Outcome(notes=("A note.",), findings=decoded.findings),
        lab.Demo("demo", seed=3),
        lab.design(sample_sheet="samples.csv", **settings),
        lab.plan(samples=12, trials=12, threads=1, **settings),
        lab.worklist("design.json", **settings),
        lab.plate_setup("design.json", **settings),
        lab.simulate("design.json", k=2, **settings),
        lab.calibrate("series.csv"),
        lab.validate("validation.csv", pool_size=5),
        lab.prevalence("survey.csv", by="site"),
        lab.plan_survey(prevalence=0.01, detect=0.95),
        lab.next_round(decoded),
        runs.Upload("rack.csv", b"barcode\nX1\n"),
        runs.LimsFormat(words={"positive": "DETECTED"}),
        *(decoded, decoded.findings[0], decoded.decoding.prevalence),
        ps.Retests({4: 21.5}, inconclusive=[17]),
        ps.estimate_prevalence([3, 5], [10, 25], pools=[40, 20]),
        ps.io.read_sample_sheet("samples.csv"),
    ]
