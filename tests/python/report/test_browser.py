"""The report and the pooling sheet as headless Chromium shows and prints them."""

import html
import json
import os
import re
import shutil
import subprocess
from itertools import pairwise

import numpy as np
import pytest

import poolsieve as ps
from plates import AWKWARD, awkward_design
from poolsieve.io.worklists import make_worklist, write_sheet

# A page that opens the others in narrow frames, and reports what the browser made of each.
INSPECTOR = """<!DOCTYPE html><meta charset="utf-8"><pre></pre>
<iframe name="report" src="report.html" width="680"></iframe>
<iframe name="sheet" src="sheet.html" width="680"></iframe>
<script>
const inspect = (frame) => {
  const all = (selector) => [...frame.document.querySelectorAll(selector)];
  return {
    text: frame.document.body.innerText,
    active: all("script, img, iframe, object, [onerror], [src]").length,
    links: all("[href]").map((link) => link.getAttribute("href")),
    anchors: all("[id]").map((element) => "#" + element.id),
    loaded: frame.performance.getEntriesByType("resource").length,
    overflow: frame.document.documentElement.scrollWidth - frame.innerWidth,
    tops: all("section").map((section) => [section.id, section.getBoundingClientRect().top]),
    wells: all(".plate g[class] > circle").map((well) => ({
      fill: frame.getComputedStyle(well).fill.match(/\\d+/g).map(Number),
      box: well.getBoundingClientRect(),
    })),
  };
};
onload = () => {
  const seen = {report: inspect(frames.report), sheet: inspect(frames.sheet)};
  document.querySelector("pre").textContent = JSON.stringify(seen);
};
</script>"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    design = awkward_design()
    results = ps.Results.from_ct(
        [20, 28, 36, 30, 30, np.nan], warnings=["<img src=x> amplified " + "x" * 300]
    )
    decoding = ps.decode(design, results, ps.decoders.Scomp())
    ps.report.write_report(
        folder / "report.html", design, results, decoding, settings={AWKWARD[0]: AWKWARD[1]}
    )
    write_sheet(make_worklist(design), folder / "sheet.html")
    (folder / "inspector.html").write_text(INSPECTOR)
    return folder


def chromium(folder, page, *options):
    program = shutil.which("chromium")
    if program is None:
        pytest.skip("chromium is not installed")
    command = [
        program,
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={folder / 'profile'}",
        *(["--no-sandbox"] if os.name == "posix" and os.geteuid() == 0 else []),  # Root must.
        *options,
        (folder / page).as_uri(),
    ]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=False)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def seen(folder):
    dom = chromium(folder, "inspector.html", "--allow-file-access-from-files", "--dump-dom")
    return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom, re.DOTALL)[1]))


@pytest.mark.parametrize("page", ["report", "sheet"])
def test_users_text_is_shown_as_typed_and_nothing_is_loaded(seen, page):
    assert all(text in seen[page]["text"] for text in AWKWARD)
    assert (seen[page]["active"], seen[page]["loaded"]) == (0, 0)
    assert set(seen[page]["links"]) <= {"data:,", *seen[page]["anchors"]}


@pytest.mark.parametrize("page", ["report", "sheet"])
def test_the_page_is_no_wider_than_paper(seen, page):
    assert seen[page]["overflow"] <= 0


def test_what_a_reviewer_needs_comes_first(seen):
    order = [name for name, _ in sorted(seen["report"]["tops"], key=lambda top: top[1])]
    assert order == [
        "warnings",
        "controls",
        "calls",
        "retest",
        "negative",
        "plates",
        "evidence",
        "record",
    ]


def test_wells_are_drawn_in_place_and_darker_for_a_lower_ct(seen):
    wells = seen["report"]["wells"]
    ct20, ct28, ct36, ct30, _, negative = (sum(well["fill"]) for well in wells)
    assert ct20 < ct28 < ct30 < ct36 < negative
    boxes = [well["box"] for well in wells]
    assert all(box["width"] > 20 for box in boxes)
    assert all(a["right"] < b["left"] for a, b in pairwise(boxes))
    assert np.ptp([box["top"] for box in boxes]) < 2


def test_the_report_prints_on_two_pages(folder):
    chromium(folder, "report.html", f"--print-to-pdf={folder / 'report.pdf'}")
    assert 1 <= len(re.findall(rb"/Type /Page\b", (folder / "report.pdf").read_bytes())) <= 2
