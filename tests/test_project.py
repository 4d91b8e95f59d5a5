"""The shape of the project, and the examples in its manual."""

import ast
import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from importlib import import_module
from pathlib import Path

import networkx as nx
import pytest
from click import Context, Group

import circuitwidth as cw
from circuitwidth import _kernel, primitives
from circuitwidth.cli import commands

from reference import EXAMPLES, ROOT

SOURCE = ROOT / "src/circuitwidth"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LAYERS = ["errors", "limits", "_kernel", "_checker", "runtime", "gates", "model", "rewriting", "formats"]
LAYERS += ["width", "paper", "hardness", "qubit_reuse", "simulation", "compression", "checking"]
LAYERS += ["draw", "api", "batches", "passes", "primitives", "cli"]
SOLVERS = {"width", "paper", "qubit_reuse", "simulation", "compression"}
BARRED = {"formats": {"rewriting"}, "checking": SOLVERS, "draw": SOLVERS}
MODULES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCE.rglob("*.py")
    if not path.relative_to(SOURCE).parts[0].startswith("__")
}


def imported_modules(path):
    """Wherever the import stands, also inside a function."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            assert not getattr(node, "level", 0)
            for alias in node.names:
                package, _, name = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").partition(".")
                if package == "circuitwidth" and name != "__version__":
                    yield name if name in MODULES or "." not in name else name.rpartition(".")[0]


def test_each_package_imports_only_from_those_above_it():
    for module, path in MODULES.items():
        layer = module.partition(".")[0]
        allowed = set(LAYERS[: LAYERS.index(layer) + 1]) - BARRED.get(layer, set())
        allowed -= set() if layer in SOLVERS else {"_kernel"}
        allowed -= set() if layer == "checking" else {"_checker"}
        assert {name.partition(".")[0] for name in imported_modules(path)} <= allowed, path


def test_the_checker_of_reuse_imports_nothing_that_decides_an_order():
    imports = nx.DiGraph((module, name) for module, path in MODULES.items() for name in imported_modules(path))
    reached = nx.descendants(imports, "checking.reuse.results")
    assert "checking.reuse.axes" in reached
    assert not reached & {"model.runs", "model.cones", "rewriting.decomposing"}


def test_the_checker_of_compress_imports_nothing_of_its_solver():
    imports = nx.DiGraph((module, name) for module, path in MODULES.items() for name in imported_modules(path))
    reached = nx.descendants(imports, "checking.compression.results")
    assert "checking.compression.tableau" in reached
    assert not {name.partition(".")[0] for name in reached} & {*SOLVERS, "_kernel"} and "model.masks" not in reached


def test_the_compiled_checker_includes_nothing_of_the_kernel():
    sources = list((ROOT / "src/checker").iterdir())
    included = {name for path in sources for name in re.findall(r'#include "(.*)"', path.read_text())}
    assert included and included <= {path.name for path in sources}


def test_no_modules_import_each_other_in_a_circle():
    imports = nx.DiGraph((module, name) for module, path in MODULES.items() for name in imported_modules(path))
    assert imports.has_edge("paper.decomposition", "paper.korhonen")  # an import inside a function
    assert not list(nx.simple_cycles(imports, length_bound=2)) and nx.is_directed_acyclic_graph(imports)


def test_no_two_classes_have_one_name():
    nodes = (node for path in MODULES.values() for node in ast.walk(ast.parse(path.read_text())))
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_public_names_load_and_no_package_has_the_name_of_a_function():
    functions = {name for name in cw.__all__ if callable(getattr(cw, name))}
    assert set(cw.__all__) - functions == set(cw.__all__) & set(LAYERS) == {"hardness"}
    assert cw.__version__ == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def test_public_functions_describe_each_parameter_and_have_an_example_and_a_reference():
    public = [getattr(package, name) for package in (cw, cw.hardness) for name in package.__all__]
    for function in [*filter(inspect.isfunction, public), primitives.Estimator, primitives.Sampler]:
        assert ">>> " in function.__doc__ and "See " in function.__doc__, function
        words = set(re.findall(r"\w+", function.__doc__.partition(">>>")[0]))
        assert set(inspect.signature(function).parameters) <= words, function


def test_it_runs_without_the_parts_of_python_that_windows_lacks():
    code = "import os, sys, psutil; sys.modules['resource'] = sys.modules['fcntl'] = None\n"
    code += "del os.sched_getaffinity; from circuitwidth.runtime import machine; machine.os = type(os)('os')\n"
    code += "machine.os.cpu_count = os.cpu_count; import circuitwidth as cw\n"
    code += "print(cw.solve(cw.Polynomial.parse('a*b + b*c')).width)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"


def test_the_stub_matches_the_kernel():
    stub = ast.parse((SOURCE / "_kernel.pyi").read_text())
    declared = {node.name: [a.arg for a in node.args.args] for node in stub.body if isinstance(node, ast.FunctionDef)}
    functions = [name for name in dir(_kernel) if name.islower() and not name.startswith("_")]
    assert declared == {name: re.findall(r"(\w+): ", getattr(_kernel, name).__doc__) for name in functions}


def test_docstring_examples_need_neither_the_checkout_nor_their_module(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    names = [f"circuitwidth.{name}" for name, path in MODULES.items() if ">>> " in path.read_text()]
    results = [doctest.testmod(import_module(name), globs={}) for name in names]
    assert not any(result.failed for result in results) and sum(result.attempted for result in results) > 50


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def shell(line):
    done = subprocess.run(line, shell=True, capture_output=True, text=True, check=False)
    assert done.returncode == 0, (line, done.stderr)
    return done.stdout


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), flags=re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_manual(page, checkout):
    """Python blocks are doctests. In console blocks each command runs, and `...` stands for any text."""
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        assert (page.parent / target).exists()
        assert not anchor or anchor in anchors_of(page.parent / target if target else page), anchor
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", text, flags=re.DOTALL))
    example = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed
    for block in re.findall(r"```console\n(.*?)```", text, flags=re.DOTALL):
        for line, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, flags=re.MULTILINE):
            printed = shell(line.removeprefix(".venv/bin/"))
            assert not expected or doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed
    for test_file, name in re.findall(r"`(test_\w+\.py)::(\w+)`", text):
        assert f"def {name}(" in next((ROOT / "tests").rglob(test_file)).read_text()


def every_command(command):
    yield command
    for name in command.list_commands(Context(command)) if isinstance(command, Group) else ():
        yield from every_command(command.get_command(Context(command), name))


def test_every_command_has_an_example_that_runs(checkout):
    shell("circuitwidth hardness encode examples/small.cnf --assignment '1 -2 3' --json > small.json")
    for command in every_command(commands):
        (example,) = re.findall(r"Example: (.*)", command.help)
        assert command.name in example
        shell(example)
