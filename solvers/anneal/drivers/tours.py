"""The two engines on a giant tour. They are the fastest, but know only one drone on each truck, and no windows."""

import math

from solvers.anneal.drivers.engine import AT_THE_DEPOT, FREEDOMS, OF_A_FLIGHT, OF_A_TRUCK, Engine
from solvers.anneal.drivers.shared import Shared
from solvers.anneal.engines import memetic
from solvers.anneal.stage import Stage
from solvers.kernels.compilation.random import seeded
from solvers.kernels.giant_tour import annealing
from solvers.kernels.giant_tour.tour import GiantTour, new_tour, plan_in
from solvers.kernels.problem.flat import Problem, is_symmetric
from solvers.kernels.routes import construction
from solvers.kernels.routes.plans import from_plan
from solvers.kernels.routes.solution import Solution

AFRESH = 50  # customers. Up to here no earlier plan is a parent, as it would soon take the population over

_STEADY = 2000
_KNOWN = OF_A_TRUCK | OF_A_FLIGHT | {"cost", "trucks", "depot_sorties"}


def _tour_of(shared: Shared, solution: Solution) -> GiantTour:
    is_reversible = shared.problem.trucks == 1 and is_symmetric(shared.problem)
    return new_tour(shared.problem, shared.order_of(solution), shared.random, is_reversible=is_reversible)


def _anneal(shared: Shared, stage: Stage, solution: Solution) -> Solution:
    """Return the best solution of this stage, or if none keeps the rules, its last."""
    problem = shared.problem
    tour = _tour_of(shared, solution)
    annealing.resplit(problem, tour)
    annealing.anneal(problem, tour, 0)

    def step(moves: int, temperature: float) -> tuple[float, float]:
        tour.state.temperature = temperature
        tour.state.weight = shared.cooler.weight
        annealing.anneal(problem, tour, moves)
        return tour.state.best, tour.state.excess

    shared.cooler.cool(stage, step, lambda: plan_in(tour.best), _STEADY)
    if tour.state.best == math.inf:
        return from_plan(problem, plan_in(tour.slots))
    return from_plan(problem, plan_in(tour.best))


def _warm_up_annealing(problem: Problem) -> None:
    tour = new_tour(problem, construction.short_tour(problem).tolist(), seeded(1))
    annealing.resplit(problem, tour)
    annealing.anneal(problem, tour, 0)


GIANT_TOUR = Engine(
    knows=_KNOWN | {"closed_arcs", "drone_stops"},
    forgoes=FREEDOMS | AT_THE_DEPOT,
    warm_up=_warm_up_annealing,
    run=_anneal,
)


def _evolve(shared: Shared, stage: Stage, solution: Solution) -> Solution:
    """Return the best solution of this stage."""
    problem = shared.problem
    founder = shared.start if len(problem.customers) <= AFRESH else solution
    population = memetic.create(problem, _tour_of(shared, founder))
    child = population.child.state

    def step(moves: int, temperature: float) -> tuple[float, float]:
        child.temperature = temperature
        child.weight = shared.cooler.weight
        memetic.evolve(problem, population, moves)
        return memetic.best(population), child.excess

    shared.cooler.cool(stage, step, lambda: memetic.best_plan(population), _STEADY)
    if memetic.best(population) == math.inf:
        return founder
    return from_plan(problem, memetic.best_plan(population))


def _warm_up_evolving(problem: Problem) -> None:
    child = new_tour(problem, construction.short_tour(problem).tolist(), seeded(1))
    memetic.evolve(problem, memetic.create(problem, child), 0)


MEMETIC = Engine(
    knows=_KNOWN,
    forgoes={"loops", "revisits", "sites"} | AT_THE_DEPOT,
    warm_up=_warm_up_evolving,
    run=_evolve,
)
