"""Where the tests' inputs are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
DATA = ROOT / "tests" / "python" / "data"
CASES = ROOT / "tests" / "python" / "cases"  # Small made-up inputs, each for one kind of fault.
