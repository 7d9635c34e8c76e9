"""What .importlinter cannot see: the names that modules take from `poolsieve` itself."""

import ast
import configparser
import re
from pathlib import Path

import poolsieve as ps
from paths import ROOT

PACKAGE = Path(ps.__file__).parent


def depths():
    """Each part of the package, with the number of layers above it."""
    config = configparser.ConfigParser()
    config.read(ROOT / ".importlinter")
    layers = config["importlinter:contract:layers"]["layers"].strip().splitlines()
    return {name: depth for depth, line in enumerate(layers) for name in re.findall(r"\w+", line)}


def home_of(name):
    """The part of the package that defines `poolsieve.name`, or '' for the package itself."""
    module = getattr(getattr(ps, name, None), "__module__", None) or f"poolsieve.{name}"
    return module.partition(".")[2].partition(".")[0]


def test_no_module_reaches_a_higher_layer_through_the_package():
    depth, upward = depths(), []
    for path in sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}):
        own = depth[Path(path.relative_to(PACKAGE).parts[0]).stem]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module == "poolsieve":
                names = [each.name for each in node.names]
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("ps", "poolsieve"):
                names = [node.attr]
            else:
                continue
            upward += [(path.name, name) for name in names if depth.get(home_of(name), own) < own]
    assert upward == []
    assert depth[home_of("read_design")] < depth[home_of("plan")] < depth[home_of("Design")]
