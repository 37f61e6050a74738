"""The habits of ruin and recreate: whom a move takes out, and how it puts them back."""

from solvers.kernels.compilation.records import Record, single
from solvers.kernels.problem.flat import Problem

FULL_VARIETY = 25  # customers; a larger plan has fewer moves to spare for unlikely ones


class Habits(Record):
    """The chances and the prices that a search works with."""

    spares_stops: float  # the chance that a neighbour which is a stop stays in
    by_truck: float  # the chance that one more customer must go back by truck
    farthest_first: float  # the share of the moves that begin with the customers farthest from any stop
    noise: float  # the most by which a price is scaled up or down
    truck_tie: float  # the price of truck time that delays nothing
    drone_tie: float  # the same for drone time
    shifts: float  # the share of the moves that are shift moves, where the rules call for them
    variety: float  # from 0 to 1: how freely it makes unlikely moves
    least_added: float  # the share of a customer's worth that is expected of each who is still out


def habits_for(problem: Problem) -> Habits:
    """Choose them by the rules.

    In the best plans of one truck with several drones, every drone is nearly always in the air. As in bin packing,
    the sorties then only fit if the longest go in first and at nearly their true prices. So those get other habits.
    """
    habits = single(Habits)
    packs = (
        problem.drones > 1 and problem.trucks == problem.drone_stops == 1 and not (problem.by_cost or problem.windows)
    )
    habits.spares_stops = 0.8 if packs else 0.6
    habits.by_truck = 0.15 if packs else 0.35
    habits.farthest_first = 0.6 if packs else 0.28
    habits.noise = 0.18 if packs else 0.23
    habits.truck_tie = 0.25 if packs else 0.35
    habits.drone_tie = 0.3 if packs else 0.24
    habits.shifts = 0.3 if problem.free_driver else 0.12
    habits.variety = min(FULL_VARIETY / len(problem.customers), 1.0)
    habits.least_added = (0.15 if problem.by_cost or problem.trucks > 1 else 0.03) * (1 - habits.variety)
    return habits
