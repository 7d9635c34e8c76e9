"""Packs Python for Windows, poolsieve and all that its app needs into one zip.

build.py PYTHON_FOLDER WHEEL WHEELS_FOLDER OUTPUT_FOLDER
"""

import json
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import distributions
from pathlib import Path

HERE = Path(__file__).parent
# These build or test Python programs. `lib` holds pip, and would clash with `Lib` on Windows.
NOT_NEEDED = ["lib", "bin", "include", "libs", "Tools", "Scripts", "conda-meta", "Lib/test"]
NOT_NEEDED += ["Lib/idlelib", "Lib/ensurepip", "Library/include", "Library/lib/pkgconfig"]
NOT_PACKED = {"pip", "setuptools", "wheel", "packaging"}


def copy_python(source: Path, target: Path) -> None:
    shutil.copytree(
        source, target, ignore=shutil.ignore_patterns("*.pdb", "*.lib", "*.sh", "__pycache__")
    )
    for name in NOT_NEEDED:
        shutil.rmtree(target / name, ignore_errors=True)


def install(wheel: Path, wheels: Path, target: Path) -> None:
    """pip reads markers as the machine that it runs on, so Windows' own needs are named."""
    options = ["--no-index", "--find-links", wheels, "--platform", "win_amd64", "--no-compile"]
    packages = [f"{wheel}[app,plot]", "colorama", "tzdata"]
    pip = [sys.executable, "-m", "pip", "install", "--only-binary", ":all:", "--target", target]
    subprocess.run([*pip, *options, *packages], check=True)
    shutil.rmtree(target / "bin", ignore_errors=True)
    for record in target.glob("*.dist-info/direct_url.json"):  # It names the builder's folder.
        record.unlink()


def gather_licences(python: Path, packages: Path, target: Path) -> None:
    """A folder of texts for each package that has any, and a list of all."""
    lines = []
    for record in sorted(python.glob("conda-meta/*.json")):
        about = json.loads(record.read_text(encoding="utf-8"))
        if about["name"] not in NOT_PACKED:
            lines.append(f"{about['name']} {about['version']}: {about['license']}")
            if (texts := Path(about["extracted_package_dir"], "info", "licenses")).is_dir():
                shutil.copytree(texts, target / about["name"])
    for package in distributions(path=[str(packages)]):
        words = ("licen", "copying", "notice")
        texts = [each for each in package.files if any(w in str(each).lower() for w in words)]
        if not texts:
            sys.exit(f"{package.name} has no licence text.")
        for text in texts:
            copy = target / package.name / Path(*text.parts[1:])
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(text.locate(), copy)
        lines.append(f"{package.name} {package.version}: see its folder")
    (target / "LIST.txt").write_text("\n".join(sorted(lines, key=str.lower)), newline="\r\n")


def main(python: Path, wheel: Path, wheels: Path, output: Path) -> None:
    name = "-".join(wheel.name.split("-")[:2]) + "-windows"
    with tempfile.TemporaryDirectory() as work:
        folder = Path(work, name)
        packages = folder / "python" / "Lib" / "site-packages"
        copy_python(python, folder / "python")
        install(wheel, wheels, packages)
        gather_licences(python, packages, folder / "licences")
        for file in [*HERE.glob("*.bat"), *HERE.glob("*.txt")]:
            (folder / file.name).write_text(file.read_text(), newline="\r\n")
        print(shutil.make_archive(str(output / name), "zip", work, name))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
