"""`--vary Mine.temp=0.01,0.1`: one solver for each value of an option, labelled by it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from harness.model import InputError
from harness.model.errors import unknown
from harness.runner.loading.registry import SolverSpec
from harness.runner.loading.spellings import LABEL

MOST_SOLVERS = 64  # of a grid: each has a warm process, and is compared with every other


def expanded(specs: list[SolverSpec], varied: Mapping[str, Sequence[str]]) -> list[SolverSpec]:
    """Put a solver for each combination of its varied options in the place of that solver.

    `varied` has the values by `SOLVER.OPTION`. Whether a solver has such an option shows when it is loaded.
    """
    grids: dict[str, dict[str, list[str]]] = {spec.label: {} for spec in specs}
    for key, values in varied.items():
        solver, _, option = key.rpartition(".")
        if option == LABEL:
            raise InputError(f"--vary {key}: a label cannot be varied")
        grids[_meant(solver, specs).label][option] = list(dict.fromkeys(values))
    count = sum(math.prod(map(len, grid.values())) for grid in grids.values())
    if count > MOST_SOLVERS:
        raise InputError(f"--vary gives {count:,} solvers; the most is {MOST_SOLVERS}")
    return [
        _with_options(spec, dict(zip(grids[spec.label], values, strict=True)))
        for spec in specs
        for values in product(*grids[spec.label].values())
    ]


def _meant(solver: str, specs: list[SolverSpec]) -> SolverSpec:
    """A solver is known by its label; or, if only one fits, by its name or its file's."""
    for spec in specs:
        if spec.label == solver:
            return spec
    fitting = [spec for spec in specs if solver in (spec.typed_name, Path(spec.name).name, Path(spec.name).stem)]
    if len(fitting) > 1:
        raise InputError(f"--vary {solver}.… fits {' and '.join(spec.label for spec in fitting)}; give them labels")
    if not fitting:
        raise unknown("solver in --vary", solver, [spec.label for spec in specs])
    return fitting[0]


def _with_options(spec: SolverSpec, chosen: dict[str, str]) -> SolverSpec:
    if not chosen:
        return spec
    options = dict(spec.options) | chosen
    label = None if spec.name_in_tables is None else _spelling(spec.name_in_tables, chosen)
    spelling = _spelling(spec.typed_name, options)
    return replace(spec, spelling=spelling, options=tuple(options.items()), name_in_tables=label)


def _spelling(name: str, options: Mapping[str, str]) -> str:
    return ":".join([name, *(f"{key}={value}" for key, value in options.items())])
