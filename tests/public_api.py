"""Describes all that the manual offers a user's program: names, signatures, flags, options and columns.

At a release, add its snapshot: python -m tests.public_api > tests/frozen/api/VERSION.json
"""

import contextlib
import dataclasses
import functools
import inspect
import json
import re
import sys
import tempfile
import tomllib
from importlib import import_module
from pathlib import Path

import typer

import harness
from harness.cli.main import app, invoke
from manual.public_names import MODULES, members_of

ROOT = Path(harness.__file__).parents[1]


def describe():
    return {"names": names(), "commands": commands(), "columns": columns()}


def names():
    """Each public function, class and member with its parameters, and each solver with its options."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            found |= _described(f"{module.__name__}.{name}", getattr(module, name))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for label, path in project["entry-points"]["harness.solvers"].items():
        module, name = path.split(":")
        found[f"solver {label}"] = parameters(getattr(import_module(module), name))
    return found


def _described(name, value):
    found = {name: parameters(value)}
    if not inspect.isclass(value):
        return found
    for member in members_of(value):
        own = vars(value).get(member)
        found[f"{name}.{member}"] = parameters(own) if inspect.isfunction(own) else None
    return found


def parameters(value):
    """Each as [name, kind, default]. The default is None if the parameter must be given."""
    if not (inspect.isfunction(value) or dataclasses.is_dataclass(value)):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(value).parameters.values()
        if not each.name.startswith("_") and (inspect.isfunction(value) or each.name in members_of(value))
    ]


def commands(command=None, path="harness"):
    """For each command, its arguments in order, and whether each of its flags takes a value."""
    command = command or typer.main.get_command(app)
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each.param_type_name == "option"]
    found = {
        path: {
            "arguments": [each.name for each in arguments],
            "required": [each.name for each in command.params if each.required],
            "flags": {flag: not each.is_flag for each in options for flag in each.opts + each.secondary_opts},
        }
    }
    for name, child in getattr(command, "commands", {}).items():
        found |= commands(child, f"{path} {name}")
    return found


@functools.cache
def columns():
    """The header of each CSV file that a small campaign, a comparison and a baseline write."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(sys.stderr):
        folder = Path(scratch, "run")
        solvers = f"{ROOT / 'examples/nearest.py'},truck"
        cases = ["--set", "gen", "--only", "gen-7-1,gen-7-2", "--iterations", "3", "--no-plots"]
        assert invoke(["run", "--solvers", solvers, *cases, "--out", str(folder)]) == 0
        assert invoke(["compare", str(folder), str(folder), "--out", str(folder / "cases.csv")]) == 0
        assert invoke(["check", str(folder), "--baseline", str(folder / "baseline.csv"), "--update"]) == 0
        headers = {path.name: path.read_text().splitlines()[0] for path in sorted(folder.glob("*.csv"))}
    return {name: header.replace(str(ROOT), "").split(",") for name, header in headers.items()}


if __name__ == "__main__":
    text = json.dumps(describe(), indent=1)
    print(re.sub(r"\n {3,}|\n {2}(?=[]}])", "", text))  # one line for each name
