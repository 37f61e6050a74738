"""Solvers that are passed from Python: functions, classes and objects, those of a notebook too."""

import inspect
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

import cloudpickle

from harness.model import InputError
from harness.run_folder.solver_records import mixed
from harness.runner.changes import module_variables, source_hash
from harness.runner.loading import spellings
from harness.runner.loading.factories import can_solve
from harness.runner.loading.registry import InMemory, SolverSpec


def listed(solvers: object) -> list[str | SolverSpec]:
    """One solver, several, or a mapping from labels to solvers, as a campaign's settings take them."""
    if isinstance(solvers, Mapping):
        return [spellings.labelled(spec_of(solver), label) for label, solver in solvers.items()]
    if isinstance(solvers, str | Path) or not isinstance(solvers, Iterable):
        solvers = [solvers]
    return [str(each) if isinstance(each, str | Path) else spec_of(each) for each in solvers]


def spec_of(solver: object) -> SolverSpec:
    """Describe one solver."""
    if isinstance(solver, str | Path):
        specs = spellings.parse([str(solver)])
        if len(specs) != 1:
            raise InputError(f"found {len(specs)} solvers; give one, or use `run` for several")
        return specs[0]
    kind, name = _kind_and_name(solver)
    survey = source_hash.survey(solver)
    variables = module_variables.set_by_the_caller(survey.variables)
    try:
        pickled = cloudpickle.dumps((solver, variables))
    except Exception as error:
        cause = f"it, or something that it refers to, cannot be sent to another process ({error})"
        raise InputError(f"the {kind} {name} cannot be a solver: {cause}") from None
    digest = mixed(survey.hash, source_hash.of_a_value(variables) if variables else "")
    packed = InMemory(
        pickled, digest, tuple(survey.files.items()), frozenset(survey.texts), frozenset(survey.libraries)
    )
    return SolverSpec(f"{kind} {name}", f"{kind} {name}", name_in_tables=name, in_memory=packed)


def _kind_and_name(solver: object) -> tuple[str, str]:
    has_solve = can_solve(solver)
    if has_solve and inspect.isclass(solver):
        return "class", solver.__name__
    if has_solve:
        return "object", getattr(solver, "__name__", type(solver).__name__)
    try:
        if inspect.isclass(solver) or not callable(solver):
            raise TypeError
        inspect.signature(solver).bind("instance", "run")
    except (TypeError, ValueError):
        wanted = "a name, a file, a function (instance, run), or a class with such a method `solve`"
        raise InputError(f"found the solver {solver!r:.80}; it must be {wanted}") from None
    function = solver.func if isinstance(solver, partial) else solver
    return "function", getattr(function, "__name__", type(function).__name__).strip("<>")
