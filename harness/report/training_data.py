"""`harness export`: each case's best plan in a run folder, as padded arrays. docs/learning.md has their layout."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from harness.formats import outputs
from harness.formats.native import npz
from harness.formats.text.names import natural
from harness.model import InputError, Instance, Node, Plan, Route
from harness.model.plan import VERBS, Task
from harness.model.referee.measures import MEASURES
from harness.run_folder import kept_instances
from harness.run_folder.manifest import Case
from harness.run_folder.reader import Folder

KIND = "labels"
PADDING = -1


class Label(NamedTuple):
    """One row of the arrays."""

    case: Case
    points: NDArray[np.float64]  # by node and axis; NaN if there are none
    is_plain: bool  # whether its points and its rules are the whole instance
    plan: Plan
    objective: float
    bound: float  # NaN if there is none
    is_proved: bool
    solver: str
    measures: Mapping[str, float]


def export(run_folder: Path, path: Path, warn: Callable[[str], None]) -> tuple[int, int]:
    """Write the file. Return how many labels it has, and how many of those are proved optimal."""
    npz.check_name(path)
    out = outputs.Output(path, outputs.arrays_of(KIND))
    folder = Folder(run_folder)
    cases = [case for case in folder.manifest.cases if not case.key.is_drone_free]
    labels = list(_labels(folder, sorted(cases, key=lambda case: (case.set, natural(case.instance)))))
    if not labels:
        raise InputError(f"{folder.path} has no plan to export")
    lacking = len(cases) - len(labels)
    if lacking:
        warn(f"{lacking:,} of the {len(cases):,} cases have no plan, and are left out")
    richer = [label.case.instance for label in labels if not label.is_plain]
    if richer:
        warn(
            f"{len(richer):,} cases have data beyond their coordinates, such as {richer[0]}; load those by their names"
        )
    with out.opened() as file:
        npz.write(file, KIND, _arrays(labels))
    return len(labels), sum(label.is_proved for label in labels)


def _labels(folder: Folder, cases: list[Case]) -> Iterator[Label]:
    runs = folder.runs_by_case()
    best_runs = folder.best_runs()
    for case in cases:
        best = best_runs.get(folder.run_as[case.key])
        if best is None:
            continue
        known = folder.bounds(case, runs[best.key.case])
        instance = folder.instance(case)
        if instance is None and not (folder.path / kept_instances.NAME).exists():
            advice = f"resume the campaign, and it will write {kept_instances.NAME}"
            raise InputError(f"{folder.path} has no copy of {case.instance}; {advice}")
        yield Label(
            case=case,
            points=_points(instance, case),
            is_plain=instance is not None and _is_plain(instance),
            plan=folder.plan(best),
            objective=best.objective,
            bound=known.lower.value if known.has_a_proof else math.nan,
            is_proved=known.has_a_proof and best.objective <= known.lower.most,
            solver=best.key.solver,
            measures=best.outcome.every_measure,
        )


def _points(instance: Instance | None, case: Case) -> NDArray[np.float64]:
    if instance is None or instance.points is None:
        return np.full((case.customers + 1, 2), math.nan)
    return instance.points


def _is_plain(instance: Instance) -> bool:
    has_only_points = all(node == Node(node.x, node.y, name=node.name) for node in instance.nodes)
    return has_only_points and not instance.matrices and not instance.geographic


def _arrays(labels: list[Label]) -> npz.Arrays:
    coordinates = np.full((len(labels), max(len(label.points) for label in labels), 2), math.nan)
    for row, label in enumerate(labels):
        coordinates[row, : len(label.points)] = label.points
    plans = [label.plan for label in labels]
    names = list(dict.fromkeys([*MEASURES, *(name for label in labels for name in label.measures)]))
    return {
        "instance": np.array([label.case.instance for label in labels]),
        "problem": np.array([label.case.problem for label in labels]),
        "rules": np.array([label.case.rules for label in labels]),
        "nodes": np.array([len(label.points) for label in labels]),
        "coordinates": coordinates,
        "plain": np.array([label.is_plain for label in labels]),
        "stops": _padded([[route.stops for route in plan.routes] for plan in plans], 3),
        "sorties": _padded([[_sorties(route) for route in plan.routes] for plan in plans], 4),
        "to": _padded([_routes_met(plan) for plan in plans], 3),
        "tasks": _padded([[_tasks(route) for route in plan.routes] for plan in plans], 4),
        "trips": _padded([[(trip.drone, *trip.customers) for trip in plan.trips] for plan in plans], 3),
        "objective": np.array([label.objective for label in labels]),
        "bound": np.array([label.bound for label in labels]),
        "proved": np.array([label.is_proved for label in labels]),
        "solver": np.array([label.solver for label in labels]),
        "measure_names": np.array(names),
        "measures": np.array([[label.measures.get(name, math.nan) for name in names] for label in labels], float),
    }


def _sorties(route: Route) -> list[tuple[int, ...]]:
    return [(sortie.drone, sortie.launch, sortie.land, *sortie.customers) for sortie in route.sorties]


def _routes_met(plan: Plan) -> list[list[int]]:
    return [[sortie.lands_on(number) for sortie in route.sorties] for number, route in enumerate(plan.routes)]


def _tasks(route: Route) -> list[tuple[int, int, int]]:
    found = []
    for position, tasks in enumerate(route.tasks or ()):
        for verb, sortie, _ in map(Task.read, tasks):
            found.append((position, VERBS.index(verb), sortie))
    return found


def _padded(nested: Sequence[Any], axes: int) -> NDArray[np.int32]:
    """Turn lists of lists into one array, as long on each axis as the longest list there."""
    shape = []
    level = [nested]
    for _ in range(axes):
        shape.append(max(map(len, level), default=0))
        level = [inner for outer in level for inner in outer]
    array = np.full(shape, PADDING, np.int32)
    _fill(array, nested)
    return array


def _fill(array: NDArray[np.int32], nested: Sequence[Any]) -> None:
    if array.ndim == 1:
        array[: len(nested)] = nested
        return
    for index, inner in enumerate(nested):
        _fill(array[index], inner)
