"""SISR, the slack induction by string removals of Christiaens and Vanden Berghe 2020.

It is for a fleet at least cost with nobody to fly to. Strings of stops go out of neighbouring routes, and back one by
one, by greedy insertion with blinks. Every solution keeps every rule. Its state is in `sisr_routes`.
"""

import math
from typing import NamedTuple

import numpy as np

from harness import model
from solvers.anneal.engines.sisr_routes import (
    Route,
    Routes,
    Sisr,
    SisrState,
    Stop,
    change_in_cost,
    copy_route,
    label_route,
    touch,
    update_times,
)
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import Random, below, shuffle, threshold, uniform
from solvers.kernels.compilation.records import column, integers, rows, single, table
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem, nearest
from solvers.kernels.routes.plans import room_for

MEAN_REMOVED = 10  # customers
LONGEST_STRING = 10
BLINK = 0.01  # the chance of overlooking a position
SPARING_ENDS = 0.1  # the chance, at each stop, that the part which a split string leaves in ends there
OWN_TRUCK = 0.02  # the chance that the first customer to go back gets a route of its own
NEIGHBOURS = 64  # whose routes may lose a string
PRICED_NEIGHBOURS = 20  # whose routes are priced

# The order in which customers go back is drawn with these cumulative weights. The last is for windows only.
AT_RANDOM, HEAVY_FIRST, FAR_FIRST, NEAR_FIRST, NARROW_FIRST = 4, 8, 10, 11, 14


class Insertion(NamedTuple):
    """A place for a customer."""

    detour: float
    route: int  # NOWHERE if there is none
    after: int  # a position


def create(problem: Problem, plan: model.Plan, random: Random) -> Sisr:
    """Start a search from a plan that keeps every rule."""
    nodes = len(problem.nodes)
    room = room_for(problem, plan)
    work, kept, best = (Routes(table(Stop, room.routes, room.stops), rows(Route, room.routes)) for _ in range(3))
    column(work.routes, "size")[:] = 2
    for index, route in enumerate(plan.routes):
        work.routes[index].size = len(route.stops)
        column(work.stops[index], "node")[: len(route.stops)] = route.stops
    state = single(SisrState)
    state.used = len(plan.routes)
    state.is_timed = problem.windows or problem.route_limit < math.inf
    lengths = problem.drive_length
    lengths_to = lengths if np.array_equal(lengths, lengths.T) else np.ascontiguousarray(lengths.T)
    lengths_to.flags.writeable = False  # as the instance's own, or kernels would compile again
    search = Sisr(
        work=work,
        kept=kept,
        best=best,
        route_of=integers(nodes, NOWHERE),
        touched=integers(nodes),
        pending=integers(nodes),
        keys=np.zeros(nodes),
        near=nearest(lengths, NEIGHBOURS),
        lengths_to=lengths_to,
        state=state,
        random=random,
    )
    _begin(problem, search)
    return search


def best_plan(search: Sisr) -> model.Plan:
    """Make the plan of the best solution."""
    nodes = column(search.best.stops, "node")
    sizes = column(search.best.routes, "size").tolist()
    stops = (nodes[index, :size].tolist() for index, size in enumerate(sizes) if size > 2)
    return model.Plan(tuple(model.Route(tuple(each)) for each in stops))


@kernel
def _begin(problem: Problem, search: Sisr) -> None:
    state = search.state
    for index in range(state.used):
        label_route(problem, search, index)
        copy_route(search.work, search.kept, index)
        state.objective += problem.truck_rate * search.work.routes[index].length
    state.best = state.objective
    state.is_best_unsaved = True
    _save_best(search)


