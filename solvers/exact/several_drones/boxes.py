"""Finds a plan on one full route, or shows that there is none, by branching on the truck's delays.

Drones affect each other only through the truck's delay at each stop. A *box* has an interval for each of those delays,
and within it the drones are treated as independent. A box is refuted by duals, or by having no cover. If it has one,
its drones may still *clash*: one makes the truck wait, and so holds up another. Then the box is split at that stop.
It is also split if the search for a cover takes too long.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harness.model import Plan, Route, Sortie
from solvers.exact.several_drones import cover, duals, full_route, splitting
from solvers.exact.several_drones.full_route import Box
from solvers.exact.several_drones.splitting import Flight, Split
from solvers.exact.several_drones.ticks import Ticks
from solvers.kernels.compilation.records import Array

# The search for a cover gives up on a box after some steps. They grow with the boxes that its route has had, since
# some routes are only refuted by one long search, and others only by many boxes.
FIRST_STEPS = 5000
STEPS_FOR_A_BOX = 1000
STEPS_IN_A_SLICE = 300_000  # between two looks at the clock

_ITERATIONS_FOR_A_BOX = 5.0
_STEPS_IN_AN_ITERATION = 2500


class Fit(NamedTuple):
    """A plan that keeps the limit in ticks."""

    plan: Plan
    makespan: int


class BoxSearch:
    """Searches one route at a time. `spend` is told of the iterations, and may raise to end the search."""

    def __init__(self, ticks: Ticks, spend: Callable[[float], None]) -> None:
        nodes = len(ticks.drive)
        self._ticks = ticks
        self._spend = spend
        self._route = full_route.create(nodes)
        self._pricing = duals.create(nodes)
        self._cover = cover.create(nodes, ticks.drones)

    def fit(self, stops: Array, limit: int, first_duals: Array) -> Fit | None:
        """Find a plan with these stops that keeps the limit, if there is one. `first_duals` are by node."""
        route = self._route
        if not full_route.load(self._ticks, stops, limit, route):
            return None
        waiting = [(full_route.whole_box(route), np.maximum(first_duals[route.flown], 1))]
        most_steps = FIRST_STEPS
        while waiting:
            box, own_duals = waiting.pop()
            self._spend(_ITERATIONS_FOR_A_BOX)
            full_route.select_sorties(route, box)
            if duals.refute(route, box, self._ticks.drones, own_duals, self._pricing):
                continue
            outcome = self._look_for_a_cover(box, own_duals, most_steps)
            if isinstance(outcome, Fit):
                return outcome
            if outcome is not None:
                waiting += [(half, own_duals.copy()) for half in splitting.halves(box, outcome)]
            most_steps += STEPS_FOR_A_BOX
        return None

    def _look_for_a_cover(self, box: Box, own_duals: Array, most_steps: int) -> Fit | Split | None:
        """Return a plan, or where to split the box, or None if it has no cover."""
        route = self._route
        cover.begin(route, box, own_duals, self._cover)
        outcome = self._go_on(box, own_duals, most_steps)
        if outcome == cover.UNFINISHED and (split := splitting.where_drones_differ(route, box, self._pricing)):
            return split
        while outcome == cover.UNFINISHED:  # a split would not help
            outcome = self._go_on(box, own_duals, STEPS_IN_A_SLICE)
        if outcome == cover.NO_COVER:
            return None
        listed = np.asarray(route.sorties)
        flights = [Flight(drone, *listed[number].item()) for drone, number in cover.found_sorties(self._cover)]
        latest = splitting.latest_landing(flights, box)
        if latest and latest.delay > route.state.slack:
            return splitting.at_a_clash(latest, box, route.state.slack)
        return self._as_a_fit(flights, latest.delay if latest else 0)

    def _go_on(self, box: Box, own_duals: Array, steps: int) -> int:
        """Take so many more steps in the search for a cover."""
        state = self._cover.state
        until = state.work + steps
        outcome = cover.UNFINISHED
        while outcome == cover.UNFINISHED and state.work < until:
            before = state.work
            outcome = cover.go_on(self._route, box, own_duals, min(until, before + STEPS_IN_A_SLICE), self._cover)
            self._spend((state.work - before) / _STEPS_IN_AN_ITERATION)
        return outcome

    def _as_a_fit(self, flights: list[Flight], delay: int) -> Fit:
        route = self._route
        last = route.state.size - 1
        stops = (*route.stops[:last].tolist(), 0)
        sorties = (Sortie(each.drone, each.launch, (int(route.flown[each.customer]),), each.land) for each in flights)
        return Fit(Plan((Route(stops, tuple(sorties)),)), int(route.driven[last]) + delay)
