"""`lkh-split`: LKH orders the customers and depot copies, and the penalty is the order's best split."""

from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from harness.model import Instance, Plan
from harness.protocol import Run
from solvers.kernels.compilation import jit
from solvers.kernels.compilation.cache import compiling
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.records import Array, Record, Rows, column, integers, rows, single
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.giant_tour.loop_split import split_with_loops
from solvers.kernels.giant_tour.multi_drop_split import MOST_DROPS, best_split
from solvers.kernels.giant_tour.split import Cell, assign_roles
from solvers.kernels.giant_tour.timed_split import Labels, no_labels, timed_split
from solvers.kernels.giant_tour.tour import SCREENED_FROM, plan_in
from solvers.kernels.problem.flat import DEPOT, Problem, flatten, is_symmetric, warm_up_instance
from solvers.kernels.routes import construction
from solvers.kernels.routes.detours import find_detours
from solvers.kernels.routes.edits import measure
from solvers.kernels.routes.plans import to_plan
from solvers.kernels.routes.violations import overload, overtime
from solvers.lkh import binding, bridge, driver, encoding
from solvers.lkh.bridge import HARD, REFUSED, Link, count_call, first_step, index_of, is_a_move_on_trial, peek, step
from solvers.lkh.encoding import PADDING, Point

if TYPE_CHECKING:
    from solvers.lkh import LkhSplit

SCREEN = 1.0  # where the split is slow, a move may lengthen the tour by so many mean legs of the start


class Settings(Record):
    """How tours are split."""

    reach: int  # the most positions between a drone's customer and its launch or landing
    directions: int  # 2 if a tour may be worth more read one way than the other, and otherwise 1
    is_timed: bool  # whether a tour whose cheapest split breaks the route limit is split again, to keep it
    most_longer: int  # in LKH's weights, by how much a move may lengthen the tour and still be worth a split


class Context(NamedTuple):
    """All that the penalty function needs."""

    problem: Problem
    points: Rows[Point]
    cells: Rows[Cell]  # the giant tour that is being split
    loops: Array  # scratch for the split with loops
    labels: Labels  # scratch for the timed split
    best: Rows[Cell]  # the best feasible giant tour
    settings: Settings
    link: Link


def create(problem: Problem, points: Rows[Point], reach: int, link: Link) -> Context:
    """Make a context that has split no tour yet."""
    size = int(np.count_nonzero(column(points, "colour") != PADDING)) + 1
    has_a_direction = (
        not is_symmetric(problem)
        or problem.loops
        or problem.launch > 0
        or column(problem.nodes, "service").any()
        or problem.hover_counts != problem.depot_hover_counts
    )
    settings = single(Settings)
    settings.reach = reach
    settings.directions = 2 if has_a_direction else 1
    # That is slow, and while there are trucks to spare, one more route can keep the limit instead.
    has_every_truck = len(encoding.depot_points(points)) == problem.trucks
    settings.is_timed = problem.by_cost and problem.route_limit < np.inf and has_every_truck
    settings.most_longer = 2**62
    return Context(problem, points, rows(Cell, size), integers(size), no_labels(size), rows(Cell, size), settings, link)


_sample = flatten(warm_up_instance())
_sample_context = create(_sample, encoding.encode(_sample, 1, 1), 1, bridge.new_link(1.0))
_published = bridge.context_loader(_sample_context)


def warm_up() -> None:
    """Compile the start and the penalty function, and load LKH."""
    with compiling(__file__):
        construction.warm_up(_sample)
        publish(_sample_context)
        compiled()
        binding.library()


