"""Promise 1: a program written against a release keeps working."""

import inspect
import json

import pytest

import poolsieve as ps
import surface
from command_line import run
from paths import ROOT

RECORDS = ROOT / "tests/python/released"


def stored(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def names():
    return surface.python_names()


def test_python_names_and_signatures_are_kept(release, names):
    assert list(surface.python_breaks(stored(release / "python.json"), names)) == []


def test_commands_flags_choices_and_arguments_are_kept(release):
    assert list(surface.command_breaks(stored(release / "commands.json"), surface.commands())) == []


@pytest.mark.parametrize("header", sorted(RECORDS.glob("*/poolsieve.h")))
def test_c_functions_and_constants_are_kept(header):
    released = surface.c_declarations(header)
    assert "POOLSIEVE_API void poolsieve_free(void* handle)" in released
    assert released <= surface.c_declarations(ROOT / "cpp/include/poolsieve/poolsieve.h")


def test_every_method_and_kind_of_design_still_runs(release):
    for line in stored(release / "runs.json")["lines"]:
        assert run(*line.split()).code == 0


def test_the_guard_sees_a_keyword_removed(release, monkeypatch):
    signature = inspect.signature(ps.simulate)
    kept = [each for each in signature.parameters.values() if each.name != "readout"]
    monkeypatch.setattr(ps.simulate, "__signature__", signature.replace(parameters=kept), False)
    breaks = surface.python_breaks(stored(release / "python.json"), surface.python_names())
    assert "poolsieve.simulate: readout is gone" in breaks


def test_the_guard_sees_a_flag_or_a_choice_removed(release):
    today = surface.commands()
    del today["decode --ct-cutoff"]
    today["worklist --format"]["choices"].remove("tecan")
    today["decode --report"]["required"] = True
    assert set(surface.command_breaks(stored(release / "commands.json"), today)) >= {
        "decode --ct-cutoff is gone",
        "worklist --format has lost the choice tecan",
        "decode --report is now required",
    }


@pytest.mark.parametrize(
    ("today", "fault"),
    [
        (lambda x, y=1, *, z=2, more=3: 0, None),
        (lambda x=0, y=1, z=2: 0, None),
        (lambda x, y=1: 0, "z is gone"),
        (lambda x, w=0, y=1, *, z=2: 0, "y is no longer argument 2"),
        (lambda x, *, y=1, z=2: 0, "y is no longer argument 2"),
        (lambda x, /, y=1, *, z=2: 0, "x is no longer a keyword"),
        (lambda x, y=1, *, z=3: 0, "the default of z was 2 and is 3"),
        (lambda x, y, *, z=2: 0, "the default of y was 1 and is required"),
        (lambda x, y=1, *, z=2, more: 0, "more is new and required"),
    ],
)
def test_what_counts_as_a_broken_signature(today, fault):
    released = {"f": surface.entry(lambda x, y=1, *, z=2: 0)}
    breaks = list(surface.python_breaks(released, {"f": surface.entry(today)}))
    assert breaks == ([] if fault is None else [f"f: {fault}"])
