"""`lkh-split`: LKH orders the customers and depot copies, and the penalty is the order's best split."""

from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from harness.model import Instance, Plan
from harness.protocol import Run
from solvers.kernels.compilation import jit
from solvers.kernels.compilation.jit import Array, helper, kernel
from solvers.kernels.control.pacing import begin
from solvers.kernels.giant_tour.annealing import SCREENED_FROM
from solvers.kernels.giant_tour.loop_split import split_with_loops
from solvers.kernels.giant_tour.multi_drop_split import MOST_DROPS, best_split
from solvers.kernels.giant_tour.split import CELL, assign_roles, plan_of
from solvers.kernels.problem.flat import Problem, flatten, rehearsal, symmetric
from solvers.kernels.routes import construction as start
from solvers.kernels.routes.edits import measure
from solvers.kernels.routes.solution import record, to_plan
from solvers.kernels.routes.violations import overload
from solvers.lkh import binding, bridge, driver, encoding
from solvers.lkh.bridge import HARD, PER_EXCESS_LEG, count_call, first_step, flipped_nodes, index_of, peek, step

if TYPE_CHECKING:
    from solvers.lkh import LkhSplit

SETTINGS = record("reach ways most_longer")  # most_longer: in LKH's weights, for a move to be worth a split
SCREEN = 1.0  # mean legs of the start


class Context(NamedTuple):
    """`cells` holds the order being split, and `best` the best feasible one."""

    problem: Problem
    points: Array
    cells: Array
    loops: Array
    best: Array
    settings: Array
    link: Array


def create(problem: Problem, points: Array, reach: int, link: Array) -> Context:
    size = int((points["colour"] != encoding.PADDING).sum()) + 1
    either_way = symmetric(problem) and not (problem.loops or problem.launch or problem.nodes["service"].any())
    either_way &= problem.hover_counts == problem.depot_hover_counts
    settings = np.array([(reach, 1 if either_way else 2, 2**62)], SETTINGS)
    return Context(
        problem, points, np.zeros(size, CELL), np.zeros(size, np.int64), np.zeros(size, CELL), settings, link
    )


_sample = flatten(rehearsal())
_load = bridge.context_loader(create(_sample, encoding.encode(_sample, 1, 1), 1, bridge.new_link(1.0)))


def warm_up() -> None:
    with jit.compiling(__file__):
        start.warm_up(_sample)
        start.truck_only(_sample)
        publish(create(_sample, encoding.encode(_sample, 1, 1), 1, bridge.new_link(1.0)))
        compiled()
        binding.library()


def solve(instance: Instance, run: Run, options: "LkhSplit") -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    problem, pacer = begin(instance, run)
    fleet = start.truck_only(problem)
    first, (objective, excess) = to_plan(fleet), measure(problem, fleet)
    if excess == 0:
        pacer.offer(objective, lambda: first)
    points = encoding.encode(problem, 1, encoding.route_count(problem, first), driver.MIN_POINTS)
    context = create(problem, points, options.reach, bridge.new_link(objective))
    tour = encoding.truck_tour(points, first)
    if problem.drone_stops > 1 and len(problem.customers) >= SCREENED_FROM:  # that split is slow
        places = points["place"][tour]
        context.settings["most_longer"] = SCREEN * driver.weights(problem)[places, np.roll(places, 1)].mean()
    publish(context)
    task = driver.Task(
        places=points["place"],
        edges=encoding.candidate_edges(problem, points, options.candidates),
        start=tour,
        penalty=compiled().address,
        link=context.link,
        best_plan=lambda: plan_of(context.best["node"].tolist(), context.best["role"].tolist()),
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
    """The penalty of the order in `cells`, noting it if it is the best."""
    problem, cells, link, reach = context.problem, context.cells, context.link[0], context.settings[0].reach
    if problem.loops and problem.drone_stops == 1:
        objective = split_with_loops(problem, cells, context.loops, len(cells), reach)
    else:
        objective = best_split(problem, cells, len(cells), reach)
        if (problem.by_cost or problem.trucks == 1) and objective * link.scale > cutoff + 1:
            return cutoff + 1
        assign_roles(cells, len(cells))
    longest, excess = _routes(problem, cells)
    objective = objective if problem.by_cost else longest
    penalty = int(min(objective * link.scale, HARD / 2))
    if excess > 0:
        return penalty + HARD + int(min(PER_EXCESS_LEG * excess / problem.leg, 2.0**58))
    if objective < link.objective * (1 - 1e-10):
        link.objective = objective
        for position in range(len(cells)):
            context.best[position] = cells[position]
    return penalty


@helper
def _routes(problem: Problem, cells: Array) -> tuple[float, float]:
    """The longest route's duration, and the excess over capacity and route limit."""
    longest = excess = load = time = 0.0
    for cell in cells[1:]:
        load, time = load + problem.nodes[cell.node].demand, time + cell.time
        if cell.node == 0:
            longest = max(longest, time)
            excess += overload(problem, load) + max(time - problem.route_limit, 0.0)
            load = time = 0.0
    return longest, excess


def _penalty() -> int:
    context = _load()
    link, best = context.link[0], 2**62
    count_call(link, 1 + len(context.cells) // 32)
    if flipped_nodes(link) > 0 and peek(link.current) < HARD and peek(link.gain) < -context.settings[0].most_longer:
        return int(peek(link.current) + 1)
    if context.problem.drone_stops > 1:
        count_call(link, len(context.cells) * min(context.problem.drone_stops, MOST_DROPS) // 16)
    for way in range(context.settings[0].ways):
        previous, here, filled = link.nodes, first_step(link, way), 1
        while here != link.nodes:
            colour = context.points[index_of(link, here)].colour
            if colour != encoding.PADDING:
                context.cells[filled].node = colour
                filled += 1
            previous, here = here, step(previous, here)
        best = min(best, score(context, min(best, peek(link.current))))
    return best


@cache
def compiled() -> Any:
    """The function that LKH calls."""
    return jit.callback(_penalty)
