"""Annealing by string removals. Strings of stops and nearby flown customers go out, and back in greedily."""

import math
from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import below, coin, shuffle, threshold, uniform
from solvers.kernels.parallel import value
from solvers.kernels.parallel.packing import pack
from solvers.kernels.parallel.state import (
    FLOWN,
    Search,
    add_stop,
    add_trip,
    copy_all,
    count_again,
    depot_link,
    detour,
    keep_or_undo,
    remove,
)
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

MOST_STRINGS = 3
LONGEST_STRING = 7
LONG = 0.03  # the share of the moves whose strings may be much longer
LONG_STRING = 30
MOST_FLOWN = 6  # customers that are taken from the drones
SWEEP = 20  # the neighbours among which they are looked for
ELSEWHERE = 0.3  # the chance of also removing a customer from anywhere, since all compete for the same drones
PRICED_NEIGHBOURS = 6  # stops, beside which a customer is priced
BLINK = 0.02  # the chance of overlooking a position
NOISE = 1.0  # the price of a trip is scaled by up to e to this power, up or down
FEW_TRIPS = 10  # for each drone. With more, an even share is as good as true

# The shares of the moves that leave no choice, for plans that greedy insertion would never reach.
ALL_BY_TRUCK = 0.05
FIRST_BY_TRUCK = 0.15
ALL_BY_DRONE = 0.05
OWN_TRUCK = 0.02


class Insertion(NamedTuple):
    """A place for a stop."""

    price: float
    after: int  # a link, or NOWHERE


@kernel
def insert_pending(problem: Problem, search: Search) -> None:
    """Make a first solution: insert the pending customers in their order."""
    count_again(problem, search)
    for customer in search.pending[: search.state.pending]:
        _insert(problem, search, customer, 1.0)
    keep_or_undo(search, True)


@kernel
def anneal(problem: Problem, search: Search, moves: int) -> None:
    """Make so many moves at the state's temperature. It first takes O(nodes), and then little for each move."""
    state = search.state
    totals = search.work.totals[0]
    count_again(problem, search)
    _pack_if_it_matters(problem, search)
    copy_all(search.work, search.kept)
    present = value.value(problem, search)
    state.moves_late = state.moves_in_excess = 0
    for _ in range(moves):
        allowed = present + threshold(search.random, state.temperature)
        totals.unevenness = 0.0
        _ruin(problem, search)
        keep = _recreate(problem, search, allowed)
        if keep:
            _pack_if_it_matters(problem, search)
            new = value.value(problem, search)
            keep = new <= allowed
            if keep:
                present = new
        keep_or_undo(search, keep)
        share = value.even_share(search)
        if totals.unevenness > 0 or share > value.deadline(problem, search):
            state.moves_late += 1
        if value.excess(problem, search) > 0 or (
            share + totals.unevenness > search.depot.limit and not problem.by_cost
        ):
            state.moves_in_excess += 1


@helper
def _pack_if_it_matters(problem: Problem, search: Search) -> None:
    """Share out the trips if they are few, or if this may be the best solution yet. Keep it if it is."""
    state = search.state
    totals = search.work.totals[0]
    share = value.even_share(search)
    may_be_best = value.objective(problem, search, share) < state.best * (1 - 1e-10)
    has_few_trips = search.depot.drones > 1 and totals.trips <= FEW_TRIPS * search.depot.drones
    totals.unevenness = 0.0
    if not (may_be_best or has_few_trips):
        return
    if not may_be_best and _is_much_the_same(search):
        totals.unevenness = search.kept.totals[0].unevenness
        return
    soon_enough = max(share, value.deadline(problem, search))
    done = pack(search, soon_enough)
    if search.depot.drones > 1:
        totals.unevenness = max(done - soon_enough, 0.0)
    objective = value.objective(problem, search, done)
    if objective < state.best * (1 - 1e-10):
        state.best = objective
        copy_all(search.work, search.best)
        for customer in search.by_duration:
            search.best_drone_of[customer] = search.drone_of[customer]


