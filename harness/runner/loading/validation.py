"""Checks solvers before anything runs.

An outside solver is loaded in a process of its own. In the user's it could crash the campaign, or change the referee.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from harness.model import InputError
from harness.runner.loading import ablation, name_clash, spellings, trial
from harness.runner.loading.registry import SolverSpec


def validated(
    solvers: Iterable[str | SolverSpec], varied: Mapping[str, Sequence[str]] | None = None
) -> list[SolverSpec]:
    """The solvers that were typed, once each is known to load, to take its options and to be available.

    `varied` has the values of the options that make one solver several.
    """
    specs = spellings.parse(solvers)
    refuse_equal_labels(specs)
    if varied:
        specs = ablation.expanded(specs, varied)
        refuse_equal_labels(specs)
    trials = _tried(specs)
    for spec in specs:
        if trials[spec].fault:
            raise InputError(trials[spec].fault)
    return [replace(spec, batch_size=trials[spec].batch_size) for spec in specs]


def refuse_equal_labels(specs: list[SolverSpec]) -> None:
    first_with: dict[str, SolverSpec] = {}
    for spec in specs:
        first = first_with.setdefault(spec.label, spec)
        if first is not spec:
            raise InputError(f"{first.spelling} and {spec.spelling} both have the label {spec.label}; change one")


def _tried(specs: list[SolverSpec]) -> dict[SolverSpec, trial.Trial]:
    found = {}
    apart = defaultdict(list)
    for spec in specs:
        if spec.is_outside_python or (spec.is_built_in and name_clash.is_hidden()):
            apart[spec.name].append(spec)
        else:
            found[spec] = trial.here(spec)
    with ThreadPoolExecutor(4) as threads:
        for same_code, trials in zip(apart.values(), threads.map(trial.elsewhere, apart.values()), strict=True):
            found.update(zip(same_code, trials, strict=True))
    return found
