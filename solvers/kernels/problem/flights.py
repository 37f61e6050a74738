"""The one home of a flight: how long it takes, what it costs, and for how long its drone may stay in the air.

Endurance and battery both come down to `most`, the longest time from take-off to the start of recovery. A new
rule about flights belongs here, and then holds in the schedule, the split and the prices alike.
"""

import math
from typing import NamedTuple

from solvers.kernels.compilation.jit import Array, helper, inline
from solvers.kernels.problem import battery as power
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import NOWHERE

rates = helper(power.rates)


class Flight(NamedTuple):
    """`time` is from take-off to arrival, with service and without waiting. `drain` is from the battery."""

    time: float
    length: float
    drain: float


class Journey(NamedTuple):
    """A flight from a given take-off. `served` is at its first customer, and `late` its lateness at them all."""

    flight: Flight
    served: float
    arrive: float
    late: float
    load: float
    customers: int


@inline
def launch_time(problem: Problem, at_the_start: bool) -> float:
    return problem.depot_launch if at_the_start else problem.launch


@inline
def hover_counts(problem: Problem, at_the_end: bool) -> bool:
    """Whether waiting for the truck is time in the air."""
    return problem.depot_hover_counts if at_the_end else problem.hover_counts


@inline
def has_battery(problem: Problem) -> bool:
    return problem.battery.capacity < math.inf


@inline
def is_limited(problem: Problem) -> bool:
    """Whether any rule limits a drone's time in the air."""
    return problem.endurance < math.inf or has_battery(problem)


@inline
def drain(problem: Problem, ends: float, cruising: float, time: float) -> float:
    """Of one leg."""
    return ends + cruising * max(time - problem.battery.up - problem.battery.down, 0.0) if time > 0 else 0.0


@inline
def to_one(problem: Problem, a: int, customer: int, b: int) -> Flight:
    """From `a` to one customer and on to `b`. O(1)."""
    node, empty, out, back = (
        problem.nodes[customer],
        problem.nodes[0],
        problem.fly[a, customer],
        problem.fly[customer, b],
    )
    used = 0.0
    if has_battery(problem):
        used = drain(problem, node.ends, node.cruising, out) + drain(problem, empty.ends, empty.cruising, back)
    return Flight(
        out + node.drone_service + back, problem.fly_length[a, customer] + problem.fly_length[customer, b], used
    )


@inline
def journey_to_one(problem: Problem, a: int, customer: int, b: int, take_off: float) -> Journey:
    """As `to_one`, with any wait for the customer's window."""
    node = problem.nodes[customer]
    served = max(take_off + problem.fly[a, customer], node.opens)
    arrive = served + node.drone_service + problem.fly[customer, b]
    return Journey(to_one(problem, a, customer, b), served, arrive, max(served - node.closes, 0.0), node.demand, 1)


@inline
def journey(problem: Problem, places: Array, a: int, first: int, b: int, take_off: float) -> Journey:
    """From `a` along the customers that are linked from `first`, and on to `b`. O(customers)."""
    load, count, customer = 0.0, 0, first
    while customer != NOWHERE:
        load, count, customer = load + problem.nodes[customer].demand, count + 1, places[customer].onward
    time = length = used = late = served = 0.0
    here, customer, aboard, now = a, first, load, take_off
    for leg in range(count + 1):
        there = customer if leg < count else b
        if has_battery(problem):
            ends, cruising, _ = rates(problem.battery, aboard if leg < count else 0.0)
            used += drain(problem, ends, cruising, problem.fly[here, there])
        time, now = time + problem.fly[here, there], now + problem.fly[here, there]
        length += problem.fly_length[here, there]
        if leg < count:
            node = problem.nodes[customer]
            now = max(now, node.opens)
            served, late = served if leg else now, late + max(now - node.closes, 0.0)
            time, now, aboard = time + node.drone_service, now + node.drone_service, aboard - node.demand
            here, customer = customer, places[customer].onward
    return Journey(Flight(time, length, used), served, now, late, load, count)


@inline
def most_aloft(problem: Problem, flight: Flight, at_the_start: bool) -> float:
    """What is left of the battery after the flight is time to hover."""
    handling = problem.recovery + (launch_time(problem, at_the_start) if problem.launch_counts else 0.0)
    return min(problem.endurance - handling, flight.time + problem.battery.capacity - flight.drain)


@inline
def overrun(problem: Problem, most: float, arrives: float, is_met: float, at_the_end: bool) -> float:
    """By how much a drone is in the air too long; below 0, its slack. Times are from its take-off."""
    return (is_met if hover_counts(problem, at_the_end) else arrives) - most
