"""The OR-Tools model. It counts in integers, rounded so that what it finds feasible truly is."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from harness.model import Instance, Node, Plan, Route, evaluate
from harness.protocol import Run
from solvers.kernels import barriers

_FOREVER = 10**14
_SPAN_WEIGHT = 100


def warm_up() -> None:
    nodes = [Node(index, index * index % 5) for index in range(6)]
    solve(Instance(nodes), Run(seed=1, time_limit=None, iterations=2, _send=lambda _: None))


def solve(instance: Instance, run: Run) -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    nodes, times = [0, *instance.customers], barriers.times(instance)
    manager = pywrapcp.RoutingIndexManager(len(nodes), _fleet_size(instance, times.truck), 0)
    model = pywrapcp.RoutingModel(manager)
    _describe(instance, times, nodes, manager, model)
    best, solutions = math.inf, 0

    def found() -> None:
        nonlocal best, solutions
        solutions += 1
        plan = _plan(nodes, manager, model)
        if (objective := evaluate(instance, plan).objective) is not None and objective < best:
            best = objective
            run.submit(plan, objective)

    model.AddAtSolutionCallback(found)
    model.solver().ReSeed(run.seed)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    if run.iterations:
        parameters.solution_limit = run.iterations
        model.AddSearchMonitor(model.solver().FailuresLimit(1000 * (run.iterations + len(nodes))))
    if run.time_left < math.inf:
        parameters.time_limit.FromMilliseconds(max(1, int(1000 * run.time_left) - 10))
    model.SolveWithParameters(parameters)
    run.report(iterations=solutions)


def _fleet_size(instance: Instance, drive: NDArray[np.float64]) -> int:
    """At least cost and without windows or barriers, a few more trucks than the limits call for are enough."""
    rules, customers = instance.rules, instance.customers
    most = min(rules.trucks or len(customers), len(customers))
    if rules.objective == "makespan" or any(node.window for node in instance.nodes) or drive is not instance.truck_time:
        return most
    load = sum(instance.nodes[c].demand for c in customers) / (rules.truck_capacity or math.inf)
    round_trips = sum(drive[0, c] + instance.service(c) + drive[c, 0] for c in customers)
    return min(most, math.ceil(2 * load + 2 * round_trips / (rules.route_limit or math.inf)) + 2)


def _describe(instance: Instance, arcs: barriers.Arcs, nodes: list[int], manager: Any, model: Any) -> None:
    rules, among = instance.rules, np.ix_(nodes, nodes)
    times = arcs.truck[among] + (services := np.array([instance.service(node) for node in nodes])[:, None])
    scale = _scale(np.minimum(times, arcs.ordinary + services))
    time = model.RegisterTransitMatrix(_up(times * scale).tolist())
    if rules.objective == "cost":
        lengths = barriers.lengths(instance)
        costs = lengths.truck[among] * _scale(np.minimum(lengths.truck[among], lengths.ordinary))
        model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(_up(costs).tolist()))
    else:
        model.SetArcCostEvaluatorOfAllVehicles(time)
    if rules.truck_capacity is not None:
        demands = np.array([0.0, *(instance.nodes[node].demand for node in nodes[1:])])
        loads = model.RegisterUnaryTransitVector(_up(demands * _scale(demands)).tolist())
        model.AddDimension(loads, 0, _down(rules.truck_capacity * _scale(demands)), True, "load")
    windows = [instance.nodes[node].window for node in nodes]
    spans = rules.objective == "makespan" and (any(windows) or rules.trucks != 1)
    if spans or any(windows) or rules.route_limit is not None:
        start, end = windows[0] or (0.0, math.inf)
        limit = min(end - start, math.inf if rules.route_limit is None else rules.route_limit)
        model.AddDimension(time, _FOREVER if any(windows) else 0, _down(limit * scale), True, "time")
        clock = model.GetDimensionOrDie("time")
        clock.SetGlobalSpanCostCoefficient(_SPAN_WEIGHT if spans else 0)
        for index, window in enumerate(windows):
            if index and window:
                closes = _down((window[1] - start) * scale)
                opens = min(math.ceil(max(window[0] - start, 0) * scale - 1e-6), closes)
                served = clock.CumulVar(manager.NodeToIndex(index))
                if 0 <= opens <= served.Max():  # otherwise no plan keeps it, as the evaluator will find
                    served.SetRange(opens, closes)


def _plan(nodes: list[int], manager: Any, model: Any) -> Plan:
    routes = []
    for truck in range(model.vehicles()):
        index, stops = model.Start(truck), [0]
        while not model.IsEnd(index):
            index = model.NextVar(index).Value()
            stops.append(nodes[manager.IndexToNode(index)])
        routes.append(Route(tuple(stops)))
    return Plan(tuple(route for route in routes if route.used))


def _scale(values: NDArray[np.float64]) -> float:
    """A power of ten, so that values typed with a few decimals stay exact."""
    return float(10.0 ** (6 - math.ceil(math.log10(values.max() or 1))))


def _up(values: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.ceil(np.minimum(values, _FOREVER / 10) - 1e-6).astype(np.int64)


def _down(value: float) -> int:
    return math.floor(min(value + 1e-6, _FOREVER))
