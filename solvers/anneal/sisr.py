"""Annealing for a fleet with nobody to fly to, at least cost: strings of stops go out, and back one by one.

This is the string removal of Christiaens and Vanden Berghe 2020. With no sortie to schedule, a route needs only
two times at each stop. Every plan keeps every rule.
"""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Plan, Route
from solvers.kernels.compilation.jit import Array, helper, inline, kernel
from solvers.kernels.compilation.random import below, shuffle, threshold, uniform
from solvers.kernels.problem.flat import Problem, nearest
from solvers.kernels.routes.solution import NOWHERE, record

STOP = record("node", "depart latest leg")  # the earliest departure; the latest arrival; the length to the next
ROUTE = record("size mark", "load length")  # mark: the last pricing that looked at it
STATE = record("used touched pending mark timed at_best", "temperature objective best")

MEAN_REMOVED, LONGEST_STRING = 10, 10
BLINK = 0.01  # the chance of overlooking a position
SPARING_ENDS = 0.1  # the chance, at each stop, that the stretch left within a string ends there
NEIGHBOURS, PRICED_NEIGHBOURS = 64, 20


class Routes(NamedTuple):
    """`stops` has a row for each truck, with the depot at both ends."""

    stops: Array
    routes: Array


class Strings(NamedTuple):
    """Between moves `work` equals `kept`. Only the first `used` routes have ever had a customer."""

    work: Routes
    kept: Routes
    best: Routes
    route_of: Array
    touched: Array
    pending: Array
    keys: Array
    near: Array
    lengths_to: Array  # the transpose of the lengths, so that pricing a customer reads two rows
    state: Array
    random: Array


def create(problem: Problem, plan: Plan, random: Array) -> Strings:
    """From a plan that keeps every rule."""
    nodes, lengths = len(problem.nodes), problem.drive_length
    work, kept, best = (
        Routes(np.zeros((problem.trucks, nodes + 1), STOP), np.zeros(problem.trucks, ROUTE)) for _ in range(3)
    )
    work.routes["size"] = 2
    for index, route in enumerate(plan.routes):
        work.routes["size"][index], work.stops["node"][index, : len(route.stops)] = len(route.stops), route.stops
    state = np.zeros(1, STATE)
    state["used"], state["timed"] = len(plan.routes), problem.windows or problem.route_limit < math.inf
    lengths_to = lengths if np.array_equal(lengths, lengths.T) else np.ascontiguousarray(lengths.T)
    lengths_to.flags.writeable = False
    route_of, touched, pending = np.full((3, nodes), NOWHERE, np.int64)
    search = Strings(
        work,
        kept,
        best,
        route_of,
        touched,
        pending,
        np.zeros(nodes),
        nearest(lengths, NEIGHBOURS),
        lengths_to,
        state,
        random,
    )
    _begin(problem, search)
    return search


def best_plan(search: Strings) -> Plan:
    sizes = search.best.routes["size"].tolist()
    stops = (search.best.stops["node"][index, :size].tolist() for index, size in enumerate(sizes) if size > 2)
    return Plan(tuple(Route(tuple(each)) for each in stops))


@kernel
def _begin(problem: Problem, search: Strings) -> None:
    state = search.state[0]
    for index in range(state.used):
        _label(problem, search, index)
        _copy(search.work, search.kept, index)
        state.objective += problem.truck_rate * search.work.routes[index].length
    state.best, state.at_best = state.objective, 1
    _save_best(search)


@kernel
def anneal(problem: Problem, search: Strings, moves: int) -> None:
    """A move costs O(the routes near it)."""
    state, work, kept = search.state[0], search.work, search.kept
    for _ in range(moves):
        state.touched = state.pending = 0
        allowed = threshold(search.random, state.temperature)
        keep = _ruin(problem, search) and _recreate(problem, search, allowed)
        change = _change(problem, search)
        keep = keep and change <= allowed
        if keep:
            if change > 0:
                _save_best(search)
            state.objective += change
            if state.objective < state.best * (1 - 1e-10):
                state.best, state.at_best = state.objective, 1
        for index in search.touched[: state.touched]:
            if keep:
                _copy(work, kept, index)
            else:
                _copy(kept, work, index)
                for position in range(1, work.routes[index].size - 1):
                    search.route_of[work.stops[index, position].node] = index
    _save_best(search)


