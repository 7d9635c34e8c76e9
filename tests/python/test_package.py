"""The package as a whole: what it loads, what it exposes, and how it picks its kernel."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

import poolsieve as ps
from command_line import run


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        env={**os.environ, **environment},
        check=False,
    )


def test_importing_loads_nothing_heavier_than_numpy():
    loaded = python(
        "import sys, numpy; before = set(sys.modules); import poolsieve as ps; "
        "ps.decode, ps.decode_batch, ps.simulate, ps.designs.balanced, ps.decoders.Bayes; "
        "print(*{name.partition('.')[0] for name in set(sys.modules) - before})"
    )
    assert set(loaded.stdout.split()) - sys.stdlib_module_names - {"numpy"} == {"poolsieve"}


@pytest.mark.parametrize("package", [ps, ps.designs, ps.decoders])
def test_every_public_name_loads(package):
    assert all(getattr(package, name) is not None for name in package.__all__)
    assert set(package.__all__) <= set(dir(package))
    assert not hasattr(package, "no_such_name")


def test_the_fastest_kernel_is_the_default_and_the_environment_overrides_it():
    code = "import poolsieve as ps; print(ps.kernel())"
    assert python(code, POOLSIEVE_KERNEL="").stdout.strip() == ps.kernels()[0]
    assert python(code, POOLSIEVE_KERNEL="portable").stdout.strip() == "portable"
    assert "ValueError: this CPU has no kernel 'mmx'" in python(code, POOLSIEVE_KERNEL="mmx").stderr


def test_the_kernels_are_those_that_linux_says_the_cpu_has():
    info = Path("/proc/cpuinfo")
    if not info.exists():
        pytest.skip("only Linux lists the CPU's features in a file")
    features = set(info.read_text().split())
    needs = {"avx512": "avx512_vpopcntdq", "avx512bw": "avx512bw", "avx2": "avx2", "neon": "asimd"}
    assert ps.kernels() == [*(name for name in needs if needs[name] in features), "portable"]


def test_info_names_the_version_and_the_kernel():
    words = run("info").out.split()
    assert words[:4] == ["version", ps.__version__, "kernel", ps.kernel()]


def declared(body):
    """The public names that a stub's module or class defines."""
    kinds = ast.FunctionDef | ast.ClassDef
    names = {node.name: node for node in body if isinstance(node, kinds)}
    names |= {node.target.id: node for node in body if isinstance(node, ast.AnnAssign)}
    return {name: node for name, node in names.items() if not name.startswith("_")}


def present(thing):
    return {
        name
        for name, value in vars(thing).items()
        if not name.startswith("_") and not isinstance(value, type(ps))
    }


@pytest.mark.parametrize(
    "topic", ["__init__", "baselines", "batch", "bayes", "bench", "structured"]
)
def test_the_stubs_name_what_the_extension_has(topic):
    package = Path(ps.__file__).parent
    module = ps._core if topic == "__init__" else getattr(ps._core, topic)
    stubs = declared(ast.parse((package / "_core" / f"{topic}.pyi").read_text()).body)
    assert set(stubs) == present(module)
    for name, node in stubs.items():
        if isinstance(node, ast.ClassDef):
            assert set(declared(node.body)) == present(getattr(module, name)), name
    assert (package / "py.typed").exists()
