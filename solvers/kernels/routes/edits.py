"""Taking customers out of a fleet and putting them back. After any edit, `settle` makes the times true."""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import Array, Record, helper, inline, kernel
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.schedule import look_ahead, schedule
from solvers.kernels.routes.solution import NOWHERE, Fleet
from solvers.kernels.routes.violations import form_excess, limits_excess, may_fly

STALE = 2  # a route's `changed` while its times are out of date


class Pending(NamedTuple):
    """The customers that are in no route: `customers[: size[0]]`."""

    customers: Array
    size: Array


def no_pending(problem: Problem) -> Pending:
    return Pending(np.zeros(len(problem.nodes), np.int64), np.zeros(1, np.int64))


@inline
def take(pending: Pending, slot: int) -> int:
    """Take the customer in a slot; the last one fills the gap."""
    customer = pending.customers[slot]
    pending.size[0] -= 1
    pending.customers[slot] = pending.customers[pending.size[0]]
    return int(customer)


@inline
def release(fleet: Fleet, pending: Pending, customer: int) -> None:
    """Note that a customer is in no route."""
    fleet.places[customer].route = NOWHERE
    pending.customers[pending.size[0]] = customer
    pending.size[0] += 1


@inline
def settle(problem: Problem, fleet: Fleet, index: int) -> None:
    """Schedule and label one route."""
    reschedule(problem, fleet, index)
    look_ahead(problem, fleet, index)


@helper
def reschedule(problem: Problem, fleet: Fleet, index: int) -> None:
    """Without the labels, which only pricing needs.

    At each stop loops launch first, then the sortie with most ahead of it.
    """
    route, sorties = fleet.routes[index], fleet.sorties[index]
    spare = len(sorties) - 1  # never a sortie, since the depot is no customer
    for number in range(1, route.flights):
        if _before(sorties, number, number - 1):
            sorties[spare] = sorties[number]
            slot = number
            while slot > 0 and _before(sorties, spare, slot - 1):
                sorties[slot] = sorties[slot - 1]
                slot -= 1
            sorties[slot] = sorties[spare]
    schedule(problem, fleet, index)
    route.excess, route.changed = limits_excess(problem, fleet, index), 1


@inline
def _before(sorties: Array, a: int, b: int) -> bool:
    first, second = sorties[a], sorties[b]
    if first.launch != second.launch:
        return bool(first.launch < second.launch)
    if (first.land == first.launch) != (second.land == second.launch):
        return bool(first.land == first.launch)
    return bool(first.tail > second.tail)


@helper
def settle_stale(problem: Problem, fleet: Fleet) -> None:
    """Settle the routes that have been edited since they last were."""
    for index in range(fleet.used[0]):
        if fleet.routes[index].changed == STALE:
            settle(problem, fleet, index)


@kernel
def settle_all(problem: Problem, fleet: Fleet) -> None:
    for index in range(fleet.used[0]):
        settle(problem, fleet, index)


@kernel
def measure(problem: Problem, fleet: Fleet) -> tuple[float, float]:
    """The objective, and the excess over all rules, of a settled fleet. Form is checked where it changed."""
    objective = excess = 0.0
    for index in range(fleet.used[0]):
        route = fleet.routes[index]
        if route.changed:
            route.excess = limits_excess(problem, fleet, index) + form_excess(problem, fleet, index)
        objective = objective + route.cost if problem.by_cost else max(objective, route.duration)
        excess += route.excess
    return objective, excess


@helper
def add_stop(fleet: Fleet, index: int, after: int, node: int) -> None:
    """Sorties that pass over the leg now pass over both its halves."""
    route, stops = fleet.routes[index], fleet.stops[index]
    for position in range(route.size, after + 1, -1):
        stops[position].node = stops[position - 1].node
    stops[after + 1].node = node
    for number in range(route.flights):
        sortie = fleet.sorties[index, number]
        sortie.launch += sortie.launch > after
        sortie.land += sortie.land > after
    route.size, route.changed = route.size + 1, STALE
    fleet.used[0] = max(fleet.used[0], index + 1)


@helper
def add_sortie(fleet: Fleet, index: int, launch: int, customer: int, land: int, tail: float) -> int:
    """Returns its number."""
    route, sorties = fleet.routes[index], fleet.sorties[index]
    slot = route.flights
    while slot > 0 and sorties[slot - 1].launch > launch:
        sorties[slot] = sorties[slot - 1]
        slot -= 1
    sortie = sorties[slot]
    sortie.customer, sortie.launch, sortie.land, sortie.tail = customer, launch, land, tail
    sortie.launch_bias = sortie.recovery_bias = 0.0
    fleet.places[customer].onward = NOWHERE
    route.flights, route.changed = route.flights + 1, STALE
    fleet.used[0] = max(fleet.used[0], index + 1)
    return int(slot)