@helper
def _save_best(search: Strings) -> None:
    """Copy only on leaving a best plan, not on each step of the way down to it."""
    if search.state[0].at_best:
        search.state[0].at_best = 0
        for index in range(search.state[0].used):
            _copy(search.kept, search.best, index)


@helper
def _copy(source: Routes, target: Routes, index: int) -> None:
    target.routes[index] = source.routes[index]
    for position in range(source.routes[index].size):
        target.stops[index, position] = source.stops[index, position]


@inline
def _change(problem: Problem, search: Strings) -> float:
    longer = 0.0
    for index in search.touched[: search.state[0].touched]:
        longer += search.work.routes[index].length - search.kept.routes[index].length
    return problem.truck_rate * longer


@inline
def _touch(search: Strings, index: int) -> bool:
    """Note that this move changes a route. Returns False if it has already."""
    state = search.state[0]
    for other in search.touched[: state.touched]:
        if other == index:
            return False
    search.touched[state.touched], state.touched = index, state.touched + 1
    return True


@helper
def _label(problem: Problem, search: Strings, index: int) -> bool:
    """Returns whether the route is on time, which taking a stop out can undo where times are not metric."""
    route, stops = search.work.routes[index], search.work.stops[index]
    load = length = 0.0
    for position in range(1, route.size):
        node = stops[position].node
        stops[position - 1].leg = problem.drive_length[stops[position - 1].node, node]
        load, length = load + problem.nodes[node].demand, length + stops[position - 1].leg
        search.route_of[node] = index
    route.load, route.length, stops[route.size - 1].latest = load, length, problem.route_limit
    return _time(problem, stops, route.size, 1, route.size - 2) if search.state[0].timed else True


@inline
def _time(problem: Problem, stops: Array, size: int, first: int, last: int) -> bool:
    """Departures from `first` on, and latest arrivals from `last` back."""
    is_on_time = True
    for position in range(first, size):
        before, node = stops[position - 1], problem.nodes[stops[position].node]
        served = max(before.depart + problem.drive[before.node, stops[position].node], node.opens)
        stops[position].depart = served + node.service
        is_on_time &= served <= (node.closes if position < size - 1 else problem.route_limit)
    for position in range(last, 0, -1):
        onward, node = stops[position + 1], problem.nodes[stops[position].node]
        leaves = onward.latest - problem.drive[stops[position].node, onward.node]
        stops[position].latest = min(node.closes, leaves - node.service)
    return is_on_time


