import re

from command_line import run
from paths import CASES
from poolsieve._errors import naming
from poolsieve.cli._app import COMMANDS
from poolsieve.findings._finding import kinds
from poolsieve.lab._settings import OPTIONS
from poolsieve.options._hints import hint


def test_every_hint_names_real_options():
    helps = " ".join(run(command, "--help").out for command in COMMANDS)
    known = {name.replace("-", "_") for name in re.findall(r"--([a-z][a-z-]*)", helps)}
    with naming(lambda name, value: f"<{name}>"):
        used = set(re.findall("<(.*?)>", " ".join(map(hint, kinds()))))
    assert "ct_cutoff" in used
    assert used <= known | OPTIONS.keys()


def test_a_hint_in_python_names_the_keyword():
    assert "match='well'" in hint("names-moved")


def test_a_warning_comes_with_its_advice():
    day = CASES / "day"
    told = run("decode", day / "dec_design.csv", day / "dec_control_names.csv").err
    assert f"What to do: {kinds()['positive-control-failed'].advice}" in told