@inline
def link(fleet: Fleet, sortie: Record, after: int, customer: int) -> None:
    """Put a customer on a sortie, after another or, with NOWHERE, first."""
    if after == NOWHERE:
        fleet.places[customer].onward, sortie.customer = sortie.customer, customer
    else:
        fleet.places[customer].onward, fleet.places[after].onward = fleet.places[after].onward, customer


@inline
def unlink(fleet: Fleet, sortie: Record, after: int) -> None:
    """Undo `link`."""
    if after == NOWHERE:
        sortie.customer = fleet.places[sortie.customer].onward
    else:
        fleet.places[after].onward = fleet.places[fleet.places[after].onward].onward


@helper
def drop_delivery(fleet: Fleet, pending: Pending, index: int, number: int, customer: int) -> None:
    """Take a customer off a sortie, and drop the sortie if it has no other."""
    sortie, before = fleet.sorties[index, number], NOWHERE
    if fleet.places[sortie.customer].onward == NOWHERE:
        drop_sortie(fleet, pending, index, number)
        return
    following = sortie.customer
    while following != customer:
        before, following = following, fleet.places[following].onward
    unlink(fleet, sortie, before)
    release(fleet, pending, customer)
    fleet.routes[index].changed = STALE


@helper
def drop_sortie(fleet: Fleet, pending: Pending, index: int, number: int) -> None:
    """Release its customers. Later sorties move down by one."""
    route, sorties = fleet.routes[index], fleet.sorties[index]
    customer = sorties[number].customer
    while customer != NOWHERE:
        release(fleet, pending, customer)
        customer = fleet.places[customer].onward
    for later in range(number + 1, route.flights):
        sorties[later - 1] = sorties[later]
    route.flights, route.changed = route.flights - 1, STALE


@helper
def drop_stop(problem: Problem, fleet: Fleet, pending: Pending, index: int, position: int, heir: int) -> None:
    """Close a stop. Its launches and landings pass to the next stop (`heir` 1), to the one before (-1), or
    are dropped (0). Either way no leg gains a drone in the air. The stop's own customer is not released.
    """
    route, stops = fleet.routes[index], fleet.stops[index]
    for later in range(position + 1, route.size):
        stops[later - 1].node = stops[later].node
    route.size, route.changed = route.size - 1, STALE
    last_kept = position if heir > 0 else position - 1
    for number in range(route.flights - 1, -1, -1):
        sortie = fleet.sorties[index, number]
        anchored = sortie.launch == position or sortie.land == position
        sortie.launch -= sortie.launch > last_kept
        sortie.land -= sortie.land > last_kept
        lost = anchored and (heir == 0 or sortie.launch == sortie.land)
        if lost or not may_fly(problem, fleet, index, sortie.launch, sortie.land):
            drop_sortie(fleet, pending, index, number)


@inline
def sortie_of(fleet: Fleet, index: int, customer: int) -> int:
    """The number of the sortie that serves a customer, or NOWHERE. O(the route's sorties)."""
    for number in range(fleet.routes[index].flights):
        other = fleet.sorties[index, number].customer
        while other != NOWHERE:
            if other == customer:
                return number
            other = fleet.places[other].onward
    return NOWHERE


@helper
def remove(problem: Problem, fleet: Fleet, pending: Pending, customer: int, heir: int) -> None:
    """Take a customer out, with every stop at its place, unless it is out or locked. O(its route)."""
    index = fleet.places[customer].route
    if index == NOWHERE:
        return
    number = sortie_of(fleet, index, customer)
    if number != NOWHERE:
        drop_delivery(fleet, pending, index, number, customer)
        return
    route = fleet.routes[index]
    size = route.size
    for position in range(size - 2 - route.foot, route.head, -1):
        if fleet.stops[index, position].node == customer:
            drop_stop(problem, fleet, pending, index, position, heir)
    if route.size < size:
        release(fleet, pending, customer)


@inline
def longest(fleet: Fleet) -> float:
    """The makespan of a settled fleet."""
    duration = -math.inf
    for index in range(fleet.used[0]):
        duration = max(duration, fleet.routes[index].duration)
    return max(duration, 0.0)
