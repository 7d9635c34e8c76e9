"""The catalogue of codes, the manual's table and the codes in the source agree."""

import ast
import re

from paths import ROOT
from poolsieve.findings._finding import kinds

PACKAGE = ROOT / "python" / "poolsieve"
CODE = r"[a-z][a-z0-9]*(?:-[a-z]+)+"
# Spelt like codes, in modules that also name codes.
OTHER_NAMES = {
    "constant-weight",
    "likelihood-ratio",
    "noisy-splitting",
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
        if "Finding(" in source or spelt & kinds().keys():
            codes |= spelt
    return codes - OTHER_NAMES


def test_the_source_uses_exactly_the_catalogues_codes():
    header = (ROOT / "cpp" / "src" / "findings.hpp").read_text(encoding="utf-8")
    assert python_codes() | set(re.findall(r' = "(.*?)";', header)) == kinds().keys()


def test_no_advice_names_a_flag():
    assert not [code for code, kind in kinds().items() if "--" in kind.advice]


def test_the_manual_has_the_catalogue_as_its_table():
    page = (ROOT / "docs" / "findings.md").read_text(encoding="utf-8")
    rows = [f"| `{code}` | {kind.meaning} | {kind.advice} |" for code, kind in kinds().items()]
    assert page.partition("## Codes")[2].partition("|---|---|---|\n")[2].splitlines() == rows
