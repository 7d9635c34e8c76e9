"""The day in Chromium, against `poolsieve app` in a process of its own."""

import poolsieve as ps
from app_driver import called, export, set_up
from browser_driver import (
    audit,
    control,
    drop,
    enter,
    expect,
    press,
    saved,
    scan,
    shows,
    tab_to,
    to_pooling,
)
from command_line import run


def test_the_example_day_by_keyboard_alone(page, start, folder):
    page.goto(start(folder).address)
    audit(page)
    enter(page, "Try the example day")
    audit(page)
    enter(page, "Next: the plan")
    enter(page, "Make the plan")
    shows(page, "384 samples in 48 pools")
    page.wait_for_load_state()
    audit(page)
    enter(page, "Accept the plan")
    audit(page)
    enter(page, "Open the guide")
    scan(page, "BC240001")
    scan(page, "BC240002")
    scan(page, "")
    scan(page, "BC240100")
    shows(page, "Wrong tube")
    shows(page, "Take BC240003")
    audit(page)
    enter(page, "Results")
    enter(page, "Use the example's export")
    tab_to(page, page.locator("[data-place]").first)
    page.keyboard.press("Enter")
    design = ps.read_design(next(folder.glob("runs/*/design.json")))
    chosen = design.sample_ids.index(page.locator("[aria-pressed=true]").inner_text())
    own = [design.pool_ids[i] for i in design.pools_of(chosen)]
    expect(page.locator(".plate .lit .name")).to_have_text(own)
    audit(page)
    enter(page, "Next: another round")
    enter(page, "Use the example's retests")
    shows(page, "The final report")
    shows(page, "5 positive")
    audit(page)


def test_a_panel_with_retests_gives_the_command_line_s_calls(page, start, folder, tmp_path):
    app = start(folder)
    run("design", "--samples", 96, "--pools", 36, "--weight", 4, "--out", tmp_path / "layout.json")
    page.goto(app.address)
    press(page, "Set up the lab")
    page.get_by_label("Several pathogens").check()
    page.get_by_role("button", name="Add a target").click()
    for at, (target, dye) in enumerate([("FluA", "FAM"), ("FluB", "VIC"), ("RSV", "ROX")], 1):
        page.get_by_label(f"Target {at}").fill(target)
        page.get_by_label(f"Dye {at}").fill(dye)
    page.get_by_label("Internal control", exact=True).fill("IC")
    page.get_by_label("Its dye").fill("Cy5")
    page.locator("#field-confirm").select_option("No")
    page.get_by_label("PCR instrument").select_option("Bio-Rad CFX")
    page.get_by_label("Pools are made").select_option("Tecan")
    page.get_by_label("Validated layout").set_input_files(tmp_path / "layout.json")
    audit(page)
    press(page, "Save the setup")

    design, settings = to_pooling(page, app), ("--settings", folder / "lab.toml")
    run("worklist", design, *settings, "--out", tmp_path / "list.gwl")
    assert saved(page, "Download the worklist") == (tmp_path / "list.gwl").read_bytes()
    assert b"FluB" in saved(page, "Download the plate setup")
    control(page, "Problem with a sample").click()
    page.get_by_label("Sample", exact=True).first.fill("T1090")
    press(page, "Mark as not tested")

    press(page, "Next: results")
    truth = {"FluA": ["T1040"], "FluB": [], "RSV": ["T1061"]}
    data = export(design, truth, failed=ps.read_design(design).pools_of(7))
    drop(page, "run.csv", data)
    page.get_by_label("Look up any sample").fill("T1061")
    page.keyboard.press("Enter")
    expect(page.locator("#sample")).to_contain_text("positive RSV")
    expect(page.locator(".plate .lit")).to_have_count(3 * 4)
    press(page, "Next: another round")
    audit(page)
    page.get_by_label("Ct of T1007 for FluA").fill("29.5")
    press(page, "Save the typed results")
    drop(page, "alone.csv", b"sample,target,ct\nT1007,FluB,Undetermined\nT1007,RSV,Undetermined\n")
    shows(page, "The final report")
    calls = saved(page, "Download every call")

    (tmp_path / "run.csv").write_bytes(data)
    alone = "sample,target,ct\nT1007,FluA,29.5\nT1007,FluB,Undetermined\nT1007,RSV,Undetermined\n"
    (tmp_path / "alone.csv").write_text(alone)
    more = ("--retests", tmp_path / "alone.csv", "--exclude", "T1090", "--out", tmp_path / "c.csv")
    run("decode", design, tmp_path / "run.csv", *settings, *more)
    assert calls == (tmp_path / "c.csv").read_bytes()
    assert called(calls, "positive") == ["T1007", "T1040", "T1061"]

    press(page, "Prevalence")
    drop(page, "pools.csv", b"pool_size,result\n10,positive\n10,negative\n5,negative\n")
    expect(page.locator(".chart")).to_be_visible()
    audit(page)


def test_a_kill_a_wrong_file_and_a_turned_plate(page, start, folder):
    set_up(folder, samples=384, pools=96)
    app, ids = start(folder), [f"T{1000 + j}" for j in range(384)]
    design = to_pooling(page, app, ids)
    press(page, "Open the guide")
    scan(page, "")
    app.kill()

    old, app = app, start(folder)
    assert page.goto(app.address.replace(app.path, old.path)).status == 403
    page.goto(app.address)
    press(page, "Run 1 of")
    press(page, "Go on with the guide")
    shows(page, "Take T1001")

    press(page, "Results")
    drop(page, "notes.pdf", b"%PDF-1.4\0\0")
    expect(page.get_by_role("alert")).to_contain_text("notes.pdf")
    drop(page, "run.csv", b"name,first,second\nP1,30,31\nP2,29,28\n")
    expect(page.locator(".question")).to_be_visible()
    audit(page)

    truth = ["T1010", "T1123", "T1300"]
    drop(page, "run.csv", export(design, {"N": truth}, turned=True, names=False))
    page.get_by_label("Yes, these were pooled").check()
    press(page, "Go on")
    shows(page, "Stop.")
    shows(page, "0 positive")
    assert "Stop." in page.request.get(page.url.replace("/results", "/retests")).text()
    press(page, "The plate was turned")
    shows(page, "3 positive")
    expect(page.locator("[data-place]")).to_have_text(truth)
