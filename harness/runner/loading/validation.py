"""Checks solvers before anything runs. An outside solver is loaded in a process of its own, never in the user's."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from harness.model import InputError
from harness.runner.loading import ablation, name_clash, registry
from harness.runner.loading.factories import batch_size
from harness.runner.loading.registry import SolverSpec


class _Findings(NamedTuple):
    """What loading some solvers has shown."""

    fault: str  # the first, or empty
    labelled: list[str]  # the spellings in which `label=` is a label, and not an option of the solver's own
    batch_sizes: dict[str, int]  # by label


def validated(
    spellings: Iterable[str | SolverSpec], varied: Mapping[str, Sequence[str]] | None = None
) -> list[SolverSpec]:
    """The solvers that were typed, once each is known to load, to take its options and to be available.

    `varied` has the values of the options that make one solver several.
    """
    specs = _checked(registry.parse(spellings))
    return _checked(ablation.expanded(specs, varied)) if varied else specs


def _checked(specs: list[SolverSpec]) -> list[SolverSpec]:
    apart = (spec for spec in specs if spec.is_outside_python or (spec.is_built_in and name_clash.is_hidden()))
    outside = sorted(apart, key=lambda spec: spec.name)
    with ThreadPoolExecutor(4) as threads:
        elsewhere = list(threads.map(_load_elsewhere, [list(same) for _, same in groupby(outside, lambda s: s.name)]))
    labelled = []
    sizes: dict[str, int] = {}
    for findings in (_load([spec for spec in specs if spec not in outside]), *elsewhere):
        if findings.fault:
            raise InputError(findings.fault)
        labelled += findings.labelled
        sizes |= findings.batch_sizes
    specs = [replace(spec, batch_size=sizes[spec.label]) for spec in specs]
    specs = [spec.labelled() if spec.spelling in labelled else spec for spec in specs]
    refuse_equal_labels(specs)
    return specs


def refuse_equal_labels(specs: list[SolverSpec]) -> None:
    first_with: dict[str, SolverSpec] = {}
    for spec in specs:
        if (first := first_with.setdefault(spec.label, spec)) is not spec:
            raise InputError(f"{first.spelling} and {spec.spelling} both have the label {spec.label}; change one")


def _load(specs: list[SolverSpec]) -> _Findings:
    labelled = []
    sizes = {}
    for spec in specs:
        try:
            if spec.is_given_a_label():
                labelled.append(spec.spelling)
                solver = spec.labelled().build()
            else:
                solver = spec.build()
            sizes[spec.label] = batch_size(solver)
            if reason := registry.unavailable(solver):
                return _Findings(f"solver {spec.label} is not available: {reason}", [], {})
        except InputError as error:
            return _Findings(str(error), [], {})
        except Exception as error:
            return _Findings(f"solver {spec.label} cannot be loaded: {type(error).__name__}: {error}", [], {})
    return _Findings("", labelled, sizes)


def _load_elsewhere(specs: list[SolverSpec]) -> _Findings:
    command = [sys.executable, "-P", "-m", __name__]
    done = subprocess.run(command, input=pickle.dumps((specs, sys.path)), capture_output=True, check=False)
    if done.returncode or not done.stdout:
        return _Findings(
            f"solver {specs[0].name} cannot be loaded: its process died with status {done.returncode}", [], {}
        )
    return _Findings(*json.loads(done.stdout))


if __name__ == "__main__":
    answer = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a solver prints is no answer
    given, search_path = pickle.load(sys.stdin.buffer)
    sys.path += [entry for entry in search_path if entry not in sys.path]
    with answer:
        json.dump(_load(given), answer)
    os._exit(0)
