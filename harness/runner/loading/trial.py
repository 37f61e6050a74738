"""Loads solvers, only to see that they load. As a program it does so in a process of its own."""

import json
import os
import pickle
import subprocess
import sys
from typing import NamedTuple

from harness.model import InputError
from harness.runner.loading.abilities import check_available
from harness.runner.loading.factories import batch_size
from harness.runner.loading.registry import SolverSpec


class Trial(NamedTuple):
    """What loading one solver has shown."""

    fault: str = ""
    batch_size: int = 1


def here(spec: SolverSpec) -> Trial:
    try:
        solver = spec.build()
        check_available(solver, spec.label)
        return Trial(batch_size=batch_size(solver))
    except InputError as error:
        return Trial(str(error))
    except Exception as error:
        return Trial(f"solver {spec.label} cannot be loaded: {type(error).__name__}: {error}")


def elsewhere(specs: list[SolverSpec]) -> list[Trial]:
    """For one solver's code under several options."""
    command = [sys.executable, "-P", "-m", __name__]
    done = subprocess.run(command, input=pickle.dumps((specs, sys.path)), capture_output=True, check=False)
    if done.returncode or not done.stdout:
        fault = f"solver {specs[0].name} cannot be loaded: its process died with status {done.returncode}"
        return [Trial(fault)] * len(specs)
    return [Trial(*each) for each in json.loads(done.stdout)]


if __name__ == "__main__":
    answer = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a solver prints is no answer
    given, search_path = pickle.load(sys.stdin.buffer)
    sys.path += [entry for entry in search_path if entry not in sys.path]
    with answer:
        json.dump([here(spec) for spec in given], answer)
    os._exit(0)
