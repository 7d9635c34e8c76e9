"""The day in Chromium, against `poolsieve app` in a process of its own."""

import os
import shutil
from pathlib import Path

import pytest

import poolsieve as ps
from app_driver import FLAG, SAMPLES, called, export, set_up, sheet
from command_line import run

# The headless shell is the same engine without the browser's windows, and much quicker.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
if not (CHROMIUM or os.environ.get("POOLSIEVE_NEEDS_CHROMIUM")):
    pytest.skip("Chromium is not installed", allow_module_level=True)

from axe_playwright_python.sync_playwright import Axe  # noqa: E402
from playwright.sync_api import expect, sync_playwright  # noqa: E402

TABLET = {"width": 768, "height": 1024}
# Without what only a person would see, Chromium takes a quarter less time.
LIGHT = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,"
    "RenderDocument,SpareRendererForSitePerProcess,PaintHolding,Translate,MediaRouter,"
    "OptimizationHints",
]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=LIGHT)


@pytest.fixture
def page(browser):
    """It fails on a script's error, a breach of the policy, or a request to anywhere else."""
    page, faults = browser.new_page(viewport=TABLET), []
    page.set_default_timeout(60_000)
    page.on("pageerror", faults.append)
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
    page.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or faults.append(r.url))
    yield page
    page.close()
    assert faults == []


def control(page, name):
    return page.locator("a, button, summary").filter(has_text=name).first


def press(page, name):
    with page.expect_navigation():
        control(page, name).click()


def tab_to(page, target):
    element = target.element_handle()
    for _ in range(60):
        if element.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the keyboard does not reach {target}")


def enter(page, name):
    """By the keyboard alone."""
    tab_to(page, control(page, name))
    keys(page, "\n")


def keys(page, text):
    with page.expect_navigation():
        page.keyboard.type(text)


def scan(page, text):
    expect(page.locator("#barcode")).to_be_focused()
    keys(page, f"{text}\n")


def drop(page, name, data):
    """Drag a file onto the page's first box."""
    transfer = page.evaluate_handle(
        """([name, bytes]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }""",
        [name, list(data)],
    )
    with page.expect_navigation():
        page.locator(".drop").first.dispatch_event("drop", {"dataTransfer": transfer})


def shows(page, text):
    expect(page.locator("main")).to_contain_text(text)


def audit(page):
    """No serious fault by axe, nothing wider than a tablet, and no flag."""
    found = Axe().run(page).response["violations"]
    grave = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in grave] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"]
    assert not FLAG.search(page.locator("body").text_content())


def saved(page, name):
    with page.expect_download() as download:
        control(page, name).click()
    return Path(download.value.path()).read_bytes()


def to_pooling(page, app, ids=SAMPLES):
    page.goto(app.address)
    drop(page, "rack.csv", sheet(ids))
    for name in ("Next: the plan", "Use the lab's layout", "Accept the plan"):
        press(page, name)
    return next(app.folder.glob("runs/*/design.json"))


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
    enter(page, "Next: retests")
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
    page.get_by_label("Internal control").fill("IC")
    page.get_by_label("Its dye").fill("Cy5")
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
    press(page, "Next: retests")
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
    press(page, "Read it this way")
    shows(page, "Stop.")
    shows(page, "0 positive")
    assert "Stop." in page.request.get(page.url.replace("/results", "/retests")).text()
    press(page, "The plate was turned")
    shows(page, "3 positive")
    expect(page.locator("[data-place]")).to_have_text(truth)
