"""Prints a requirement for the oldest allowed version of each dependency and of each extra."""

import re
from pathlib import Path

import tomllib

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["app"], *extras["plot"], *extras["cluster"]]:
    name, minimum = re.match(r"([\w-]+)>=([\d.]+)", requirement).groups()
    print(f"{name}=={minimum}")
