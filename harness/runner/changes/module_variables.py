"""Finds the variables that a caller has set in a module, as with `heuristic.SHIFT = 3`.

The solver's process imports that module from its file, so it must be told of them. A variable counts as set if it
differs from what a fresh import gave when the harness first met it.
"""

import importlib
import json
import operator
import os
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

from harness.runner.changes import source_hash
from harness.runner.changes.source_hash import Variable
from harness.runner.loading import user_modules

_as_imported: dict[Variable, tuple[object, str]] = {}  # with the module's spec, which a reload replaces


def set_by_the_caller(variables: Mapping[Variable, object]) -> dict[Variable, object]:
    specs = {variable: sys.modules[variable[0]].__spec__ for variable in variables}
    new = [each for each in variables if each not in _as_imported or _as_imported[each][0] is not specs[each]]
    if new:
        command = [sys.executable, "-P", "-m", __name__]
        done = subprocess.run(command, input=json.dumps([sys.path, new]), capture_output=True, text=True, check=False)
        if not done.stdout:  # loading the solver will say why it cannot be imported
            return {}
        for variable, digest in zip(new, json.loads(done.stdout), strict=True):
            _as_imported[variable] = specs[variable], digest
    return {each: value for each, value in variables.items() if source_hash.of_a_value(value) != _as_imported[each][1]}


def _hash_after_an_import(module: str, name: str) -> str:
    """It is empty if the module has no such name."""
    owner, _, last = name.rpartition(".")
    holder: Any = importlib.import_module(module)
    members = vars(operator.attrgetter(owner)(holder) if owner else holder)
    if last in members:
        return source_hash.of_a_value(members[last])
    return ""


if __name__ == "__main__":
    answer = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a module prints is no answer
    search_path, asked = json.load(sys.stdin)
    sys.path += [entry for entry in search_path if entry not in sys.path]
    user_modules.import_from_source()
    digests = [_hash_after_an_import(*variable) for variable in asked]
    with answer:
        json.dump(digests, answer)
    os._exit(0)
