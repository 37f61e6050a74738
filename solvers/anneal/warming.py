"""Compiles the kernels of `anneal`: all of them, or those that one kind of instance can call."""

from collections.abc import Callable, Collection
from functools import partial
from itertools import product

from solvers.anneal import depot_search, stages
from solvers.anneal.depot_drones import with_trips
from solvers.anneal.engines import memetic, sisr, surrogate, time_warp
from solvers.anneal.ruin_recreate import rebuild
from solvers.anneal.ruin_recreate.segments import RebuildSegments
from solvers.kernels.compilation import cache
from solvers.kernels.compilation.random import seeded
from solvers.kernels.control.segment_driver import LONG_ROUTE, search_segments
from solvers.kernels.giant_tour import annealing
from solvers.kernels.giant_tour.tour import new_tour
from solvers.kernels.parallel import search as parallel
from solvers.kernels.problem.flat import Problem, flatten, warm_up_instance
from solvers.kernels.routes import construction
from solvers.kernels.routes.plans import to_plan
from solvers.kernels.routes.solution import full_room


def needed(features: frozenset[str], customers: int, moves: str) -> set[str]:
    """Name the parts that a search may use, whatever it finds out about the instance."""
    if stages.in_parallel(features, customers, moves):
        return {"parallel"}
    parts = {"start"}
    if "depot_drones" in features:
        parts.add("with_trips")
        if customers <= stages.SMALL:
            return parts
    for findings in product((False, True), repeat=len(stages.Findings._fields)):
        parts.update(stage.kind for stage in stages.cycle(features, customers, moves, stages.Findings(*findings)))
    if "sisr" in parts:
        parts.add("rebuild")
    if "rebuild" in parts and customers >= LONG_ROUTE:
        parts.add("segments")
    return parts


def warm_up(parts: Collection[str] | None = None) -> None:
    """Compile these parts, or all."""
    problem = flatten(warm_up_instance())
    with cache.compiling(__file__):
        tasks = {name: partial(task, problem) for name, task in _PARTS.items() if parts is None or name in parts}
        cache.side_by_side(__file__, tasks)


def _rebuild(problem: Problem) -> None:
    rebuild.anneal(problem, rebuild.create(problem, seeded(1), full_room(problem)), 0)


def _start(problem: Problem) -> None:
    construction.warm_up(problem)
    rebuild.adopt(problem, rebuild.create(problem, seeded(1), full_room(problem)), construction.truck_only(problem))


def _giant_tour(problem: Problem) -> None:
    tour = new_tour(problem, construction.short_tour(problem).tolist(), seeded(1))
    annealing.resplit(problem, tour)
    annealing.anneal(problem, tour, 0)


def _memetic(problem: Problem) -> None:
    child = new_tour(problem, construction.short_tour(problem).tolist(), seeded(1))
    memetic.evolve(problem, memetic.create(problem, child), 0)


def _surrogate(problem: Problem) -> None:
    surrogate.anneal(problem, surrogate.create(problem, construction.short_tour(problem).tolist(), seeded(1)), 0)


def _sisr(problem: Problem) -> None:
    sisr.anneal(problem, sisr.create(problem, to_plan(construction.truck_only(problem)), seeded(1)), 0)


def _time_warp(problem: Problem) -> None:
    time_warp.anneal(problem, time_warp.create(problem, construction.short_tour(problem).tolist(), seeded(1)), 0)


def _segments(problem: Problem) -> None:
    whole = rebuild.create(problem, seeded(1), full_room(problem))
    rebuild.adopt(problem, whole, construction.truck_only(problem))
    search_segments(problem, RebuildSegments(problem, whole), 1)


def _with_trips(problem: Problem) -> None:
    start = to_plan(construction.truck_only(problem))
    instance = warm_up_instance(depot_drones=1)
    with_trips.anneal(problem, depot_search.start_with_trips(instance, problem, seeded(1), start), 0)


# The slowest comes first, as it gets a core to itself.
_PARTS: dict[str, Callable[[Problem], None]] = {
    "rebuild": _rebuild,
    "start": _start,
    "giant_tour": _giant_tour,
    "memetic": _memetic,
    "surrogate": _surrogate,
    "sisr": _sisr,
    "time_warp": _time_warp,
    "segments": _segments,
    "with_trips": _with_trips,
    "parallel": lambda _: parallel.warm_up(),
}
