"""Compiles the kernels of `anneal`: all of them, or those that one kind of instance can call."""

from collections.abc import Callable, Collection
from functools import partial

from solvers.anneal import memetic as breeding
from solvers.anneal import rebuild, stages
from solvers.anneal import segments as focus
from solvers.anneal import sisr as strings
from solvers.anneal import surrogate as outline
from solvers.kernels.compilation import jit
from solvers.kernels.compilation.random import seeded
from solvers.kernels.giant_tour import annealing as order
from solvers.kernels.problem.flat import Problem, flatten, rehearsal
from solvers.kernels.routes import construction as start
from solvers.kernels.routes import solution as fleets


def needed(features: frozenset[str], customers: int, moves: str) -> set[str]:
    """The parts that a search may use, grounded or not."""
    parts = {
        stage.kind
        for is_grounded in (False, True)
        for stage in stages.of(features, customers, moves, is_grounded=is_grounded)
    }
    may_rebuild = bool(parts & {"rebuild", "strings"})
    return {"start", *parts, *["rebuild"] * may_rebuild, *["focus"] * (may_rebuild and customers >= stages.LONG_ROUTE)}


def warm_up(parts: Collection[str] | None = None) -> None:
    problem = flatten(rehearsal())
    with jit.compiling(__file__):
        tasks = {name: partial(task, problem) for name, task in _PARTS.items() if parts is None or name in parts}
        jit.side_by_side(__file__, tasks)


def _rebuild(problem: Problem) -> None:
    rebuild.anneal(problem, rebuild.create(problem, seeded(1)), 0)


def _focus(problem: Problem) -> None:
    search = rebuild.create(problem, seeded(1))
    focus.anneal(problem, search, search, 0)


def _start(problem: Problem) -> None:
    start.warm_up(problem)
    rebuild.adopt(problem, rebuild.create(problem, seeded(1)), start.truck_only(problem))


def _order(problem: Problem) -> None:
    tour = order.from_nodes(problem, start.short_tour(problem).tolist(), seeded(1))
    order.resplit(problem, tour)
    order.anneal(problem, tour, 0)


def _breed(problem: Problem) -> None:
    child = order.from_nodes(problem, start.short_tour(problem).tolist(), seeded(1))
    breeding.evolve(problem, breeding.create(problem, child), 0)


def _outline(problem: Problem) -> None:
    outline.anneal(problem, outline.create(problem, start.short_tour(problem).tolist(), seeded(1)), 0)


def _strings(problem: Problem) -> None:
    strings.anneal(problem, strings.create(problem, fleets.to_plan(start.truck_only(problem)), seeded(1)), 0)


# The slowest comes first, as it gets a core to itself.
_PARTS: dict[str, Callable[[Problem], None]] = {
    "rebuild": _rebuild,
    "start": _start,
    "order": _order,
    "breed": _breed,
    "outline": _outline,
    "strings": _strings,
    "focus": _focus,
}
