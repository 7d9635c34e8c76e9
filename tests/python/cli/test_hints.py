import re

from command_line import run
from poolsieve.cli._app import COMMANDS
from poolsieve.cli._hints import HINTS
from poolsieve.findings._finding import kinds


def test_every_hint_is_for_a_real_code_and_names_real_flags():
    assert HINTS.keys() <= kinds().keys()
    flags = r"--[a-z][a-z-]*"
    known = re.findall(flags, " ".join(run(command, "--help").out for command in COMMANDS))
    assert set(re.findall(flags, " ".join(HINTS.values()))) <= set(known)
