"""The drones that stay at the depot, and what a trip to one customer takes."""

import math
from typing import NamedTuple

from harness.model import Instance
from harness.model.tolerance import SEARCH, most
from harness.model.windows import deadline
from solvers.kernels.compilation.jit import kernel
from solvers.kernels.compilation.records import Record, Rows, column, rows
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import DEPOT, Problem


class LoneTrip(Record):
    """A trip that serves one customer and no other."""

    is_eligible: bool  # whether a drone may serve that customer at all
    is_allowed: bool  # whether this trip also keeps the limits on a flight and on a drone's day
    duration: float  # from the start of its launch to the end of its recovery
    cost: float


class Depot(NamedTuple):
    """The depot's drones."""

    drones: int
    limit: float  # the longest that each may work. The depot's window counts too
    trips: Rows[LoneTrip]  # by node


def depot_of(instance: Instance, problem: Problem) -> Depot:
    """Read the depot's drones from the rules."""
    rules = instance.rules
    limit = min(most(rules.depot_drone_limit, SEARCH), deadline(instance, DEPOT, SEARCH))
    depot = Depot(max(rules.depot_drones, 1), limit, rows(LoneTrip, len(instance.nodes)))
    if rules.depot_drones:
        column(depot.trips, "is_eligible")[:] = [instance.eligible(node) for node in range(len(instance.nodes))]
    _fly_lone_trips(problem, depot)
    is_closed = (instance.drone_time[DEPOT] == math.inf) | (instance.drone_time[:, DEPOT] == math.inf)
    column(depot.trips, "is_allowed")[is_closed] = False
    return depot


@kernel
def _fly_lone_trips(problem: Problem, depot: Depot) -> None:
    for customer in problem.customers:
        flight = flights.to_one(problem, DEPOT, customer, DEPOT)
        trip = depot.trips[customer]
        trip.duration = problem.depot_launch + flight.time + problem.recovery
        trip.cost = problem.drone_rate * flight.length
        keeps_the_limits = flight.time <= flights.most_aloft(problem, flight, True) and trip.duration <= depot.limit
        trip.is_allowed = trip.is_eligible and keeps_the_limits
