"""The operation-based model, for one drone on each truck: a unit of flow through a network of states.

A state is a meeting point and the set of customers served so far; an arc is an operation. The model is
exponential, but for one truck its relaxation is exact, where compact ones are about a fifth too low.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import pyomo.environ as pyo

from harness.model import Route, Sortie
from solvers.mip.formulation import Data, Formulation, chosen, require
from solvers.mip.operations import Operation, undominated

State = tuple[int, int]  # a node, and the served customers as bits
Columns = list[tuple[Operation, Any]]


def build(data: Data) -> Formulation:
    everyone = _bits(data.customers)
    fitting = (
        each for each in undominated(data) if each.time <= data.route_limit and _load(data, each) <= data.capacity
    )
    arcs = [(each, *states) for each in data.in_time(fitting) for states in _transitions(data, each, everyone)]
    model = pyo.ConcreteModel()
    model.use = pyo.Var(range(len(arcs)), domain=pyo.Binary)
    model.rules = pyo.ConstraintList()
    columns = [(operation, variable) for (operation, _, _), variable in zip(arcs, model.use.values(), strict=True)]
    leaving: dict[State, list[Any]] = defaultdict(list)
    entering: dict[State, list[Any]] = defaultdict(list)
    for (_, before, after), variable in data.in_time(zip(arcs, model.use.values(), strict=True)):
        leaving[before].append(variable)
        entering[after].append(variable)
    supply = {(0, 0): 1, (0, everyone): -1}
    states = dict.fromkeys([*supply, *leaving, *entering])
    require(
        model.rules, (sum(leaving[each]) == sum(entering[each]) + supply.get(each, 0) for each in data.in_time(states))
    )
    if 1 < data.trucks < len(data.customers):
        require(model.rules, [sum(variable for each, variable in columns if each.start == 0) <= data.trucks])
    _limit_routes(model, data, columns)
    return Formulation(model, list(model.use.values()), lambda: _routes(columns), tight=True)


def _bits(nodes: list[int]) -> int:
    return sum(1 << node for node in nodes)


def _load(data: Data, operation: Operation) -> float:
    return sum(data.demand[node] for node in operation.serves)


def _transitions(data: Data, operation: Operation, everyone: int) -> Iterator[tuple[State, State]]:
    serves = _bits(operation.serves)
    here = (1 << operation.start) & everyone
    others = free = everyone & ~serves & ~here
    while True:  # over all subsets of `free`
        before = others | here
        ends_early = operation.end == 0 and before | serves != everyone
        if data.trucks > 1 or not (ends_early or (operation.start == 0 and before)):
            yield (operation.start, before), (operation.end, before | serves)
        if not others:
            return
        others = (others - 1) & free


def _limit_routes(model: Any, data: Data, columns: Columns) -> None:
    """The objective. Time and load, where they matter route by route, add up as flows between meetings."""
    if data.capacity < sum(data.demand):
        _accumulate(model, "carried", columns, lambda each: _load(data, each), data.capacity)
    pace = max(each.time / max(len(each.serves), 1) for each, _ in columns)
    longest = (len(data.customers) + 1) * pace
    shared_makespan = data.trucks > 1 and not data.by_cost
    if data.route_limit < longest or shared_makespan:
        limit = min(data.route_limit, longest, math.inf if data.by_cost else data.ceiling)
        unit = (limit / 1024 or 1.0) if data.by_cost else 1.0
        durations = _accumulate(model, "elapsed", columns, lambda each: each.time / unit, limit / unit)
    total = sum(each.cost * variable for each, variable in columns)
    if shared_makespan:
        model.makespan = pyo.Var(bounds=(0, None))
        require(model.rules, (model.makespan >= duration for duration in durations))
        require(model.rules, [data.trucks * model.makespan >= total])
    model.objective = pyo.Objective(expr=model.makespan if shared_makespan else total)


def _accumulate(
    model: Any, name: str, columns: Columns, amount: Callable[[Operation], float], limit: float
) -> list[Any]:
    """Keep each route's total within a limit. Returns expressions of which the largest is the largest total."""
    between: dict[tuple[int, int], Columns] = defaultdict(list)
    for operation, variable in columns:
        between[operation.start, operation.end].append((operation, variable))
    round_trips = [amount(each) * variable for each, variable in between.pop((0, 0), [])]
    model.add_component(name, flow := pyo.Var(list(between), bounds=(0, None)))
    added = {pair: sum(amount(each) * variable for each, variable in own) for pair, own in between.items()}
    require(
        model.rules,
        (flow[pair] <= limit * sum(variable for _, variable in own) for pair, own in between.items()),
    )
    require(model.rules, (flow[pair] == added[pair] for pair in between if pair[0] == 0))
    for node in {start for start, _ in between} - {0}:
        onward = sum(flow[pair] - added[pair] for pair in between if pair[0] == node)
        require(model.rules, [onward == sum(flow[pair] for pair in between if pair[1] == node)])
    return round_trips + [flow[pair] for pair in between if pair[1] == 0]


def _routes(columns: Columns) -> list[Route]:
    used = [operation for operation, variable in columns if chosen(variable)]
    onward = {each.start: each for each in used}
    routes = []
    for operation in (each for each in used if each.start == 0):
        stops = [0]
        sorties = []
        while len(stops) == 1 or stops[-1]:
            launch = len(stops) - 1
            stops += [*operation.between, operation.end]
            if operation.flown:
                sorties.append(Sortie(0, launch, (operation.flown,), len(stops) - 1))
            operation = onward[operation.end]
        routes.append(Route(tuple(stops), tuple(sorties)))
    return routes