def solve(instance: Instance, run: Run, options: "LkhSplit") -> None:
    """Run LKH from a truck-only start until the budget is spent, and hand over each better plan."""
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    problem = flatten(instance)
    pacer = Pacer(run, instance, rescores=problem.has_big_m)
    start = construction.truck_only(problem, find_detours(problem))
    first = to_plan(start)
    objective, excess = measure(problem, start)
    if excess == 0:
        pacer.offer(objective, lambda: first)
    points = encoding.encode(problem, 1, encoding.route_count(problem, first), driver.MIN_POINTS)
    context = create(problem, points, options.reach, bridge.new_link(objective))
    tour = encoding.truck_tour(points, first)
    if problem.drone_stops > 1 and len(problem.customers) >= SCREENED_FROM:  # that split is slow
        places = column(points, "place")[tour]
        context.settings.most_longer = int(SCREEN * driver.weights(problem)[places, np.roll(places, 1)].mean())
    publish(context)
    task = driver.Task(
        places=column(points, "place"),
        edges=encoding.candidate_edges(problem, points, options.candidates),
        start=tour,
        penalty=compiled().address,
        link=context.link,
        best_plan=lambda: plan_in(context.best),
        restart=options.restart,
    )
    driver.search(problem, task, pacer)
    pacer.finish()


@kernel
def publish(context: Context) -> None:
    """Make this the context of the penalty function."""
    bridge.store_context(context)


@kernel
def score(context: Context, cutoff: int) -> int:
    """Give the penalty of the giant tour in `cells`, and note it if it is the best. Above `cutoff`, any will do."""
    problem = context.problem
    cells = context.cells
    link = context.link
    if problem.loops and problem.drone_stops == 1:
        objective = split_with_loops(problem, cells, context.loops, len(cells), context.settings.reach)
    else:
        objective = best_split(problem, cells, len(cells), context.settings.reach)
        if (problem.by_cost or problem.trucks == 1) and objective * link.scale > cutoff + 1:
            return cutoff + 1
        assign_roles(cells, len(cells))
    longest, excess = _routes(problem, cells)
    if context.settings.is_timed and longest > problem.route_limit:
        objective = timed_split(problem, cells, context.labels, context.settings.reach)
        longest, excess = _routes(problem, cells)
    if not problem.by_cost:
        objective = longest
    if excess == 0 and objective < link.objective * (1 - 1e-10):
        link.objective = objective
        for position in range(len(cells)):
            context.best[position] = cells[position]
    return bridge.as_penalty(link, objective, excess, problem.leg)


@helper
def _routes(problem: Problem, cells: Rows[Cell]) -> tuple[float, float]:
    """Give the longest route's duration, and the excess over capacity and route limit."""
    longest = excess = load = time = 0.0
    for position in range(1, len(cells)):
        cell = cells[position]
        load += problem.nodes[cell.node].demand
        time += cell.arc_time
        if cell.node == DEPOT:
            longest = max(longest, time)
            excess += overload(problem, load) + overtime(problem, time)
            load = time = 0.0
    return longest, excess


def _penalty() -> int:
    """Split LKH's tour, in each direction that can matter."""
    context = _published()
    link = context.link
    current = peek(link.current_penalty)
    count_call(link, 1 + len(context.cells) // 32)
    if is_a_move_on_trial(link) and current < HARD and peek(link.current_gain) < -context.settings.most_longer:
        return current + 1
    if context.problem.drone_stops > 1:
        count_call(link, len(context.cells) * min(context.problem.drone_stops, MOST_DROPS) // 16)
    best = REFUSED
    for direction in range(context.settings.directions):
        _copy_tour(context, direction == 1)
        best = min(best, score(context, min(best, current)))
    return best


@inline
def _copy_tour(context: Context, is_forwards: bool) -> None:
    """Copy LKH's tour into the cells, without the padding."""
    link = context.link
    previous = link.first_node
    here = first_step(link, is_forwards)
    filled = 1
    while here != link.first_node:
        colour = context.points[index_of(link, here)].colour
        if colour != PADDING:
            context.cells[filled].node = colour
            filled += 1
        previous, here = here, step(previous, here)


@cache
def compiled() -> Any:
    """Give the function that LKH calls."""
    return jit.callback(_penalty)
