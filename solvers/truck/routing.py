"""The OR-Tools model. It counts in integers, rounded so that what it finds feasible truly is."""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from harness.model import Instance, Node, Plan, Route, evaluate
from harness.protocol import Run
from solvers.kernels.problem import big_m, integer_scaling
from solvers.kernels.problem.integer_scaling import FOREVER, down, up

_SPAN_WEIGHT = 100
_LONG_ROUTE = 30  # customers, from which a tour's shape matters more than who shares a truck
_PATIENCE = 0.5  # the share of the time left that a start may take, if there is another to try
_Start = routing_enums_pb2.FirstSolutionStrategy


def warm_up() -> None:
    nodes = [Node(index, index * index % 5) for index in range(6)]
    solve(Instance(nodes), Run(seed=1, time_limit=None, iterations=2, send=lambda _: None))


def solve(instance: Instance, run: Run) -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    times = big_m.times(instance)
    # Insertion fails where a customer keeps the rules only in company. The last resort backtracks, and is slow.
    starts = [*_starts(instance, times.truck), _Start.FIRST_UNBOUND_MIN_VALUE]
    setting_up = 0.0
    for start in starts:
        if run.time_left < setting_up:
            return
        began = time.monotonic()
        manager, model = _model(instance, times)
        setting_up = time.monotonic() - began
        if _search(instance, manager, model, run, start, 1.0 if start in starts[-2:] else _PATIENCE):
            return


def _starts(instance: Instance, drive: NDArray[np.float64]) -> list[int]:
    """Ways to a first plan, the best first. The search is slow, so its end depends on its start."""
    if instance.rules.objective == "makespan" or drive is not instance.truck_time:
        return [_Start.LOCAL_CHEAPEST_INSERTION]
    has_windows = any(node.window for node in instance.nodes[1:])
    is_tour = not has_windows and len(instance.customers) >= _LONG_ROUTE * _loads(instance)
    return [_Start.CHRISTOFIDES if is_tour else _Start.PARALLEL_SAVINGS, _Start.LOCAL_CHEAPEST_INSERTION]


def _model(instance: Instance, times: big_m.Arcs) -> tuple[Any, Any]:
    """O(nodes²), and it cannot be interrupted."""
    nodes = [0, *instance.customers]
    manager = pywrapcp.RoutingIndexManager(len(nodes), _fleet_size(instance, times.truck), 0)
    model = pywrapcp.RoutingModel(manager)
    _describe(instance, times, nodes, manager, model)
    return manager, model


def _search(instance: Instance, manager: Any, model: Any, run: Run, start: int, patience: float) -> bool:
    """Whether the start gave a plan. If so, it has been improved to the end of the run."""
    nodes = [0, *instance.customers]
    best = math.inf
    solutions = 0
    cheapest = math.inf
    is_a_sum = instance.rules.objective == "cost"  # then the model's cost ranks plans as the referee does

    def found() -> None:
        nonlocal best, solutions, cheapest
        solutions += 1
        if is_a_sum and model.CostVar().Min() >= cheapest:
            return
        plan = _plan(nodes, manager, model)
        if (objective := evaluate(instance, plan).objective) is not None and objective < best:
            best = objective
            cheapest = model.CostVar().Min()
            run.submit(plan, objective)

    model.AddAtSolutionCallback(found)
    model.solver().ReSeed(run.seed)
    if run.iterations:
        model.AddSearchMonitor(model.solver().FailuresLimit(1000 * (run.iterations + len(nodes))))
    first = model.SolveWithParameters(_parameters(start, patience * run.time_left, 1))
    if first is not None:
        solutions = 0  # the first is found again
        model.SolveFromAssignmentWithParameters(first, _parameters(start, run.time_left, run.iterations))
    run.report(iterations=solutions)
    return first is not None


def _parameters(start: int, seconds: float, solutions: int | None) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = start
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    if solutions:
        parameters.solution_limit = solutions
    if seconds < math.inf:
        parameters.time_limit.FromMilliseconds(max(1, int(1000 * seconds) - 10))
    return parameters


