"""A week of an accredited lab in Chromium, and what the pages can tell of it afterwards."""

import csv
import io

from app_driver import export, sheet
from browser_driver import (
    audit,
    control,
    drop,
    enter,
    expect,
    keys,
    press,
    saved,
    scan,
    shows,
    tab_to,
)
from poolsieve import lab

MARKUP = '<b id="bold">=1+1</b>'  # In a name, a lot and a reason. It must stay text.
POSITIVES = ["M-2026-000013", "M-2026-000058", "T-2026-000003", "F-2026-000007"]


def ids(day, count):
    return [f"{day}-2026-{j:06d}" for j in range(count)]


def instrument(*designs, target="N", control_ct=26.0, blank="Undetermined"):
    """An export of the wells of these designs, with the lab's controls."""
    rows = ["well,sample,target,ct"]
    for design in designs:
        rows += export(design, {target: POSITIVES}).decode().splitlines()[1:]
    rows += [f"H11,NTC,{target},{blank}", f"H12,PC,{target},{control_ct}"]
    return "\n".join(rows).encode()


def work_as(page, name):
    press(page, "You:")
    page.get_by_label("Your name").fill(name)
    press(page, "Work under this name")


def start_run(page, app, name, procedure, samples):
    page.goto(app.address)
    page.get_by_label("Name", exact=False).first.fill(name)
    page.get_by_label(procedure).check()
    drop(page, "rack.csv", sheet(samples))
    for button in ("Next: use pools of 5", "Accept the plan"):
        press(page, button)
    address = page.url.rpartition("/")[0]
    return address, app.folder / "runs" / address.rpartition("/")[2]


def give_results(page, address, lot, data):
    page.goto(f"{address}/results")
    page.get_by_label("Kit lot").first.fill(lot)
    drop(page, "export.csv", data)


def lims(page, button="Download the LIMS file"):
    rows = csv.DictReader(io.StringIO(saved(page, button).decode()), delimiter=";")
    return {row["Barcode"]: row for row in rows}


def check(page):
    audit(page)
    assert page.locator("#bold").count() == 0


def fact(page, name):
    return page.locator("dl div").filter(has_text=name).first.locator("dd")


