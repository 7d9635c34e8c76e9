"""The manual's examples run, its options exist, and its links lead somewhere."""

import re
import runpy

import pytest

from command_line import run
from paths import ROOT
from poolsieve.cli._app import COMMANDS

PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}


def pages_with(text):
    paths = [path for path, page in PAGES.items() if text in page]
    return pytest.mark.parametrize("path", paths, ids=[path.name for path in paths])


@pages_with("```python")
def test_the_python_examples_run_and_print(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    code = "\n".join(re.findall(r"```python\n(.*?)```", PAGES[path], re.DOTALL))
    exec(compile(code, path.name, "exec"), {"__name__": "example"})
    assert capsys.readouterr().out or list(tmp_path.iterdir())


@pytest.mark.parametrize("command", COMMANDS)
def test_the_commands_shown_use_options_that_exist(command):
    manual = "\n".join(PAGES.values()).replace("\\\n", " ")
    lines = re.findall(rf"poolsieve {command}(?![\w-])[^`\n]*", manual)
    assert lines
    options = r"(?<!\S)--[a-z][a-z-]*"
    known = re.findall(options, run(command, "--help").out)
    assert set(re.findall(options, " ".join(lines))) <= set(known)


def test_the_reference_pages_are_those_of_the_code():
    pages = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["pages"]()
    stale = [path.name for path, text in pages.items() if PAGES[path] != text]
    assert not stale, "run python docs/make_reference.py"


@pages_with("](")
def test_the_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[path]):
        linked = (path.parent / target).resolve() if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in anchors, target
