"""`exact`: proven optima, by three methods.

The package `least_cost` is for fleets at least cost, and `several_drones` for one truck with several drones at least
makespan. Both keep their budget in `effort`. The files here are for one truck with one drone, at least makespan.

Their method is that of Roberti and Ruthmair 2021, and of Blufstein, Lera-Romero and Soulignac 2024. The rule that each
customer is served once is relaxed to *ng-routes*, and moved into the objective with a *dual* for each customer. A
*labelling pass* finds the ng-route of least reduced cost, which gives a lower bound. Column generation improves the
duals, bounds from both directions eliminate moves, and the ng-sets grow until the bound meets the best plan.

A plan is a path of truck legs and operations. Each node has an *ng-set* of near customers, and a route may serve a
customer again once it has passed a node whose set lacks it. Annealing on a giant tour finds a first plan, and later
turns ng-routes into plans. HiGHS is the master, with the duals held in a box. Passes go forward and backward in turn,
each with completion bounds from the last. If the gap is wide, up to four remote customers join every ng-set, and a
drone's time in the air is rounded down to coarse steps, so that more labels look alike. Rounding down cannot raise the
bound, and the steps are made finer whenever they keep it from meeting the plan. Where all times are multiples of a
power of ten, the proof uses that.

Read the files in this order.

1. `search`: the loop. `incumbent`: the best plan and the best bound, which `makespan` begins. `coolings`: the plans.
2. `network`: the instance from either end. `labels`: labels and duals. `bits`: sets of customers.
3. `state` and `labelling`: one pass. It makes the labels in `together` and `apart`, and prunes them by `dominance`
   and by the completion bounds in `joins`.
4. `relaxation`: the passes that the search asks for. `routes` reads ng-routes off them.
   `repeats` grows the ng-sets.
5. `column_generation` and `master`: finding the duals.
"""

from dataclasses import dataclass
from typing import NamedTuple

from harness.model import Instance, Plan, Rules, features
from harness.protocol import Run
from solvers.anneal import Anneal
from solvers.exact import least_cost, several_drones

MOST_LABELS = 20_000_000  # in each direction, at 72 bytes each

# The rules that some method lacks, with their values in plain FSTSP as they are typed after --rule.
_PLAIN = {
    "trucks": "1",
    "drones": "1",
    "truck_capacity": "unlimited",
    "route_limit": "unlimited",
    "revisits": "false",
    "loops": "false",
    "depot_sorties": "false",
    "driver": "fixed",
    "drone_stops": "1",
    "depot_drones": "0",
    "drone_range": "unlimited",
}
_FOR_ALL = (
    "launch_time",
    "recovery_time",
    "truck_service",
    "drone_service",
    "endurance",
    "truck_only",
    "drone_payload",
    "closed_arcs",
    "battery",
)


class _Method(NamedTuple):
    """What one of the three takes."""

    case: str  # in words, for a refusal
    supports: tuple[str, ...]
    most_nodes: int
    measures: tuple[str, ...] = ("makespan",)  # that it can minimise or price


_ONE_DRONE = _Method("when it minimises the makespan", (*_FOR_ALL, "loops", "depot_sorties"), 128)
_SEVERAL_DRONES = _Method("with several drones", (*_FOR_ALL, "drones", "depot_sorties"), several_drones.MOST_NODES)
_LEAST_COST = _Method(
    "when it minimises a cost",
    (*_FOR_ALL, "cost", "trucks", "truck_capacity", "route_limit", "drone_range"),
    least_cost.MOST_NODES,
    least_cost.ADDITIVE,
)


def _method_for(rules: Rules) -> _Method:
    if rules.objective != "makespan":
        return _LEAST_COST
    return _SEVERAL_DRONES if rules.drones > 1 else _ONE_DRONE


@dataclass(frozen=True, kw_only=True)
class Exact:
    """Exact: the makespan of one truck with its drones, or the cost of a fleet with one drone on each truck.

    Parameters
    ----------
    memory
        With one drone at least makespan, the size of each node's ng-set at the start.
    labels
        In that case, the most labels in each direction, which limits the memory that a run takes.
    """

    memory: int = 5
    labels: int = MOST_LABELS

    supports = frozenset({*_ONE_DRONE.supports, *_SEVERAL_DRONES.supports, *_LEAST_COST.supports, "measures"})
    max_nodes = least_cost.MOST_NODES
    is_a_prover = True

    def __post_init__(self) -> None:
        if not (0 <= self.memory <= 127 and 1 <= self.labels <= MOST_LABELS):
            raise ValueError(f"memory must be from 0 to 127, and labels from 1 to {MOST_LABELS:,}")

    def decline(self, instance: Instance) -> str | None:
        rules = instance.rules
        method = _method_for(rules)
        unpriced = [name for name in rules.weights if name not in method.measures]
        measures = [*unpriced, *(f"max_{name}" for name in rules.limits)]
        if measures:
            return f"does not support measures ({', '.join(measures)})"
        lacking = features(instance) - {*method.supports, "measures"}
        if lacking:
            names = ("several drones" if name == "drones" else name for name in sorted(lacking))
            return f"does not support {', '.join(names)} {method.case}"
        if len(instance.nodes) > method.most_nodes:
            return f"takes at most {method.most_nodes} nodes {method.case}, not {len(instance.nodes):,}"
        return None

    def nearest_rules(self, instance: Instance) -> dict[str, str]:
        """The changes of the rules that bring an instance within its reach. A refusal names them."""
        lacking = features(instance) - set(_method_for(instance.rules).supports)
        return {rule: value for rule, value in _PLAIN.items() if rule in lacking}

    def warm_up(self) -> None:
        Anneal().warm_up()
        for each in ((), ("drones",), ("cost",)):
            self.warm_up_for(frozenset(each), 0)

    def warm_up_for(self, features: frozenset[str], customers: int) -> None:
        if not features.isdisjoint({"cost", "measures"}):
            from solvers.exact.least_cost import search as at_least_cost

            Anneal().warm_up_for(features, customers)
            at_least_cost.warm_up()
        elif "drones" in features:
            from solvers.exact.several_drones import search as for_several_drones

            for_several_drones.warm_up()
        else:
            from solvers.exact import search

            search.warm_up(Exact(memory=0, labels=100_000))

    def solve(self, instance: Instance, run: Run) -> None:
        method = _method_for(instance.rules)
        if not instance.customers:
            run.submit(Plan(()), 0.0)
            run.report(bound=0.0)
            run.proved_optimal()
        elif method is _LEAST_COST:
            from solvers.exact.least_cost import search as at_least_cost

            at_least_cost.solve(instance, run)
        elif method is _SEVERAL_DRONES:
            from solvers.exact.several_drones import search as for_several_drones

            for_several_drones.solve(instance, run)
        else:
            from solvers.exact import search

            search.solve(instance, run, self)