def _loads(instance: Instance) -> float:
    """The demand, in full trucks."""
    return sum(instance.nodes[c].demand for c in instance.customers) / (instance.rules.truck_capacity or math.inf)


def _fleet_size(instance: Instance, drive: NDArray[np.float64]) -> int:
    """At least cost and without windows or big-M arcs, a few more trucks than the limits call for are enough."""
    rules = instance.rules
    customers = instance.customers
    most = min(rules.trucks or len(customers), len(customers))
    if rules.objective == "makespan" or any(node.window for node in instance.nodes) or drive is not instance.truck_time:
        return most
    round_trips = sum(drive[0, c] + instance.service(c) + drive[c, 0] for c in customers)
    return min(most, math.ceil(2 * _loads(instance) + 2 * round_trips / (rules.route_limit or math.inf)) + 2)


def _describe(instance: Instance, arcs: big_m.Arcs, nodes: list[int], manager: Any, model: Any) -> None:
    rules = instance.rules
    among = np.ix_(nodes, nodes)
    times = arcs.truck[among] + (services := np.array([instance.service(node) for node in nodes])[:, None])
    scale = integer_scaling.scale(np.minimum(times, arcs.longest_ordinary + services))
    ticks = up(times * scale)
    if rules.objective == "cost":
        lengths = big_m.lengths(instance).arcs
        costs = lengths.truck[among] * integer_scaling.scale(np.minimum(lengths.truck[among], lengths.longest_ordinary))
        model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(up(costs).tolist()))
    else:
        model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(ticks.tolist()))
    if rules.truck_capacity is not None:
        demands = np.array([0.0, *(instance.nodes[node].demand for node in nodes[1:])])
        loads = model.RegisterUnaryTransitVector(up(demands * integer_scaling.scale(demands)).tolist())
        model.AddDimension(loads, 0, down(rules.truck_capacity * integer_scaling.scale(demands)), True, "load")
    windows = [instance.nodes[node].window for node in nodes]
    spans = rules.objective == "makespan" and (any(windows) or rules.trucks != 1)
    if spans or any(windows) or rules.route_limit is not None:
        start, end = windows[0] or (0.0, math.inf)
        limit = min(end - start, math.inf if rules.route_limit is None else rules.route_limit)
        is_called_back = spans or any(windows[1:])
        transit = _by_callback(ticks, manager, model) if is_called_back else model.RegisterTransitMatrix(ticks.tolist())
        model.AddDimension(transit, FOREVER if any(windows) else 0, down(limit * scale), True, "time")
        clock = model.GetDimensionOrDie("time")
        clock.SetGlobalSpanCostCoefficient(_SPAN_WEIGHT if spans else 0)
        for index, window in enumerate(windows):
            if index and window:
                closes = down((window[1] - start) * scale)
                opens = min(math.ceil(max(window[0] - start, 0) * scale - 1e-6), closes)
                served = clock.CumulVar(manager.NodeToIndex(index))
                if 0 <= opens <= served.Max():  # otherwise no plan keeps it, as the evaluator will find
                    served.SetRange(opens, closes)


def _by_callback(ticks: NDArray[np.int64], manager: Any, model: Any) -> int:
    """Under windows or spans, OR-Tools copies a registered matrix for each route that it checks. Python is faster."""
    nodes = [manager.IndexToNode(index) for index in range(manager.GetNumberOfIndices())]
    by_node = ticks[:, nodes].tolist()
    rows = [by_node[node] for node in nodes]
    return int(model.RegisterTransitCallback(lambda start, end: rows[start][end]))


def _plan(nodes: list[int], manager: Any, model: Any) -> Plan:
    routes = []
    for truck in range(model.vehicles()):
        index = model.Start(truck)
        stops = [0]
        while not model.IsEnd(index):
            index = model.NextVar(index).Value()
            stops.append(nodes[manager.IndexToNode(index)])
        routes.append(Route(tuple(stops)))
    return Plan(tuple(route for route in routes if route.used))
