"""The control of `anneal`: it runs the stages of a cycle, again and again, until the budget is spent."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from harness.model import Instance, Plan, evaluate
from harness.model.features import search_features
from harness.protocol import Run
from solvers.anneal import depot_search, stages
from solvers.anneal.cooler import Cooler
from solvers.anneal.engines import memetic, sisr, surrogate, time_warp
from solvers.anneal.ruin_recreate import rebuild
from solvers.anneal.ruin_recreate.segments import RebuildSegments
from solvers.anneal.stages import Kind, Stage
from solvers.kernels.compilation.random import Random, seeded
from solvers.kernels.compilation.records import column
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.control.segment_driver import LONG_ROUTE, search_segments
from solvers.kernels.giant_tour import annealing
from solvers.kernels.giant_tour.tour import GiantTour, new_tour, plan_in
from solvers.kernels.parallel.search import ParallelSearch
from solvers.kernels.problem.flat import DEPOT, Problem, flatten, is_symmetric
from solvers.kernels.routes import construction
from solvers.kernels.routes.detours import Detours, find_detours
from solvers.kernels.routes.edits import measure
from solvers.kernels.routes.plans import fits, from_plan, nodes_of, to_plan
from solvers.kernels.routes.solution import Solution, room_of

if TYPE_CHECKING:
    from solvers.anneal import Anneal

SPARE_ROUTES = 2  # a giant tour has depots for so many more routes than its plan uses


def solve(instance: Instance, run: Run, options: "Anneal") -> None:
    """Search from the user's start, or else from a truck-only one, and hand over each better plan."""
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    problem = flatten(instance)
    pacer = Pacer(run, instance, rescores=problem.has_big_m)
    given = pacer.offer_start()
    if stage := stages.in_parallel(search_features(instance), len(instance.customers), options.moves):
        parallel = ParallelSearch(instance, problem, seeded(run.seed), given)
        cooler = Cooler(problem, pacer, options, parallel.present)
        last_plans = [depot_search.search_in_parallel(parallel, cooler, stage, is_warm=given is not None)]
    else:
        last_plans = _search_routes(instance, problem, pacer, options, given)
    if pacer.best == math.inf:
        _say_what_is_broken(instance, run, last_plans)
    pacer.finish()


def _search_routes(
    instance: Instance, problem: Problem, pacer: Pacer, options: "Anneal", given: Plan | None
) -> list[Plan]:
    """Search until the budget is spent. If no plan has kept the rules, return the first and the last."""
    detours = find_detours(problem)
    if given is not None and fits(problem, given) and not given.trips:
        start = from_plan(problem, given)
    else:
        start = construction.truck_only(problem, detours)
    objective, excess = measure(problem, start)
    if excess == 0:
        pacer.offer(objective, lambda: to_plan(start))
    cooler = Cooler(problem, pacer, options, objective)
    random = seeded(pacer.run.seed)
    search = _Search(problem, cooler, random, start, detours)
    cycle = cycle_for(instance, problem, options, has_no_start=excess > 0)
    solution = start
    if instance.rules.depot_drones:
        if given is None or not fits(problem, given):
            for stage in stages.before_trips(cycle, len(problem.customers)):
                solution = search.run(stage, solution)
        first = given if given is not None and fits(problem, given) else to_plan(solution)
        with_trips = depot_search.start_with_trips(instance, problem, random, first, detours)
        return [first, depot_search.search_with_trips(problem, with_trips, cooler, is_warm=first is given)]
    if given is not None:
        for stage in stages.polish_in(cycle):
            solution = search.run(stage, solution)
    for length in cooler.lengths():
        for stage in cycle:
            solution = search.run(replace(stage, moves=stage.moves * length), solution)
    return [to_plan(start), to_plan(solution)] if pacer.best == math.inf else []


def cycle_for(instance: Instance, problem: Problem, options: "Anneal", *, has_no_start: bool) -> list[Stage]:
    """List the stages of one cycle for this instance."""
    is_grounded = not column(problem.nodes, "eligible").any()
    findings = stages.Findings(is_grounded, problem.has_big_m, has_no_start)
    return stages.cycle(search_features(instance), len(problem.customers), options.moves, findings)


