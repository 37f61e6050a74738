"""The control of `anneal`: cycles of cooling."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from operator import itemgetter
from typing import TYPE_CHECKING

from harness.model import Instance, Plan, evaluate
from harness.model.features import _search_features
from harness.protocol import Run
from solvers.anneal import memetic as breeding
from solvers.anneal import rebuild, stages
from solvers.anneal import segments as focus
from solvers.anneal import sisr as strings
from solvers.anneal import surrogate as outline
from solvers.anneal.stages import LONG_ROUTE, Stage
from solvers.kernels.compilation.random import seeded
from solvers.kernels.control.pacing import Pacer, begin
from solvers.kernels.giant_tour import annealing as order
from solvers.kernels.giant_tour.split import plan_of
from solvers.kernels.problem.flat import Problem, symmetric
from solvers.kernels.routes import construction as start
from solvers.kernels.routes import solution as fleets
from solvers.kernels.routes.candidates import unit_price
from solvers.kernels.routes.edits import measure, settle_all
from solvers.kernels.routes.solution import Fleet

if TYPE_CHECKING:
    from solvers.anneal import Anneal

GROWTH = 1.1  # each cycle is this much longer than the last

Step = Callable[[int, float], tuple[float, float]]  # (moves, temperature) -> (best objective, present excess)


def solve(instance: Instance, run: Run, options: "Anneal") -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    problem, pacer = begin(instance, run)
    first = fleet = start.truck_only(problem)
    objective, excess = measure(problem, first)
    if excess == 0:
        pacer.offer(objective, lambda: fleets.to_plan(first))
    search = _Search(problem, pacer, options, objective)
    kinds: dict[str, Callable[[Fleet, Stage], Fleet]] = {
        "order": search.by_order,
        "breed": partial(search.by_breeding, first),
        "outline": search.by_outline,
        "rebuild": search.by_rebuilding,
        "strings": search.by_strings,
    }
    cycle = cycle_for(instance, problem, options)
    length = options.patience
    while pacer.progress < 1 and pacer.best > 0:
        for stage in cycle:
            fleet = kinds[stage.kind](fleet, replace(stage, moves=stage.moves * length))
        length *= GROWTH
    if pacer.best == math.inf:
        _say_what_is_broken(instance, run, [fleets.to_plan(first), fleets.to_plan(fleet)])
    pacer.finish()


def _say_what_is_broken(instance: Instance, run: Run, plans: list[Plan]) -> None:
    """No plan has kept the rules, so name those that the closest breaks."""
    closest = min((evaluate(instance, plan) for plan in plans), key=lambda each: len(each.violations))
    if closest.violations:
        run.report(remark=f"it found no plan that keeps the rules; its closest breaks {closest._faults_in_short()}")


def cycle_for(instance: Instance, problem: Problem, options: "Anneal") -> tuple[Stage, ...]:
    is_grounded = not problem.nodes["eligible"].any()
    return stages.of(_search_features(instance), len(problem.customers), options.moves, is_grounded=is_grounded)


class _Search:
    def __init__(self, problem: Problem, pacer: Pacer, options: "Anneal", first_objective: float) -> None:
        self._problem, self._pacer, self._options = problem, pacer, options
        self._random = seeded(pacer.run.seed)
        self._first_objective = first_objective or 1.0
        self._unit = self._weight = unit_price(problem)

    def by_order(self, fleet: Fleet, cooling: Stage) -> Fleet:
        """Returns the best plan of this cycle."""
        problem = self._problem
        nodes = _giant_tour(problem, fleets.to_plan(fleet))
        tour = order.from_nodes(problem, nodes, self._random, reversible=self._reversible)
        state = tour.state[0]
        order.resplit(problem, tour)

        def best_plan() -> Plan:
            return plan_of(tour.best["node"].tolist(), tour.best["role"].tolist())

        def step(moves: int, temperature: float) -> tuple[float, float]:
            state["temperature"], state["weight"] = temperature, self._weight
            order.anneal(problem, tour, moves)
            return state["best"], state["excess"]

        order.anneal(problem, tour, 0)
        self._cool(cooling, step, best_plan, 2000)
        if state["best"] < math.inf:
            fleet = fleets.from_plan(problem, best_plan())
            settle_all(problem, fleet)
        return fleet

    def by_breeding(self, first: Fleet, fleet: Fleet, cooling: Stage) -> Fleet:
        """Returns the best plan of this cycle."""
        problem = self._problem
        founder = first if len(problem.customers) <= stages.BRED_AFRESH else fleet
        nodes = _giant_tour(problem, fleets.to_plan(founder))
        child = order.from_nodes(problem, nodes, self._random, reversible=self._reversible)
        population = breeding.create(problem, child)

        def step(moves: int, temperature: float) -> tuple[float, float]:
            child.state["temperature"] = temperature
            breeding.evolve(problem, population, moves)
            return breeding.best(population), 0.0

        self._cool(cooling, step, lambda: breeding.best_plan(population), 2000)
        if breeding.best(population) == math.inf:
            return founder
        fleet = fleets.from_plan(problem, breeding.best_plan(population))
        settle_all(problem, fleet)
        return fleet

    def by_outline(self, fleet: Fleet, cooling: Stage) -> Fleet:
        """Returns a first plan round the route that this cycle ends with."""
        problem, customers = self._problem, set(self._problem.customers.tolist())
        driven = fleet.stops["node"][0, : fleet.routes["size"][0]].tolist()
        stops = [0, *dict.fromkeys(node for node in driven if node in customers), 0]
        sketch = outline.create(problem, stops, self._random)

        def step(moves: int, temperature: float) -> tuple[float, float]:
            sketch.state["temperature"] = temperature
            outline.anneal(problem, sketch, moves)
            return math.inf, 0.0

        self._cool(cooling, step, lambda: Plan(()), 1000)
        return start.around(problem, sketch.kept.stops[: sketch.kept.sizes["size"][0]].tolist())

    def by_strings(self, fleet: Fleet, cooling: Stage) -> Fleet:
        """Returns the best plan of this cycle. Until there is one that keeps the rules, it rebuilds."""
        problem = self._problem
        if measure(problem, fleet)[1] > 0:
            fleet = self.by_rebuilding(fleet, replace(stages.BY_REBUILDING, share=0.15))
            return self._rebuilders[0].best if self._pacer.best < math.inf else fleet
        search = strings.create(problem, fleets.to_plan(fleet), self._random)

        def step(moves: int, temperature: float) -> tuple[float, float]:
            search.state["temperature"] = temperature
            strings.anneal(problem, search, moves)
            return search.state["best"][0], 0.0

        self._cool(cooling, step, lambda: strings.best_plan(search), 300)
        fleet = fleets.from_plan(problem, strings.best_plan(search))
        settle_all(problem, fleet)
        return fleet

    def by_rebuilding(self, fleet: Fleet, cooling: Stage) -> Fleet:
        """Returns the plan that this cycle ends with."""
        problem, (whole, *part) = self._problem, self._rebuilders
        rebuild.adopt(problem, whole, fleet)

        def step(moves: int, temperature: float) -> tuple[float, float]:
            for each in self._rebuilders:  # a stretch that breaks a rule would only be thrown away
                each.state["temperature"], each.prices.style["weight"] = (
                    temperature,
                    self._weight * (100 if part else 1),
                )
            if part:
                focus.anneal(problem, whole, part[0], moves)
            else:
                rebuild.anneal(problem, whole, moves)
            return whole.state["best"][0], whole.state["excess"][0]

        self._cool(cooling, step, lambda: fleets.to_plan(whole.best), focus.MOVES)
        return whole.kept

    @cached_property
    def _reversible(self) -> bool:
        return self._problem.trucks == 1 and symmetric(self._problem)

    @cached_property
    def _rebuilders(self) -> list[rebuild.Rebuild]:
        """One for the whole plan, and one for a stretch where stretches can be judged alone."""
        problem = self._problem
        entangled = problem.trucks > 1 or problem.windows or problem.revisits or problem.sites
        in_stretches = len(problem.customers) >= LONG_ROUTE and not entangled
        return [rebuild.create(problem, self._random) for _ in range(1 + in_stretches)]

    def _cool(self, cooling: Stage, step: Step, best_plan: Callable[[], Plan], steady: int) -> None:
        pacer, options, customers = self._pacer, self._options, len(self._problem.customers)
        began, moves, most_moves = pacer.progress, 0, cooling.moves * customers**2
        until = began + (1 - began) * cooling.share
        hot, cold = cooling.hot * options.heat, cooling.cold * options.chill

        def advance(count: int) -> None:
            per_customer = (pacer.best if pacer.best < math.inf else self._first_objective) / customers
            best, excess = step(count, hot * (cold / hot) ** cooled * per_customer)
            pacer.offer(best, best_plan)
            weight = self._weight * (1.05 if excess else 0.97)  # so that it works along the edge of feasibility
            self._weight = min(max(weight, 0.01 * self._unit), 1e4 * self._unit)

        while (progress := pacer.progress) < until:
            by_moves, by_budget = moves / most_moves, (progress - began) / (until - began)
            if 0.1 <= by_moves < min(0.15, 2 * by_budget):
                most_moves *= 3  # a second cycle would not fit, so this one takes all the time
            cooled = max(moves / most_moves, by_budget)
            if cooled >= 1:
                break
            moves += pacer.slice(advance, steady, at_most=math.ceil(most_moves / 50))
        pacer.flush()


def _giant_tour(problem: Problem, plan: Plan) -> list[int]:
    """A plan's customers in an order that splits into much the same plan, with depots for two more routes."""
    nodes = [0]
    for route in plan.routes:
        keyed = [(float(position), node) for position, node in enumerate(route.stops)]
        keyed += [(sortie.launch + 0.5, customer) for sortie in route.sorties for customer in sortie.customers]
        nodes += [
            *dict.fromkeys(
                node for _, node in sorted(keyed, key=itemgetter(0)) if node and not problem.nodes["site"][node]
            ),
            0,
        ]
    return nodes + [0] * min(2, problem.trucks - len(plan.routes))