@inline
def _is_much_the_same(search: Search) -> bool:
    """Say whether a move has left the drones' work and the first truck's time as they were. Many do."""
    flying = search.work.totals[0].flying
    time = search.work.trucks[0].time
    change = abs(flying - search.kept.totals[0].flying) + abs(time - search.kept.trucks[0].time)
    return search.state.touched > 0 and change <= 1e-12 * (flying + time)


@helper
def _ruin(problem: Problem, search: Search) -> None:
    """Take out a few strings and flown customers round a random customer."""
    random = search.random
    links = search.work.links
    search.state.pending = search.state.gaps = 0
    seed = problem.customers[below(random, len(problem.customers))]
    strings = 1 + below(random, MOST_STRINGS)
    longest = LONG_STRING if uniform(random) < LONG else LONGEST_STRING
    flown = below(random, MOST_FLOWN + 1)
    for rank in range(-1, search.near.shape[1]):
        node = seed if rank < 0 else search.near[seed, rank]
        truck = links[node].truck
        if truck == FLOWN and (flown > 0 or rank < 0) and rank < SWEEP:
            remove(problem, search, node)
            flown -= 1
        elif truck >= 0 and strings > 0 and not search.is_touched[node] and (rank < 0 or coin(random)):
            _remove_string(problem, search, node, 1 + below(random, longest))
            strings -= 1
        if strings == 0 and (flown <= 0 or rank >= SWEEP):
            break
    while uniform(random) < ELSEWHERE:
        node = problem.customers[below(random, len(problem.customers))]
        if links[node].truck == FLOWN:
            remove(problem, search, node)
        elif links[node].truck != NOWHERE:
            _remove_string(problem, search, node, 1 + below(random, 2))


@helper
def _remove_string(problem: Problem, search: Search, node: int, length: int) -> None:
    """Take out up to `length` stops in a row, among which is this node. A string ends at the depot."""
    links = search.work.links
    first = node
    for _ in range(below(search.random, length)):
        if links[first].before < len(problem.nodes):
            first = links[first].before
    gap = links[first].before
    for _ in range(length):
        if links[gap].after < len(problem.nodes):
            remove(problem, search, links[gap].after)
    search.gaps[search.state.gaps] = gap
    search.state.gaps += 1


@helper
def _recreate(problem: Problem, search: Search, allowed: float) -> bool:
    """Put everyone back. Give up, with False, once the partial solution is worth more than allowed."""
    random = search.random
    _sort_pending(problem, search)
    trip_factor = math.exp(NOISE * (2 * uniform(random) - 1))
    habit = uniform(random)
    if habit < ALL_BY_TRUCK:
        trip_factor = math.inf
    elif habit < ALL_BY_TRUCK + ALL_BY_DRONE:
        trip_factor = 0.0
    so_far = value.value(problem, search)
    for turn in range(search.state.pending):
        customer = search.pending[turn]
        if turn == 0 and problem.trucks > 1 and uniform(random) < OWN_TRUCK:
            add_stop(problem, search, customer, _an_empty_ring(problem, search))
            so_far = value.value(problem, search)
        elif turn == 0 and uniform(random) < FIRST_BY_TRUCK:
            so_far += _insert(problem, search, customer, math.inf)
        else:
            so_far += _insert(problem, search, customer, trip_factor)
        if so_far > allowed:
            return False
    return True


@inline
def _sort_pending(problem: Problem, search: Search) -> None:
    """Half the time the customers go back at random. Otherwise the farthest go first, or less often the nearest."""
    pending = search.pending
    shuffle(search.random, pending, search.state.pending)
    if coin(search.random):
        return
    sign = -1.0 if uniform(search.random) < 0.65 else 1.0
    distances = problem.drive_length[DEPOT]
    for count in range(1, search.state.pending):  # an insertion sort
        customer = pending[count]
        slot = count
        while slot > 0 and sign * distances[pending[slot - 1]] > sign * distances[customer]:
            pending[slot] = pending[slot - 1]
            slot -= 1
        pending[slot] = customer


