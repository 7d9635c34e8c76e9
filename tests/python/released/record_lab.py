"""The lab's files and outcomes, for record.py. Both work in the folder of the record."""

from pathlib import Path

import poolsieve as ps
from app_driver import export, set_up, sheet, tab_on
from poolsieve import lab

SETTINGS = """\
format_version = 1

[assay]
lod = 250
detection = "poisson"

[results]
target = ["N1"]
ct_cutoff = 38

[calls]
positive_threshold = 0.99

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
    write_app_folder(Path("app"))
    return ["settings.toml", "short-day.json", "fitted.toml"]


def write_app_folder(folder):
    """One run, with T1040 positive, T1093 not tested, and T1007 positive by its retest."""
    set_up(folder)
    tab = tab_on(folder).open("")
    tab.send("start", ("rack.csv", sheet())).step("plan").send("layout").send("accept")
    tab.step("guide").send("jump", sample="T1093").send("exclude", reason="clotted")
    design = folder / "runs" / tab.run / "design.json"
    data = export(design, {"N": ["T1040"]}, failed=ps.read_design(design).pools_of(7))
    tab.step("results").send("replace", ("run.csv", data)).send("answer", answer="0")
    tab.step("retests").send("typed", verdict0="positive", ct0="31")
    for file in [each for each in folder.rglob("*") if each.is_file()]:
        if file.name == ".lock":
            file.unlink()
        else:  # As if the folder had been moved here from /lab.
            file.write_bytes(file.read_bytes().replace(bytes(folder.resolve()), b"/lab"))


def examples():
    usual = {"settings": "settings.toml"}
    decoded = lab.decode(
        "design.json", "results.csv", retests="retests.csv", exclude=["Prøve-001"], **usual
    )
    return [
        lab.Settings.read("settings.toml"),
        lab.Outcome(notes=("A note.",), findings=decoded.findings),
        lab.Demo("demo", seed=3),
        lab.design(sample_sheet="samples.csv", **usual),
        lab.plan(samples=12, trials=12, threads=1, **usual),
        lab.worklist("design.json", **usual),
        lab.plate_setup("design.json", **usual),
        lab.simulate("design.json", k=2, **usual),
        lab.calibrate("series.csv"),
        lab.validate("validation.csv", pool_size=5),
        lab.prevalence("survey.csv", by="site"),
        *(decoded, decoded.findings[0], decoded.decoding.prevalence),
        ps.Retests({4: 21.5}, inconclusive=[17]),
        ps.estimate_prevalence([3, 5], [10, 25], pools=[40, 20]),
        ps.io.read_sample_sheet("samples.csv"),
    ]
