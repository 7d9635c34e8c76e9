"""Working the app in Chromium. A test module that imports this skips without it."""

import contextlib
import os
import shutil
from pathlib import Path

import pytest

from app_driver import FLAG, SAMPLES, sheet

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


@contextlib.contextmanager
def launched():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=LIGHT)


@contextlib.contextmanager
def watched_page(browser):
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
    for name in ("Next: use the lab's layout", "Accept the plan"):
        press(page, name)
    return next(app.folder.glob("runs/*/design.json"))
