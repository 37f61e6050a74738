"""The rounds of `cpsat`. Each asks CP-SAT for the best plan below the best so far, until there is none.

The model is a relaxation, so its bounds hold for the true times, and if it has no plan then none is better. But a plan
that it does find may only look better, or feasible, through the rounding. The referee therefore scores each. The part
of it that is too long is excluded, and the next round goes on without it. The proof is complete when a round is empty,
or when the bound is within the referee's tolerance of the best plan.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from ortools.sat.python import cp_model

from harness.model import Instance, Plan, evaluate
from harness.model.tolerance import TOLERANCE
from harness.protocol import Run
from solvers.cpsat.data import Data, data_of, longest_tour
from solvers.cpsat.model import Exclusions, Model
from solvers.cpsat.reduction import Reduction, reduce
from solvers.kernels.compilation import cache
from solvers.kernels.compilation.random import seeded
from solvers.kernels.control.cooling import Cooling
from solvers.kernels.parallel import search as parallel
from solvers.kernels.problem.flat import flatten

if TYPE_CHECKING:
    from solvers.cpsat import CpSat

DIGITS = 8  # to which the objective is counted
MOST_DIGITS = 12  # the same once ties have cost several rounds. The rounding is then within the tolerance of a proof
PATIENCE = 3  # those rounds
REDUCTION_SHARE = 0.5  # of the time left, at most
MARGIN_S = 0.05  # left for the last bound to arrive
WORK_AN_ITERATION = 1e-3  # in CP-SAT's deterministic seconds

# The search for a first plan.
COOLING = Cooling(3.0, 0.03)  # in shares of the objective per customer
REHEATING = Cooling(0.6, 0.03)  # of the best solution, which is every third cooling
COOLINGS = 21
MOVES = 2  # in each, times customers²
STEPS = 60  # in each
SHARE = 0.25  # of the time limit, at most


def warm_up() -> None:
    with cache.compiling(__file__):
        parallel.warm_up()


def solve(instance: Instance, run: Run, options: "CpSat") -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        run.report(bound=0.0)
        run.proved_optimal()
        return
    proof = _Proof(instance, run)
    if (start := run.start) is not None:
        proof.take(start)
    _anneal(instance, run, proof, options.annealing)
    proof.search()


def _anneal(instance: Instance, run: Run, proof: "_Proof", factor: float) -> None:
    """A low ceiling lets CP-SAT discard most arcs at once. Under makespan, this search drives only one truck."""
    if factor == 0:
        return
    problem = flatten(instance)
    search = parallel.ParallelSearch(
        instance, problem if problem.by_cost else problem._replace(trucks=1), seeded(run.seed)
    )
    customers = len(instance.customers)
    moves = math.ceil(factor * MOVES * customers**2 / STEPS)
    spent = 0.0  # the share of its time
    for step in range(COOLINGS * STEPS):
        if run.time_limit and (spent := (1 - run.time_left / run.time_limit) / SHARE) >= 1:
            break
        cooled = step % STEPS / STEPS
        if step < STEPS and run.iterations is None:  # the first cooling ends in time, whatever the size
            cooled = max(cooled, spent)
        is_reheating = step // STEPS % 3 == 2
        if is_reheating and cooled == 0:
            search.return_to_best()
        cooling = REHEATING if is_reheating else COOLING
        scale = (search.best if search.best < math.inf else search.present) / customers
        search.step(moves, cooling.temperature(cooled) * scale, cooled)
        if search.best < proof.best and step % 10 == 0:
            proof.take(search.best_plan())
    if search.best < proof.best:
        proof.take(search.best_plan())


class _Proof:
    """The best plan, the best bound, and what has been excluded."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.best = math.inf
        self._instance = instance
        self._run = run
        self._data = data_of(instance)
        self._bound = 0.0
        self._exclusions = Exclusions()
        self._reduction: Reduction | None = None
        self._reduced_for = math.inf  # the best objective at that time
        self._work = 0.0

    @property
    def _ceiling(self) -> float:
        """A plan must be at most this to count as better."""
        return self.best * (1 - TOLERANCE) if self.best < math.inf else _most_of_any_plan(self._data)

    @property
    def _is_closed(self) -> bool:
        """Whether the bound has met the best plan."""
        return self.best < math.inf and self._bound >= self._ceiling

    def take(self, plan: Plan) -> None:
        """Hand a plan over if it is the best yet. Either way, no later round may find it again."""
        evaluation = evaluate(self._instance, plan)
        if evaluation.objective is not None and evaluation.objective < self.best:
            self.best = evaluation.objective
            self._run.submit(plan, self.best)
        self._exclude_what_is_too_much(plan, is_feasible=evaluation.feasible)

    def raise_bound(self, bound: float) -> None:
        """`bound` holds for the plans below the ceiling."""
        bound = min(bound * (1 - 1e-13), self._ceiling)
        if bound > self._bound:
            self._bound = bound
            self._run.report(bound=bound)

    def search(self) -> None:
        """Go on until the proof is done, or the budget is spent."""
        idle_rounds = 0
        status = cp_model.OPTIMAL
        while status == cp_model.OPTIMAL and not self._is_closed:
            before = self.best
            status = self._round(DIGITS if idle_rounds < PATIENCE else MOST_DIGITS)
            if self.best == before:
                idle_rounds += 1
        self._run.report(iterations=min(round(self._work / WORK_AN_ITERATION), self._run.iterations or 2**62))
        if status != cp_model.INFEASIBLE and not self._is_closed:
            return
        if self.best == math.inf:
            self._run.proved_infeasible()
        else:
            self._run.report(bound=self.best)
            self._run.proved_optimal()

    def _round(self, digits: int) -> Any:
        """Return CP-SAT's status."""
        run = self._run
        reduction = self._reduce()
        if reduction and reduction.bound > longest_tour(self._data, self._ceiling):
            return cp_model.INFEASIBLE
        model = Model(self._data, self._ceiling, digits, self._exclusions, reduction)
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.num_workers = 1
        settings.random_seed = run.seed % 2**31
        settings.linearization_level = 2
        settings.cp_model_probing_level = 0  # it takes longer than it saves
        # This step of the presolve overflows on large coefficients, and proves false optima (google/or-tools 5293).
        settings.presolve_inclusion_work_limit = 0
        settings.catch_sigint_signal = False
        settings.max_time_in_seconds = run.time_left - MARGIN_S
        if run.iterations is not None:
            settings.max_deterministic_time = run.iterations * WORK_AN_ITERATION - self._work
        if min(settings.max_time_in_seconds, settings.max_deterministic_time) <= 0:
            return cp_model.UNKNOWN
        solver.best_bound_callback = lambda bound: self.raise_bound(bound / model.units.scale)
        status = solver.solve(model.cp, _Solutions(self, model))
        self._work += solver.deterministic_time
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {model.cp.validate()}")
        if status == cp_model.OPTIMAL:
            self.raise_bound(solver.objective_value / model.units.scale)
        return status

    def _reduce(self) -> Reduction | None:
        """It is made again only when the ceiling has fallen."""
        data = self._data
        if data.trucks == 1 and not data.by_cost and self.best < self._reduced_for:
            until = self._run.time_left * (1 - REDUCTION_SHARE) if self._run.time_limit else 0.0
            self._reduced_for = self.best
            found = reduce(data, longest_tour(data, self._ceiling), self._ceiling, lambda: self._run.time_left > until)
            if found:
                self._reduction = found
                self.raise_bound(found.bound)
        return self._reduction

    def _exclude_what_is_too_much(self, plan: Plan, *, is_feasible: bool) -> None:
        """Exclude each vehicle's work that breaks a limit, or under makespan is not done before the best plan is.

        At least cost, a feasible plan is excluded as a whole. Its arcs are enough, as they settle who is flown.
        """
        data = self._data
        arcs = [list(pairwise(route.stops)) for route in plan.routes if route.used]
        if data.by_cost and is_feasible:
            self._exclusions.whole_plans.append([arc for own in arcs for arc in own])
            return
        for route, own in zip((route for route in plan.routes if route.used), arcs, strict=True):
            if self._is_too_much(Plan((route,))):
                self._exclusions.arcs.append(own)
        by_drone = defaultdict(list)
        for trip in plan.trips:
            by_drone[trip.drone].append(trip)
        for trips in by_drone.values():
            if self._is_too_much(Plan((), tuple(trips))):
                self._exclusions.groups.append([trip.customers[0] for trip in trips])

    def _is_too_much(self, part: Plan) -> bool:
        """Judge one vehicle's work, by the referee."""
        evaluation = evaluate(self._instance, part)
        if any(violation.rule != "unserved" for violation in evaluation.violations):
            return True
        ends = [*(each.duration for each in evaluation.schedules), *(each.recovery_end for each in evaluation.trips)]
        return not self._data.by_cost and max(ends) >= self.best * (1 - TOLERANCE)


class _Solutions(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    """Passes each of CP-SAT's plans on as it is found."""

    def __init__(self, proof: _Proof, model: Model) -> None:
        super().__init__()
        self._proof = proof
        self._model = model

    def on_solution_callback(self) -> None:
        self._proof.take(self._model.plan_in(self))


def _most_of_any_plan(data: Data) -> float:
    """Each customer is reached and left by its dearest open legs, and is flown to as well."""
    legs = data.leg_cost if data.by_cost else data.leg_time
    trips = data.trip_cost if data.by_cost else data.trip_time
    dearest = [np.max(each, where=each < math.inf, initial=0.0) for each in (legs, trips)]
    return float((2 * dearest[0] + dearest[1]) * len(data.nodes))
