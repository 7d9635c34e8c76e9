"""The catalogue of codes, the tests and the codes in the source agree."""

import ast
import importlib
import re

from paths import ROOT
from poolsieve.findings._finding import TOPICS, kinds

PACKAGE = ROOT / "python" / "poolsieve"
CODE = r"[a-z][a-z0-9]*(?:-[a-z]+)+"
# Spelt like codes, in modules that also name codes.
OTHER_NAMES = {
    "beta-binomial",
    "constant-weight",
    "likelihood-ratio",
    "noisy-splitting",
    "read-only",
    "reed-solomon",
    "skew-score",
}


def python_codes():
    """Codes reach `Finding` through helpers and tables too, so go by how a string is spelt."""
    codes = set()
    for path in PACKAGE.rglob("*.py"):
        if path.parent == PACKAGE / "findings":
            continue
        source = path.read_text(encoding="utf-8")
        spelt = {
            node.value
            for node in ast.walk(ast.parse(source))
            if isinstance(node, ast.Constant) and re.fullmatch(CODE, str(node.value))
        }
        if PACKAGE / "runs" in path.parents:  # The kinds of its events are spelt like codes.
            spelt &= kinds().keys()
        if "Finding(" in source or spelt & kinds().keys():
            codes |= spelt
    return codes - OTHER_NAMES


def test_the_source_uses_exactly_the_catalogues_codes():
    header = (ROOT / "cpp" / "src" / "findings.hpp").read_text(encoding="utf-8")
    assert python_codes() | set(re.findall(r' = "(.*?)";', header)) == kinds().keys()


def test_no_advice_names_a_flag():
    assert not [code for code, kind in kinds().items() if "--" in kind.advice]


def test_every_code_is_named_in_a_test():
    tests = " ".join(
        path.read_text(encoding="utf-8") for path in (ROOT / "tests" / "python").rglob("test_*.py")
    )
    assert [code for code in kinds() if f'"{code}"' not in tests] == []


def test_no_two_topics_declare_one_code():
    topics = [importlib.import_module(f"poolsieve.findings._{topic}") for topic in TOPICS]
    assert sum(len(topic.KINDS) for topic in topics) == len(kinds())
