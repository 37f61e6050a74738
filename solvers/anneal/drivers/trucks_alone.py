"""The two engines that fly no drone."""

import math

from harness.model import Plan
from solvers.anneal.drivers import rebuilding
from solvers.anneal.drivers.engine import AT_THE_DEPOT, FREEDOMS, OF_A_FLIGHT, OF_A_TRUCK, Engine
from solvers.anneal.drivers.shared import Shared
from solvers.anneal.engines import sisr, time_warp
from solvers.anneal.stage import Stage
from solvers.kernels.compilation.random import seeded
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import construction
from solvers.kernels.routes.edits import measure
from solvers.kernels.routes.plans import from_plan, to_plan
from solvers.kernels.routes.solution import Solution

_KNOWN = OF_A_TRUCK | {"cost", "trucks", "windows", "closed_arcs"}
_FORGONE = FREEDOMS | OF_A_FLIGHT | AT_THE_DEPOT


def _remove_strings(shared: Shared, stage: Stage, solution: Solution) -> Solution:
    """Return the best solution of this stage. SISR needs a feasible start, so until there is one, rebuild."""
    problem = shared.problem
    if measure(problem, solution).excess > 0:
        return rebuilding.repaired(shared, solution)
    search = sisr.create(problem, to_plan(solution), shared.random)

    def step(moves: int, temperature: float) -> tuple[float, float]:
        search.state.temperature = temperature
        sisr.anneal(problem, search, moves)
        return search.state.best, 0.0

    shared.cooler.cool(stage, step, lambda: sisr.best_plan(search), steady=300)
    return from_plan(problem, sisr.best_plan(search))


def _warm_up_sisr(problem: Problem) -> None:
    sisr.anneal(problem, sisr.create(problem, to_plan(construction.truck_only(problem)), seeded(1)), 0)


SISR = Engine(knows=_KNOWN, forgoes=_FORGONE - {"revisits"}, needs={"cost"}, warm_up=_warm_up_sisr, run=_remove_strings)


def _keep_the_windows(shared: Shared, stage: Stage, solution: Solution) -> Solution:
    """Return a truck-only solution that keeps the windows, or nearly. Once there is a plan, change nothing."""
    problem = shared.problem
    pacer = shared.cooler.pacer
    if pacer.best < math.inf:
        return solution
    search = time_warp.create(problem, shared.order_of(solution), shared.random)

    def step(moves: int, temperature: float) -> tuple[float, float]:
        search.state.temperature = temperature
        time_warp.anneal(problem, search, moves)
        return math.inf, 0.0  # its one plan is offered below

    shared.cooler.cool(stage, step, lambda: Plan(()), steady=2000, is_done=lambda: time_warp.excess_of(search) == 0)
    plan = time_warp.present_plan(search)
    solution = from_plan(problem, plan)
    objective, excess = measure(problem, solution)
    if excess == 0:
        pacer.offer(objective, lambda: plan)
    return solution


def _warm_up_time_warp(problem: Problem) -> None:
    time_warp.anneal(problem, time_warp.create(problem, construction.short_tour(problem).tolist(), seeded(1)), 0)


TIME_WARP = Engine(
    knows=_KNOWN | {"makespan_of_a_fleet"},
    forgoes=_FORGONE,
    needs={"windows"},
    warm_up=_warm_up_time_warp,
    run=_keep_the_windows,
)
