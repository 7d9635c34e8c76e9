"""Where the tests' inputs are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
DATA = ROOT / "tests" / "python" / "data"
