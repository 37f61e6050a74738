"""Checks solvers before anything runs. An outside solver is loaded in a process of its own, never in the user's."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby

from harness.model import InputError
from harness.runner import namesake, registry
from harness.runner.registry import SolverSpec


def validated(labels: Iterable[str]) -> list[SolverSpec]:
    """The solvers of these labels, once each is known to load, to take its options and to be available."""
    specs = registry.parse(labels)
    apart = (spec for spec in specs if spec.is_outside_python or (spec.is_built_in and namesake.is_hidden()))
    outside = sorted(apart, key=lambda spec: spec.name)
    with ThreadPoolExecutor(4) as threads:
        faults = list(threads.map(_fault_elsewhere, [list(same) for _, same in groupby(outside, lambda s: s.name)]))
    if fault := _fault([spec for spec in specs if spec not in outside]) or next(filter(None, faults), ""):
        raise InputError(fault)
    return specs


def _fault(specs: list[SolverSpec]) -> str:
    for spec in specs:
        try:
            if reason := registry.unavailable(spec.build()):
                return f"solver {spec.label} is not available: {reason}"
        except InputError as error:
            return str(error)
        except Exception as error:
            return f"solver {spec.label} cannot be loaded: {type(error).__name__}: {error}"
    return ""


def _fault_elsewhere(specs: list[SolverSpec]) -> str:
    command = [sys.executable, "-P", "-m", __name__]
    done = subprocess.run(command, input=pickle.dumps((specs, sys.path)), capture_output=True, check=False)
    if done.returncode:
        return f"solver {specs[0].name} cannot be loaded: its process died with status {done.returncode}"
    return done.stdout.decode()


if __name__ == "__main__":
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints is no answer
    given, search_path = pickle.load(sys.stdin.buffer)
    sys.path += [entry for entry in search_path if entry not in sys.path]
    with answer:
        answer.write(_fault(given).encode(errors="replace"))
    os._exit(0)