@helper
def _ruin(problem: Problem, search: Strings) -> bool:
    """A string from each of a few routes round a customer."""
    state, random, routes = search.state[0], search.random, 0
    for index in range(state.used):
        routes += search.work.routes[index].size > 2
    longest = min(LONGEST_STRING, len(problem.customers) / routes)
    wanted = 1 + int(uniform(random) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    seed = problem.customers[below(random, len(problem.customers))]
    for rank in range(-1, search.near.shape[1]):
        node = seed if rank < 0 else search.near[seed, rank]
        index = search.route_of[node]
        if node and index != NOWHERE and _touch(search, index):
            _cut_string(search, index, node, longest)
            if not _label(problem, search, index):
                return False
            if state.touched >= wanted:
                break
    return True


@inline
def _cut_string(search: Strings, index: int, node: int, longest: float) -> None:
    """Half the strings leave a stretch in their middle where it is."""
    state, random, route, stops = search.state[0], search.random, search.work.routes[index], search.work.stops[index]
    count, spared, position = 1 + int(uniform(random) * min(route.size - 2, longest)), 0, 1
    if 1 < count < route.size - 2 and uniform(random) < 0.5:
        spared = 1
        while count + spared < route.size - 2 and uniform(random) > SPARING_ENDS:
            spared += 1
    while stops[position].node != node:
        position += 1
    earliest = max(position - count - spared + 1, 1)
    first = earliest + below(random, min(position, route.size - 1 - count - spared) - earliest + 1)
    gap, size = first + 1 + below(random, count - 1), first
    for position in range(first, route.size):
        if position >= first + count + spared or gap <= position < gap + spared:
            stops[size].node, size = stops[position].node, size + 1
        else:
            search.pending[state.pending], state.pending = stops[position].node, state.pending + 1
            search.route_of[stops[position].node] = NOWHERE
    route.size = size


@inline
def _sort_pending(problem: Problem, search: Strings) -> None:
    """At random, or first those that are heavy, far from the depot or near it, or have a narrow window."""
    pending, keys, count = search.pending, search.keys, search.state[0].pending
    shuffle(search.random, pending, count)
    kind = below(search.random, 14 if problem.windows else 11)
    for slot in range(count if kind >= 4 else 0):
        customer, node = pending[slot], problem.nodes[pending[slot]]
        away = problem.drive_length[0, customer]
        key = -node.demand if kind < 8 else -away if kind < 10 else away if kind < 11 else node.closes - node.opens
        place = slot
        while place and keys[place - 1] > key:
            keys[place], pending[place], place = keys[place - 1], pending[place - 1], place - 1
        keys[place], pending[place] = key, customer


@helper
def _recreate(problem: Problem, search: Strings, allowed: float) -> bool:
    """Gives up, with False, once the partial plan is worse than allowed, or a customer fits nowhere."""
    state, work = search.state[0], search.work
    _sort_pending(problem, search)
    change, alone = _change(problem, search), uniform(search.random) < 0.02
    for customer in search.pending[: state.pending]:
        detour, index, after = _cheapest(problem, search, customer, alone)
        change, alone = change + problem.truck_rate * detour, False
        if index == NOWHERE or change > allowed:
            return False
        _touch(search, index)
        route, stops = work.routes[index], work.stops[index]
        for position in range(route.size, after + 1, -1):
            stops[position] = stops[position - 1]
        stops[after].leg = problem.drive_length[stops[after].node, customer]
        stops[after + 1].node, stops[after + 1].leg = customer, problem.drive_length[customer, stops[after + 2].node]
        route.size, route.length = route.size + 1, route.length + detour
        route.load += problem.nodes[customer].demand
        search.route_of[customer] = index
        if state.timed and not _time(problem, stops, route.size, after + 1, after + 1):
            return False
    return True


@inline
def _cheapest(problem: Problem, search: Strings, customer: int, alone: bool) -> tuple[float, int, int]:
    """The least detour, its route and the position before it, in this move's routes, the neighbours' or a new one."""
    state, best = search.state[0], (math.inf, NOWHERE, 0)
    state.mark += 1
    near = min(PRICED_NEIGHBOURS, search.near.shape[1])
    for turn in range(0 if alone else state.touched + near):
        index = (
            search.touched[turn]
            if turn < state.touched
            else search.route_of[search.near[customer, turn - state.touched]]
        )
        if index != NOWHERE and search.work.routes[index].mark != state.mark:
            best = _price(problem, search, customer, index, best)
    if problem.drive_length[0, customer] + problem.drive_length[customer, 0] < best[0]:
        for index in range(min(state.used + 1, problem.trucks)):
            if index == state.used:
                state.used += 1
                _label(problem, search, index)
                _copy(search.work, search.kept, index)
            if search.work.routes[index].size == 2:
                return _price(problem, search, customer, index, best)
            if not alone and search.work.routes[index].mark != state.mark:
                best = _price(problem, search, customer, index, best)
    return best


@helper
def _price(
    problem: Problem, search: Strings, customer: int, index: int, best: tuple[float, int, int]
) -> tuple[float, int, int]:
    route, stops, node = search.work.routes[index], search.work.stops[index], problem.nodes[customer]
    route.mark, timed = search.state[0].mark, search.state[0].timed
    if route.load + node.demand > problem.capacity:
        return best
    inward, outward = search.lengths_to[customer], problem.drive_length[customer]
    for position in range(route.size - 1):
        here, there = stops[position], stops[position + 1]
        detour = inward[here.node] + outward[there.node] - here.leg
        if detour >= best[0]:
            continue
        if timed:
            if here.depart > node.closes:
                break
            if node.opens > there.latest:
                continue
            served = max(here.depart + problem.drive[here.node, customer], node.opens)
            if served > node.closes or served + node.service + problem.drive[customer, there.node] > there.latest:
                continue
        if uniform(search.random) > BLINK:
            best = (detour, index, position)
    return best
