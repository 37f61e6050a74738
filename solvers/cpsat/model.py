"""The CP-SAT model of the plans whose objective is at most a ceiling.

CP-SAT counts in whole numbers. Everything that a plan uses is rounded down here, so the model is a relaxation: it
holds every true plan, and gives none a higher objective than it truly has.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from harness.model import Plan, Route, Trip
from harness.model.geometry import Matrix
from solvers.cpsat.data import Data, longest_tour
from solvers.cpsat.reduction import Reduction

Arc = tuple[int, int]

_LIMIT_DIGITS = 9  # to which a limit on a time or a load is counted
_SMALLEST = 1e-200  # stands in for a limit of 0, which has no digits
_NOISE = 1e-14  # a product may fall short of a whole number by this share, and still count as it


@dataclass
class Exclusions:
    """Parts of plans that the rounding lets through, although with their true times no better plan has them."""

    arcs: list[Sequence[Arc]] = field(default_factory=list)  # that are not all driven
    whole_plans: list[Collection[Arc]] = field(default_factory=list)  # that are not just the arcs that are driven
    groups: list[Collection[int]] = field(default_factory=list)  # customers that no one drone serves all of


class Units:
    """Counts a quantity in units of a power of ten, so that `largest` has so many digits."""

    def __init__(self, largest: float, digits: int) -> None:
        self.scale = 10.0 ** (digits - math.ceil(math.log10(max(largest, _SMALLEST))))
        self.most = self.down_to_limit(largest)

    def down_to_limit(self, limit: float) -> int:
        """Give the most that rounded values can add up to, if the true ones keep this limit."""
        return math.floor(limit * self.scale * (1 + 2 * _NOISE))

    def down(self, values: Matrix) -> Any:
        """Round down, as lists. A value that is over the largest stays over it."""
        return np.floor(np.minimum(values * self.scale * (1 + _NOISE), self.most + 1)).astype(np.int64).tolist()


class Model:
    """`objective` counts in `units`."""

    def __init__(
        self, data: Data, ceiling: float, digits: int, exclusions: Exclusions, reduction: Reduction | None
    ) -> None:
        self._data = data
        self._reduction = reduction
        self.cp = cp_model.CpModel()
        self.units = Units(ceiling, digits)
        self.objective = self.cp.new_int_var(0, self.units.most, "")
        self._drives = {arc: self.cp.new_bool_var("") for arc in self._possible_arcs(ceiling)}
        self._is_flown = {customer: self.cp.new_bool_var("") for customer in self._possible_trips(ceiling)}
        self._flies = [{each: self.cp.new_bool_var("") for each in self._is_flown} for _ in range(data.drones)]
        for customer, is_flown in self._is_flown.items():
            self.cp.add(sum(drone[customer] for drone in self._flies) == is_flown)
        self._add_routes()
        self._add_objective()
        self._add_limits()
        self._exclude(exclusions)
        if reduction:
            self._add_reduction(reduction, longest_tour(data, ceiling))
        self.cp.minimize(self.objective)

    def plan_in(self, solution: Any) -> Plan:
        """Read a solution of CP-SAT's."""
        driven = [arc for arc, variable in self._drives.items() if solution.boolean_value(variable)]
        following = dict(driven)
        routes = []
        for first in (target for origin, target in driven if origin == 0):
            stops = [0, first]
            while stops[-1] != 0:
                stops.append(following[stops[-1]])
            routes.append(Route(tuple(stops)))
        trips = [
            Trip(number, (customer,))
            for number, drone in enumerate(self._flies)
            for customer, variable in drone.items()
            if solution.boolean_value(variable)
        ]
        return Plan(tuple(routes), tuple(trips))

    def _possible_arcs(self, ceiling: float) -> list[Arc]:
        data = self._data
        used = set(data.nodes)
        worth = data.leg_cost if data.by_cost else data.leg_time
        is_possible = (worth <= ceiling) & (data.leg_time <= data.route_limit)
        if self._reduction:
            is_possible &= self._reduction.may_drive
        return [(a, b) for a, b in np.argwhere(is_possible).tolist() if a != b and a in used and b in used]

    def _possible_trips(self, ceiling: float) -> list[int]:
        data = self._data
        worth = data.trip_cost if data.by_cost else data.trip_time
        return [each for each in data.nodes[1:] if worth[each] <= ceiling and data.trip_time[each] <= data.drone_limit]

    def _add_routes(self) -> None:
        """A customer whom a drone serves is left out of the circuits by a self-loop.

        Each node gets one, if only a false one, as CP-SAT would overlook a node that no arc touches.
        """
        number_of = {node: number for number, node in enumerate(self._data.nodes)}
        arcs = [(number_of[a], number_of[b], variable) for (a, b), variable in self._drives.items()]
        never = self.cp.new_constant(0)
        arcs += [(number_of[each], number_of[each], self._is_flown.get(each, never)) for each in self._data.nodes[1:]]
        departures = [variable for (origin, _), variable in self._drives.items() if origin == 0]
        stays_home = self.cp.new_bool_var("")
        for customer in self._data.nodes[1:]:
            self.cp.add_implication(stays_home, self._is_flown.get(customer, never))
        if self._data.trucks == 1:
            self.cp.add_circuit([*arcs, (0, 0, stays_home)])
        else:
            idle = len(number_of)  # a node for the trucks to visit if the drones serve everyone
            self.cp.add_multiple_circuit(
                [*arcs, (0, idle, stays_home), (idle, 0, stays_home), (idle, idle, ~stays_home)]
            )
            self.cp.add(sum(departures) <= self._data.trucks)

    def _add_objective(self) -> None:
        data = self._data
        if data.by_cost:
            flying = _weighted(self._is_flown, self.units.down(data.trip_cost))
            self.cp.add(self._driving(data.leg_cost, self.units) + flying <= self.objective)
            return
        self._limit_routes(data.leg_time, self.units, self.objective)
        self._limit_drones(self.units, self.objective)

    def _add_limits(self) -> None:
        data = self._data
        for limit, legs in (
            (data.route_limit, data.leg_time),
            (data.capacity, np.tile(data.demand, (len(data.demand), 1))),
        ):
            if limit < math.inf:
                units = Units(limit, _LIMIT_DIGITS)
                self._limit_routes(legs, units, units.most)
        if data.drone_limit < math.inf:
            units = Units(data.drone_limit, _LIMIT_DIGITS)
            self._limit_drones(units, units.most)

    def _driving(self, legs: Matrix, units: Units) -> Any:
        """The sum of a quantity over all legs that are driven."""
        whole = units.down(legs)
        return cp_model.LinearExpr.weighted_sum(list(self._drives.values()), [whole[a][b] for a, b in self._drives])

    def _limit_routes(self, legs: Matrix, units: Units, most: Any) -> None:
        """Limit the sum of a quantity over each route. In a fleet it is added up along the way, as in MTZ."""
        self.cp.add(self._driving(legs, units) <= self._data.trucks * most)
        if self._data.trucks == 1:
            return
        whole = units.down(legs)
        so_far = {node: self.cp.new_int_var(0, units.most if node else 0, "") for node in self._data.nodes}
        for (origin, target), variable in self._drives.items():
            reached = so_far[target] if target else most
            self.cp.add(so_far[origin] + whole[origin][target] <= reached).only_enforce_if(variable)

    def _limit_drones(self, units: Units, most: Any) -> None:
        """The sum over all drones follows from the others, but gives the linear relaxation its strength at once."""
        times = units.down(self._data.trip_time)
        for drone in self._flies:
            self.cp.add(_weighted(drone, times) <= most)
        if len(self._flies) > 1:
            self.cp.add(_weighted(self._is_flown, times) <= len(self._flies) * most)

    def _add_reduction(self, reduction: Reduction, truck_ceiling: float) -> None:
        """The cuts hold for every circuit anyway. They spare CP-SAT's own relaxation from finding them again."""
        self.cp.add(self._driving(self._data.leg_time, self.units) <= self.units.down_to_limit(truck_ceiling))
        self.cp.add(self.objective >= self.units.down(np.array(reduction.bound)) - len(self._data.nodes))
        for customer, is_flown in self._is_flown.items():
            if reduction.must_fly[customer] or not reduction.may_fly[customer]:
                self.cp.add(is_flown == int(reduction.must_fly[customer]))
        for cut in reduction.cuts:
            inside = cut.inside.tolist()
            leaving = [variable for (a, b), variable in self._drives.items() if inside[a] and not inside[b]]
            self.cp.add(cp_model.LinearExpr.sum(leaving) + self._is_flown.get(cut.customer, 0) >= 1)

    def _exclude(self, exclusions: Exclusions) -> None:
        for arcs in exclusions.arcs:
            self._not_all(self._drives, arcs)
        for driven in map(set, exclusions.whole_plans):
            if driven <= self._drives.keys():
                self.cp.add_bool_or(
                    [
                        ~each if arc in driven else each
                        for arc, each in self._drives.items()
                        if arc in driven or arc[0] == 0
                    ]
                )
        for group in exclusions.groups:
            for drone in self._flies:
                self._not_all(drone, group)

    def _not_all(self, variables: dict[Any, Any], keys: Iterable[Any]) -> None:
        if all(key in variables for key in keys):
            self.cp.add_bool_or([~variables[key] for key in keys])


def _weighted(variables: dict[int, Any], weights: Sequence[int]) -> Any:
    return cp_model.LinearExpr.weighted_sum(list(variables.values()), [weights[node] for node in variables])