@helper
def _insert(problem: Problem, search: Search, customer: int, trip_factor: float) -> float:
    """Give a customer its cheapest stop, or a trip if `trip_factor` times its price is lower. Return the price."""
    truck_time = search.work.trucks[0].time
    share = value.even_share(search)
    before = value.value_of_times(problem, search, truck_time, share)
    stop = _cheapest_stop(problem, search, customer)
    by_truck = stop.price
    if not problem.by_cost:  # a unit of the truck's time is not simply worth 1, as it moves the drones' deadline
        driving = detour(problem, problem.drive, stop.after, customer, search.work.links[stop.after].after)
        later = truck_time + driving + problem.nodes[customer].service
        by_truck += value.value_of_times(problem, search, later, share) - before - driving
    trip = search.depot.trips[customer]
    if trip.is_allowed and trip_factor < math.inf:
        by_drone = (
            value.value_of_times(problem, search, truck_time, share + trip.duration / search.depot.drones) - before
        )
        if problem.by_cost:
            by_drone += trip.cost
        if trip_factor * by_drone <= max(by_truck, 0.0):
            add_trip(search, customer)
            return by_drone
    add_stop(problem, search, customer, stop.after)
    return by_truck


@inline
def _cheapest_stop(problem: Problem, search: Search, customer: int) -> Insertion:
    """Price the legs at the nearest stops, those that this move has opened, and those at the depot."""
    links = search.work.links
    first = depot_link(problem, 0)
    best = Insertion(_price_of_stop(problem, search, customer, first, math.inf), first)
    stops = 0
    for other in search.near[customer]:
        if links[other].truck >= 0:
            best = _cheaper(problem, search, customer, other, best)
            best = _cheaper(problem, search, customer, links[other].before, best)
            stops += 1
            if stops == PRICED_NEIGHBOURS:
                break
    for gap in search.gaps[: search.state.gaps]:
        if links[gap].truck >= 0:
            best = _cheaper(problem, search, customer, gap, best)
    for truck in range(min(search.work.totals[0].used + 1, len(search.work.trucks))):
        ring = depot_link(problem, truck)
        best = _cheaper(problem, search, customer, ring, best)
        best = _cheaper(problem, search, customer, links[ring].before, best)
    return best


@inline
def _cheaper(problem: Problem, search: Search, customer: int, after: int, best: Insertion) -> Insertion:
    """Return the place after a link if it is cheaper than `best`, and is not overlooked."""
    price = _price_of_stop(problem, search, customer, after, best.price)
    if price < best.price and uniform(search.random) > BLINK:
        return Insertion(price, after)
    return best


@inline
def _price_of_stop(problem: Problem, search: Search, customer: int, after: int, ceiling: float) -> float:
    """Price a stop after a link. If its detour alone reaches the `ceiling`, the penalties are left out."""
    link = search.work.links[after]
    price = problem.truck_rate * detour(problem, problem.drive_length, after, customer, link.after)
    if price >= ceiling or (problem.route_limit == math.inf and problem.capacity == math.inf):
        return price
    truck = search.work.trucks[link.truck]
    node = problem.nodes[customer]
    time = truck.time + detour(problem, problem.drive, after, customer, link.after) + node.service
    more = value.truck_excess(problem, time, truck.load + node.demand) - value.truck_excess(
        problem, truck.time, truck.load
    )
    return price + search.state.weight * more


@inline
def _an_empty_ring(problem: Problem, search: Search) -> int:
    """Find the depot link of a truck without a stop. If all are out, it is the last one's."""
    for truck in range(len(search.work.trucks)):
        ring = depot_link(problem, truck)
        if search.work.links[ring].after == ring:
            break
    return ring
