"""Makes the model of one truck at least makespan smaller, by a linear programme that is solved first.

The programme asks how short the truck's tour can be if the drones, together, must be done by the ceiling. It has
generalised subtour elimination constraints, which are found by minimum cuts. Its duals give a lower bound, and
*reduced-cost fixing* then discards each arc and each choice that would lift that bound over the ceiling.

The bound is worked out here from the duals, and holds for any duals of the right sign. So an error of the LP solver
can only make it weaker.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import pywraplp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from harness.model.geometry import Matrix
from solvers.cpsat.data import Data

Mask = NDArray[np.bool_]

FIRST_ARCS = 8  # out of each node and into it. Others enter when their reduced cost is negative
MOST_ROUNDS = 300
_VIOLATION = 1e-3  # the least that is worth a cut
_FLOW_UNITS = 10**6
_SAFETY = 1e-10  # of the ceiling, for the rounding of our own sums
_LAST_RESORT = 100.0  # the price, in ceilings, of variables that only keep the programme feasible


class Cut(NamedTuple):
    """Unless this customer is flown, the truck leaves a set of nodes that holds it and not the depot."""

    inside: Mask
    customer: int


@dataclass(frozen=True)
class Reduction:
    """What holds for every plan under the ceiling. The masks are by node."""

    bound: float  # on the truck's time
    may_drive: Mask  # by origin and destination
    may_fly: Mask
    must_fly: Mask
    cuts: list[Cut]  # those that the bound rests on


def reduce(data: Data, truck_ceiling: float, drone_ceiling: float, has_time: Callable[[], bool]) -> Reduction | None:
    """Add cuts and arcs for as long as there are any, and there is time. Return None if no programme was solved."""
    programme = _Programme(data, truck_ceiling, drone_ceiling)
    best = None
    for _ in range(MOST_ROUNDS):
        if not (has_time() and programme.solve()):
            break
        found = programme.reduction()
        if best is None or found.bound > best.bound:
            best = found
        if best.bound > truck_ceiling or not programme.grow():
            break
    return best


class _Programme:
    """Times count in ceilings. A node's *skip* is 1 if the truck leaves it out; the depot's, if it stays at home."""

    def __init__(self, data: Data, truck_ceiling: float, drone_ceiling: float) -> None:
        size = len(data.trip_time)
        is_used = np.isin(np.arange(size), data.nodes)
        self._unit = drone_ceiling
        self._ceiling = truck_ceiling / self._unit
        self._is_arc = np.outer(is_used, is_used) & (data.leg_time <= truck_ceiling) & ~np.eye(size, dtype=bool)
        self._legs = np.where(self._is_arc, data.leg_time / self._unit, math.inf)
        may_fly = data.trip_time <= min(drone_ceiling, data.drone_limit)
        self._trips = np.where(may_fly, data.trip_time / self._unit, 0.0)
        self._may_skip = may_fly | ~is_used
        self._may_skip[0] = self._may_skip[1:].all()
        self._room = data.drones * min(1.0, data.drone_limit / self._unit)
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        self._lp.SetSolverSpecificParametersAsString("use_preprocessing: false use_dual_simplex: true")
        self._leaves = [self._lp.Constraint(1, 1) for _ in range(size)]
        self._enters = [self._lp.Constraint(1, 1) for _ in range(size)]
        self._flying = self._lp.Constraint(-math.inf, self._room)
        self._skips = [self._add_skip(node) for node in range(size)]
        self._flying.SetCoefficient(self._variable(_LAST_RESORT, math.inf), -1)
        self._arcs: dict[tuple[int, int], Any] = {}
        self._cuts: list[tuple[Cut, Any]] = []
        self._reduced = self._legs  # the arcs' reduced costs
        self._add_arcs(self._cheapest(self._legs, FIRST_ARCS) | self._cheapest(self._legs.T, FIRST_ARCS).T)

    def solve(self) -> bool:
        return bool(self._lp.Solve() == pywraplp.Solver.OPTIMAL)

    def reduction(self) -> Reduction:
        """Move every constraint into the objective, at its dual. Each variable then takes 0 or 1, as is cheaper."""
        leaving = np.array([row.dual_value() for row in self._leaves])
        entering = np.array([row.dual_value() for row in self._enters])
        flying = min(self._flying.dual_value(), 0.0)
        arcs = self._legs - leaving[:, None] - entering
        skips = -leaving - entering - flying * self._trips
        bound = math.fsum([*leaving, *entering, flying * self._room])
        binding = []
        for cut, row in self._cuts:
            if (dual := row.dual_value()) > 1e-12:
                arcs[np.ix_(cut.inside, ~cut.inside)] -= dual
                skips[cut.customer] -= dual
                bound += dual
                binding.append(cut)
        bound += math.fsum([*arcs[arcs < 0], *skips[self._may_skip & (skips < 0)]]) - _SAFETY
        slack = self._ceiling - bound
        self._reduced = arcs
        return Reduction(
            bound=bound * self._unit,
            may_drive=self._is_arc & (arcs <= max(slack, 0.0)),
            may_fly=self._may_skip & (skips <= max(slack, 0.0)),
            must_fly=self._may_skip & (-skips > max(slack, 0.0)),
            cuts=binding,
        )

    def grow(self) -> bool:
        """Add the violated cuts and the arcs that would pay. Say whether there were any."""
        cuts = list(self._violated_cuts())
        arcs = len(self._arcs)
        self._add_arcs(self._cheapest(self._reduced, 3) & (self._reduced < -1e-9))
        for cut in cuts:
            row = self._lp.Constraint(1, math.inf)
            row.SetCoefficient(self._skips[cut.customer], 1)
            inside = cut.inside.tolist()
            for (origin, target), variable in self._arcs.items():
                if inside[origin] and not inside[target]:
                    row.SetCoefficient(variable, 1)
            self._cuts.append((cut, row))
        return bool(cuts) or len(self._arcs) > arcs

    def _violated_cuts(self) -> Iterator[Cut]:
        """As much must flow from each customer to the depot as the truck visits it. Where not, a minimum cut shows."""
        flows = np.zeros(self._legs.shape, np.int32)
        for arc, variable in self._arcs.items():
            flows[arc] = round(_FLOW_UNITS * variable.solution_value())
        support = csr_array(np.maximum(flows, 0))
        visited = 1 - np.array([skip.solution_value() for skip in self._skips])
        is_covered = np.zeros(len(flows), bool)
        for customer in np.argsort(-visited, kind="stable").tolist():
            if customer == 0 or is_covered[customer] or visited[customer] < _VIOLATION:
                continue
            most = maximum_flow(support, customer, 0)
            if most.flow_value / _FLOW_UNITS < visited[customer] - _VIOLATION:
                residual = support - most.flow
                residual.eliminate_zeros()
                inside = np.zeros(len(flows), bool)
                inside[breadth_first_order(residual, customer, return_predecessors=False)] = True
                is_covered |= inside
                yield Cut(inside, customer)

    def _cheapest(self, costs: Matrix, count: int) -> Mask:
        """Mark the cheapest few in each row."""
        marked = np.zeros(costs.shape, bool)
        np.put_along_axis(marked, np.argsort(costs, axis=1, kind="stable")[:, :count], True, axis=1)
        return marked & (costs < math.inf)

    def _variable(self, cost: float, most: float) -> Any:
        variable = self._lp.NumVar(0, most, "")
        self._lp.Objective().SetCoefficient(variable, cost)
        return variable

    def _add_skip(self, node: int) -> Any:
        variable = self._variable(0.0 if self._may_skip[node] else _LAST_RESORT, 1)
        self._leaves[node].SetCoefficient(variable, 1)
        self._enters[node].SetCoefficient(variable, 1)
        self._flying.SetCoefficient(variable, self._trips[node])
        return variable

    def _add_arcs(self, chosen: Mask) -> None:
        for origin, target in np.argwhere(chosen).tolist():
            if (origin, target) not in self._arcs:
                self._arcs[origin, target] = variable = self._variable(self._legs[origin, target], math.inf)
                self._leaves[origin].SetCoefficient(variable, 1)
                self._enters[target].SetCoefficient(variable, 1)
                for cut, row in self._cuts:
                    if cut.inside[origin] and not cut.inside[target]:
                        row.SetCoefficient(variable, 1)