def test_a_week(page, start, folder):
    folder.mkdir()
    lab.Settings(
        target=["N"],
        control_target="IC",
        negative_controls=["H11"],
        positive_controls=["H12"],
        controls=["H11", "H12"],
        pool_size=5,
        confirm=True,
        robot="sheet",
    ).write(folder / "lab.toml")
    app = start(folder)

    # The setup: a second procedure, and the format of the LIMS file.
    page.goto(app.address)
    press(page, "You:")
    shows(page, "a record, not a login")
    check(page)
    page.get_by_label("Your name").fill("manager")
    press(page, "Work under this name")
    press(page, "Lab setup")
    control(page, "Add another procedure").click()
    page.get_by_label("Name of the new procedure").fill("Influenza")
    press(page, "Add it")
    page.get_by_label("Target 1").fill("FluA")
    check(page)
    press(page, "Save the setup")
    press(page, "Lab setup")
    press(page, "The file for the LIMS")
    page.get_by_label("Heading of sample").fill("Barcode")
    page.get_by_label("Position of lot").fill("9")
    page.get_by_label("Position of released_by").fill("10")
    page.get_by_label("pooled negative").fill("ND-POOL")
    page.get_by_label("Separator").select_option("Semicolon")
    press(page, "Save the format")
    check(page)

    # Monday: the settled samples go first.
    work_as(page, "early shift")
    monday, monday_files = start_run(page, app, f"Monday {MARKUP}", "Standard", ids("M", 60))
    press(page, "Open the guide")
    scan(page, "M-2026-000000")
    scan(page, "M-2026-000001")
    work_as(page, "late shift")
    page.goto(f"{monday}/pooling")
    press(page, "Record that I made the pools")
    give_results(page, monday, f"=A-1 {MARKUP}", instrument(monday_files / "design.json"))
    shows(page, "2 positive pools")
    assert "0 positive" not in page.locator("main").inner_text()
    check(page)
    enter(page, "Release")
    shows(page, "10 samples are not settled")
    check(page)
    page.get_by_label("Released by").fill(f"reviewer {MARKUP}")
    enter(page, "Release 50 samples")
    first = lims(page)
    assert (len(first), {row["result"] for row in first.values()}) == (50, {"ND-POOL"})
    assert first["M-2026-000000"]["lot"] == f"'=A-1 {MARKUP}"

    # Tuesday: Monday's retests share the plate.
    tuesday, tuesday_files = start_run(page, app, "Tuesday", "Standard", ids("T", 40))
    page.goto(f"{monday}/retests")
    page.get_by_label("The plate of").check()
    press(page, "Start round 2")
    both = instrument(tuesday_files / "design.json", monday_files / "round2.json", control_ct=26.4)
    give_results(page, tuesday, "A-2", both)
    page.goto(f"{monday}/retests")
    press(page, "Use this export")
    page.goto(f"{monday}/report")
    press(page, "Release 10 samples")
    second = lims(page, "LIMS file of release\xa02")
    assert [name for name, row in second.items() if row["result"] == "positive"] == POSITIVES[:2]

    # Wednesday: the other procedure's plate is contaminated, and its run is voided.
    flu, flu_files = start_run(page, app, "Wednesday", "Influenza", ids("F", 20))
    give_results(page, flu, "F-1", instrument(flu_files / "design.json", target="FluA", blank=30))
    page.goto(app.address)
    expect(page.locator("tr").filter(has_text="Wednesday")).to_contain_text("stop")
    check(page)
    page.goto(f"{flu}/report")
    shows(page, "failed")
    check(page)
    press(page, "void it")
    page.get_by_label("Reason for voiding").fill("the blank amplified")
    enter(page, "Void the run")
    shows(page, "This run is voided")
    check(page)

    # Thursday: one of Monday's tubes turns out to have been mislabelled.
    work_as(page, "manager")
    page.goto(f"{monday}/results")
    control(page, "Problem with a sample").click()
    page.get_by_label("Sample", exact=True).first.fill("M-2026-000000")
    press(page, "Mark as not tested")
    shows(page, "M-2026-000000 from negative to not tested")
    check(page)
    page.get_by_label("Reason for the amendment").fill(f"mislabelled {MARKUP}")
    press(page, "Amend the results")
    shows(page, "The released result is withdrawn")
    check(page)
    assert "M-2026-000000" not in lims(page)
    press(page, "Release 1 sample")
    amended = lims(page)["M-2026-000000"]
    assert (amended["result"], amended["status"]) == ("not tested", "amended")

    # Friday: an auditor asks, and the pages answer.
    tab_to(page, page.get_by_label("Find a sample"))
    keys(page, "m-2026-000000\n")
    expect(fact(page, "Pooled by")).to_have_text("early shift")
    expect(fact(page, "Kit lot")).to_have_text(f"=A-1 {MARKUP}")
    expect(fact(page, "Released by")).to_contain_text("manager")
    shows(page, f"from negative to not tested. Reason: mislabelled {MARKUP}")
    expect(page.locator("tr").filter(has_text="Released 50")).to_contain_text(f"reviewer {MARKUP}")
    check(page)
    page.get_by_label("Find a sample").fill(POSITIVES[0])
    press(page, "Find")
    expect(fact(page, "Pooled by")).to_have_text("late shift")
    expect(fact(page, "Kit lot")).to_have_text(f"=A-1 {MARKUP}, A-2")
    shows(page, "by its own result, Ct 2")
    check(page)
    page.goto(f"{monday}/history")
    check(page)
    page.goto(f"{monday}/releases/3/report.html")
    expect(page.locator(".run")).to_contain_text(f"mislabelled {MARKUP}")
    assert page.locator("#bold").count() == 0

    page.goto(app.address)
    press(page, "Check the folder for damage")
    shows(page, "The history is unbroken")
    check(page)
    press(page, "Figures")
    expect(page.get_by_role("img", name="Positive control, N, lot A-2")).to_be_visible()
    check(page)
    press(page, "validate your pooling")
    pairs = "".join(f"V{j},{24 + j},{26.3 + j + 0.1 * (j % 3):.1f},5\n" for j in range(12))
    drop(page, "study.csv", f"sample,ct_alone,ct_pooled,pool_size\n{pairs}".encode())
    expect(page.locator(".chart").first).to_be_visible()
    check(page)
    (tuesday_files / "design.json").write_text("")
    page.goto(f"{tuesday}/results")
    shows(page, "design.json is empty")
    check(page)
