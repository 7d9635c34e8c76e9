import csv
import io

import poolsieve as ps
from app_driver import called, export, sheet
from browser_driver import audit, control, drop, press, saved, shows
from poolsieve import lab, runs

MONDAY = [f"M{1000 + j}" for j in range(300)]
TUESDAY = [f"T{1000 + j}" for j in range(200)]
POSITIVES = ["M1003", "M1058", "M1177", "M1290", "T1101"]


def start_day(page, app, ids):
    page.goto(app.address)
    drop(page, "rack.csv", sheet(ids))
    for name in ("Next: use pools of 10", "Accept the plan"):
        press(page, name)
    return app.folder / "runs" / page.url.split("/runs/")[1].split("/")[0]


def instrument(setup, *designs):
    """The export of a plate whose wells have the names in the plate setup, and no others."""
    cts = {}
    for design in designs:
        for row in csv.DictReader(io.StringIO(export(design, {"N": POSITIVES}).decode())):
            cts[row["well"], row["target"]] = row["ct"]
    cts |= {("H11", "N"): "Undetermined", ("H12", "N"): "25.0"}
    lines = [line for line in setup.decode().splitlines() if "\t" in line]
    rows = ["Well,Sample,Target,Cq"]
    for row in csv.DictReader(lines, delimiter="\t"):
        well, target = row["Well Position"], row["Target Name"]
        rows.append(f"{well},{row['Sample Name']},{target},{cts.get((well, target), '27.0')}")
    return "\n".join(rows).encode()


def test_a_day_of_three_rounds_whose_last_shares_the_next_runs_plate(page, start, tmp_path):
    lab.Settings(
        target=["N"],
        control_target="IC",
        dyes={"N": "FAM", "IC": "VIC"},
        instrument="quantstudio",
        negative_controls=["H11"],
        positive_controls=["H12"],
        controls=["H11", "H12"],
        pool_size=10,
        confirm=True,
    ).write(tmp_path / "lab.toml")
    app = start(tmp_path)
    monday = start_day(page, app, MONDAY)
    setup = saved(page, "Download the plate setup")
    press(page, "Next: results")
    drop(page, "monday.csv", instrument(setup, monday / "design.json"))
    press(page, "Next: ")
    shows(page, "40 samples need another test")
    audit(page)
    press(page, "Start round 2")

    press(page, "Worklists, guide and plate setup")
    transfers = saved(page, "Download the worklist").decode()
    second = ps.read_design(monday / "round2.json")
    assert transfers.count("\n") == 1 + second.n_memberships
    press(page, "Next: ")
    control(page, "Type the results instead").click()
    audit(page)
    page.get_by_label("Result of R2P1", exact=True).focus()
    read = csv.DictReader(io.StringIO(export(monday / "round2.json", {"N": POSITIVES}).decode()))
    for row in read:
        if row["target"] == "N":
            page.keyboard.type(row["ct"].replace("Undetermined", "n") + "\n")
    press(page, "Save the results of round 2")
    rounds_page = page.url

    tuesday = start_day(page, app, TUESDAY)
    pooling_page = page.url
    page.goto(rounds_page)
    page.get_by_label("The plate of").check()
    audit(page)
    press(page, "Start round 3")
    page.goto(pooling_page)
    setup = saved(page, "Download the plate setup")
    press(page, "Next: results")
    drop(page, "both.csv", instrument(setup, tuesday / "design.json", monday / "round3.json"))
    assert page.locator(".notice.check, .notice.stop").count() == 0

    page.goto(rounds_page)
    audit(page)
    press(page, "Use this export")
    assert page.locator(".notice.check, .notice.stop").count() == 0
    workspace = runs.Workspace(tmp_path)
    table = max(monday.glob("reports/*/calls.csv")).read_bytes()
    assert (called(table, "positive"), len(called(table, "negative"))) == (POSITIVES[:4], 296)
    assert workspace.run(monday.name).summary.tests < 30 + 25
    assert workspace.run(tuesday.name).summary.totals["retest"] == 10