def _say_what_is_broken(instance: Instance, run: Run, plans: list[Plan]) -> None:
    """No plan has kept the rules, so name those that the closest breaks."""
    closest = min((evaluate(instance, plan) for plan in plans), key=lambda each: len(each.violations))
    if closest.violations:
        run.report(remark=f"it found no plan that keeps the rules; its closest breaks {closest.faults_in_short()}")


class _Search:
    """Runs one stage at a time. The stages share the generator, and the penalty for breaking a rule."""

    def __init__(self, problem: Problem, cooler: Cooler, random: Random, start: Solution, detours: Detours) -> None:
        self._problem = problem
        self._cooler = cooler
        self._pacer = cooler.pacer
        self._random = random
        self._start = start
        self._detours = detours
        self._rebuild: rebuild.Rebuild | None = None

    def run(self, stage: Stage, solution: Solution) -> Solution:
        """Run a stage from this solution, and return the solution that the next stage starts from."""
        kinds: dict[Kind, Callable[[Stage, Solution], Solution]] = {
            "giant_tour": self._on_a_giant_tour,
            "memetic": self._memetic,
            "surrogate": self._on_a_surrogate,
            "sisr": self._by_sisr,
            "time_warp": self._by_time_warp,
            "rebuild": self._by_rebuilding,
        }
        return kinds[stage.kind](stage, solution)

    def _on_a_giant_tour(self, stage: Stage, solution: Solution) -> Solution:
        """Return the best solution of this stage, or if none keeps the rules, its last."""
        problem = self._problem
        tour = self._giant_tour_of(solution)
        annealing.resplit(problem, tour)
        annealing.anneal(problem, tour, 0)

        def step(moves: int, temperature: float) -> tuple[float, float]:
            tour.state.temperature = temperature
            tour.state.weight = self._cooler.weight
            annealing.anneal(problem, tour, moves)
            return tour.state.best, tour.state.excess

        self._cooler.cool(stage, step, lambda: plan_in(tour.best))
        if tour.state.best == math.inf:
            return from_plan(problem, plan_in(tour.slots))
        return from_plan(problem, plan_in(tour.best))

    def _memetic(self, stage: Stage, solution: Solution) -> Solution:
        """Return the best solution of this stage."""
        problem = self._problem
        founder = self._start if len(problem.customers) <= stages.MEMETIC_AFRESH else solution
        population = memetic.create(problem, self._giant_tour_of(founder))

        def step(moves: int, temperature: float) -> tuple[float, float]:
            population.child.state.temperature = temperature
            memetic.evolve(problem, population, moves)
            return memetic.best(population), 0.0

        self._cooler.cool(stage, step, lambda: memetic.best_plan(population))
        if memetic.best(population) == math.inf:
            return founder
        return from_plan(problem, memetic.best_plan(population))

    def _on_a_surrogate(self, stage: Stage, solution: Solution) -> Solution:
        """Return a first solution round the truck's route that this stage ends with."""
        problem = self._problem
        search = surrogate.create(problem, [DEPOT, *self._customers_among(nodes_of(solution, 0)), DEPOT], self._random)

        def step(moves: int, temperature: float) -> tuple[float, float]:
            search.state.temperature = temperature
            surrogate.anneal(problem, search, moves)
            return math.inf, 0.0  # it has no plans to offer

        self._cooler.cool(stage, step, lambda: Plan(()))
        return construction.around(problem, surrogate.stops_of(search))

    def _by_sisr(self, stage: Stage, solution: Solution) -> Solution:
        """Return the best solution of this stage. SISR needs a feasible start, so until there is one, rebuild."""
        problem = self._problem
        if measure(problem, solution).excess > 0:
            solution = self._by_rebuilding(replace(stages.REBUILD, share=0.15), solution)
            repaired = self._rebuild_for(solution)
            return repaired.best if repaired.state.best < math.inf else solution
        search = sisr.create(problem, to_plan(solution), self._random)

        def step(moves: int, temperature: float) -> tuple[float, float]:
            search.state.temperature = temperature
            sisr.anneal(problem, search, moves)
            return search.state.best, 0.0

        self._cooler.cool(stage, step, lambda: sisr.best_plan(search))
        return from_plan(problem, sisr.best_plan(search))

    def _by_time_warp(self, stage: Stage, solution: Solution) -> Solution:
        """Return a truck-only solution that keeps the windows, or nearly. Once there is a plan, change nothing."""
        problem = self._problem
        if self._pacer.best < math.inf:
            return solution
        search = time_warp.create(problem, self._order_of(solution), self._random)

        def step(moves: int, temperature: float) -> tuple[float, float]:
            search.state.temperature = temperature
            time_warp.anneal(problem, search, moves)
            return math.inf, 0.0  # its one plan is offered below

        self._cooler.cool(stage, step, lambda: Plan(()), is_done=lambda: time_warp.excess_of(search) == 0)
        plan = time_warp.present_plan(search)
        solution = from_plan(problem, plan)
        objective, excess = measure(problem, solution)
        if excess == 0:
            self._pacer.offer(objective, lambda: plan)
        return solution

    def _by_rebuilding(self, stage: Stage, solution: Solution) -> Solution:
        """Return the solution that this stage ends with."""
        problem = self._problem
        search = self._rebuild_for(solution)
        segments = self._segments_of(search)
        rebuild.take_up(search, rebuild.PACKING if stage.packs else rebuild.USUAL)
        search.state.effort = 0.0 if stage.is_from_the_best else rebuild.usual_effort(problem)
        if stage.is_from_the_best and search.state.best < math.inf:
            solution = search.best
        rebuild.adopt(problem, search, solution)

        def step(moves: int, temperature: float) -> tuple[float, float]:
            search.state.temperature = temperature
            search.pricing.settings.weight = self._cooler.weight
            if segments:
                search_segments(problem, segments, moves)
            else:
                rebuild.anneal(problem, search, moves)
            return search.state.best, search.state.excess

        self._cooler.cool(stage, step, lambda: to_plan(search.best))
        return search.kept

    def _rebuild_for(self, solution: Solution) -> rebuild.Rebuild:
        """Keep one search by ruin and recreate, for as long as the solutions have the same room."""
        if self._rebuild is None or room_of(self._rebuild.work) != room_of(solution):
            self._rebuild = rebuild.create(self._problem, self._random, room_of(solution), self._detours)
        return self._rebuild

    def _segments_of(self, search: rebuild.Rebuild) -> RebuildSegments | None:
        """A long route is rebuilt in segments, unless the rules tie each segment to the rest."""
        problem = self._problem
        is_entangled = problem.trucks > 1 or problem.windows or problem.revisits or problem.sites
        if len(problem.customers) < LONG_ROUTE or is_entangled:
            return None
        return RebuildSegments(problem, search)

    @cached_property
    def _is_reversible(self) -> bool:
        return self._problem.trucks == 1 and is_symmetric(self._problem)

    def _giant_tour_of(self, solution: Solution) -> GiantTour:
        return new_tour(self._problem, self._order_of(solution), self._random, is_reversible=self._is_reversible)

    def _order_of(self, solution: Solution) -> list[int]:
        """Put a solution's customers into an order that splits into much the same solution."""
        plan = to_plan(solution)
        nodes = [DEPOT]
        for route in plan.routes:
            by_stop = [[node] for node in route.stops]
            for sortie in route.sorties:
                by_stop[sortie.launch] += sortie.customers
            nodes += [*self._customers_among(chain(*by_stop)), DEPOT]
        return nodes + [DEPOT] * min(SPARE_ROUTES, self._problem.trucks - len(plan.routes))

    def _customers_among(self, nodes: Iterable[int]) -> list[int]:
        """Leave out the depot, the sites and each second visit."""
        is_site = column(self._problem.nodes, "site")
        return list(dict.fromkeys(node for node in nodes if node != DEPOT and not is_site[node]))
