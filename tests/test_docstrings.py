"""The docstrings are the reference, so they must be whole and their examples true."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

from manual.public_names import MODULES, members_of
from tests.support import ROOT

WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for package in ("harness", "solvers")
    for path in (ROOT / package).rglob("*.py")
    if ">>> " in path.read_text()
)


def public_functions():
    for module in map(import_module, MODULES):
        for value in (getattr(module, name) for name in module.__all__):
            members = map(vars(value).get, members_of(value)) if inspect.isclass(value) else [value]
            yield from (each for each in members if inspect.isfunction(each))


@pytest.mark.parametrize("function", dict.fromkeys(public_functions()), ids=lambda each: each.__qualname__)
def test_a_public_function_explains_each_parameter(function):
    explained = re.findall(r"(?m)^\**(\w+)\n    \S", inspect.getdoc(function))
    assert [name for name in inspect.signature(function).parameters if name not in ("self", *explained)] == []


@pytest.mark.slow
@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_print_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(import_module(module))
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize(
    "package", sorted((ROOT / "solvers").glob("**/__init__.py")), ids=lambda path: path.parent.name
)
def test_a_package_of_the_solvers_names_each_of_its_files_for_the_reader(package):
    guide = package.read_text().split('"""')[1]
    files = [path.stem for path in package.parent.glob("[!_]*.py")]
    assert [name for name in files if f"`{name}`" not in guide] == []