@kernel
def anneal(problem: Problem, search: Sisr, moves: int) -> None:
    """Make so many moves at the state's temperature. Each takes O(the routes near it)."""
    state = search.state
    work = search.work
    for _ in range(moves):
        state.touched = 0
        state.pending = 0
        allowed = threshold(search.random, state.temperature)
        is_whole = _ruin(problem, search) and _recreate(problem, search, allowed)
        change = change_in_cost(problem, search)
        if is_whole and change <= allowed:
            if change > 0:
                _save_best(search)
            state.objective += change
            if state.objective < state.best * (1 - 1e-10):
                state.best = state.objective
                state.is_best_unsaved = True
            for index in search.touched[: state.touched]:
                copy_route(work, search.kept, index)
        else:
            for index in search.touched[: state.touched]:
                copy_route(search.kept, work, index)
                for position in range(1, work.routes[index].size - 1):
                    search.route_of[work.stops[index, position].node] = index
    _save_best(search)


@helper
def _save_best(search: Sisr) -> None:
    """Copy a best solution only on leaving it, and not at each step of the way down to it."""
    if search.state.is_best_unsaved:
        search.state.is_best_unsaved = False
        for index in range(search.state.used):
            copy_route(search.kept, search.best, index)


@helper
def _ruin(problem: Problem, search: Sisr) -> bool:
    """Take a string out of each of a few routes round a customer. Return False if that makes one of them late."""
    state = search.state
    routes = 0
    for index in range(state.used):
        if search.work.routes[index].size > 2:
            routes += 1
    longest = min(LONGEST_STRING, len(problem.customers) / routes)
    strings = 1 + int(uniform(search.random) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    seed = problem.customers[below(search.random, len(problem.customers))]
    for rank in range(-1, search.near.shape[1]):
        node = seed if rank < 0 else search.near[seed, rank]
        index = search.route_of[node]
        if node != DEPOT and index != NOWHERE and touch(search, index):
            _remove_string(search, index, node, longest)
            if not label_route(problem, search, index):
                return False
            if state.touched >= strings:
                break
    return True


@inline
def _remove_string(search: Sisr, index: int, node: int, longest: float) -> None:
    """Take out a string of stops that holds this node. Half the strings are split, and leave a part in their middle."""
    random = search.random
    route = search.work.routes[index]
    stops = search.work.stops[index]
    customers = route.size - 2
    removed = 1 + int(uniform(random) * min(customers, longest))
    spared = 0
    if 1 < removed < customers and uniform(random) < 0.5:
        spared = 1
        while removed + spared < customers and uniform(random) > SPARING_ENDS:
            spared += 1
    length = removed + spared
    held = 1
    while stops[held].node != node:
        held += 1
    earliest = max(held - length + 1, 1)
    latest = min(held, route.size - 1 - length)
    first = earliest + below(random, latest - earliest + 1)
    first_spared = first + 1 + below(random, removed - 1)
    size = first
    for position in range(first, route.size):
        if position >= first + length or first_spared <= position < first_spared + spared:
            stops[size].node = stops[position].node
            size += 1
        else:
            search.pending[search.state.pending] = stops[position].node
            search.state.pending += 1
            search.route_of[stops[position].node] = NOWHERE
    route.size = size


@inline
def _sort_pending(problem: Problem, search: Sisr) -> None:
    """Draw the order in which the customers go back."""
    pending = search.pending
    keys = search.keys
    shuffle(search.random, pending, search.state.pending)
    order = below(search.random, NARROW_FIRST if problem.windows else NEAR_FIRST)
    if order < AT_RANDOM:
        return
    for count in range(search.state.pending):  # an insertion sort
        customer = pending[count]
        key = _sort_key(problem, customer, order)
        slot = count
        while slot > 0 and keys[slot - 1] > key:
            keys[slot] = keys[slot - 1]
            pending[slot] = pending[slot - 1]
            slot -= 1
        keys[slot] = key
        pending[slot] = customer


@inline
def _sort_key(problem: Problem, customer: int, order: int) -> float:
    node = problem.nodes[customer]
    distance: float = problem.drive_length[DEPOT, customer]
    if order < HEAVY_FIRST:
        return -node.demand
    if order < FAR_FIRST:
        return -distance
    if order < NEAR_FIRST:
        return distance
    return node.closes - node.opens


@helper
def _recreate(problem: Problem, search: Sisr, allowed: float) -> bool:
    """Put everyone back. Give up, with False, once the partial solution is worse than allowed, or one fits nowhere."""
    _sort_pending(problem, search)
    change = change_in_cost(problem, search)
    is_alone = uniform(search.random) < OWN_TRUCK
    for customer in search.pending[: search.state.pending]:
        cheapest = _cheapest(problem, search, customer, is_alone)
        is_alone = False
        change += problem.truck_rate * cheapest.detour
        if cheapest.route == NOWHERE or change > allowed or not _insert(problem, search, customer, cheapest):
            return False
    return True


@inline
def _insert(problem: Problem, search: Sisr, customer: int, insertion: Insertion) -> bool:
    """Put a customer into a route, and say whether that is still on time."""
    touch(search, insertion.route)
    route = search.work.routes[insertion.route]
    stops = search.work.stops[insertion.route]
    new = insertion.after + 1
    for position in range(route.size, new, -1):
        stops[position] = stops[position - 1]
    stops[new - 1].leg = problem.drive_length[stops[new - 1].node, customer]
    stops[new].node = customer
    stops[new].leg = problem.drive_length[customer, stops[new + 1].node]
    route.size += 1
    route.length += insertion.detour
    route.load += problem.nodes[customer].demand
    search.route_of[customer] = insertion.route
    return not search.state.is_timed or update_times(problem, stops, route.size, new, new)


@inline
def _cheapest(problem: Problem, search: Sisr, customer: int, is_alone: bool) -> Insertion:
    """Price this move's routes and the neighbours'. If a new route would be cheaper, price the others first."""
    state = search.state
    state.pricings += 1
    best = Insertion(math.inf, NOWHERE, 0)
    if not is_alone:
        for turn in range(state.touched + min(PRICED_NEIGHBOURS, search.near.shape[1])):
            if turn < state.touched:
                index = search.touched[turn]
            else:
                index = search.route_of[search.near[customer, turn - state.touched]]
            if index != NOWHERE and search.work.routes[index].last_priced != state.pricings:
                best = _price_route(problem, search, customer, index, best)
    if problem.drive_length[DEPOT, customer] + problem.drive_length[customer, DEPOT] >= best.detour:
        return best
    for index in range(min(state.used + 1, len(search.work.routes))):
        if index == state.used:
            state.used += 1
            label_route(problem, search, index)
            copy_route(search.work, search.kept, index)
        if search.work.routes[index].size == 2:
            return _price_route(problem, search, customer, index, best)
        if not is_alone and search.work.routes[index].last_priced != state.pricings:
            best = _price_route(problem, search, customer, index, best)
    return best


@helper
def _price_route(problem: Problem, search: Sisr, customer: int, index: int, best: Insertion) -> Insertion:
    """Return the cheapest feasible place in one route, if it is cheaper than `best`."""
    route = search.work.routes[index]
    stops = search.work.stops[index]
    node = problem.nodes[customer]
    route.last_priced = search.state.pricings
    if route.load + node.demand > problem.capacity or route.size == len(stops):
        return best
    is_timed = search.state.is_timed
    inward = search.lengths_to[customer]
    outward = problem.drive_length[customer]
    for position in range(route.size - 1):
        here = stops[position]
        there = stops[position + 1]
        detour = inward[here.node] + outward[there.node] - here.leg
        if detour >= best.detour:
            continue
        if is_timed:
            if here.depart > node.closes:
                break
            if node.opens > there.latest:
                continue
            served = max(here.depart + problem.drive[here.node, customer], node.opens)
            if served > node.closes or served + node.service + problem.drive[customer, there.node] > there.latest:
                continue
        if uniform(search.random) > BLINK:
            best = Insertion(detour, index, position)
    return best
