"""Finds a plan on one full route, or shows that there is none, by branching on the truck's delays.

Drones affect each other only through the truck's delay at each stop. A *box* has an interval for each of those delays,
and within it the drones are treated as independent. A box is refuted by duals, or by having no cover. If it has one,
its drones may still *clash*: one makes the truck wait, and so holds up another. Then the box is split at that stop.
It is also split if the search for a cover takes too long.
"""

from collections.abc import Callable
from dataclasses import dataclass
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


class OpenBox(NamedTuple):
    """A box that is neither refuted nor split yet."""

    box: Box
    duals: Array  # to start from
    patience: int = 1  # a factor on the steps of its search for a cover


@dataclass
class OpenRoute:
    """A route, and those of its boxes that may still hold a plan. Work on it can be put aside and taken up again."""

    stops: Array
    first_duals: Array  # by node
    boxes: list[OpenBox] | None = None  # until it is first worked on
    most_steps: int = FIRST_STEPS

    @property
    def is_refuted(self) -> bool:
        """Whether no plan on it keeps the last limit that it was searched under."""
        return self.boxes is not None and not self.boxes


class BoxSearch:
    """Works on one route at a time. `spend` is told of the iterations, and may raise to end the search."""

    def __init__(self, ticks: Ticks, spend: Callable[[float], None]) -> None:
        nodes = len(ticks.drive)
        self._ticks = ticks
        self._spend = spend
        self._route = full_route.create(nodes)
        self._pricing = duals.create(nodes)
        self._cover = cover.create(nodes, ticks.drones)

    def work_on(self, work: OpenRoute, limit: int, most_boxes: int) -> Fit | None:
        """Go through so many of a route's boxes, and return the first plan that keeps the limit.

        The limit may fall from one call to the next. What has been refuted then stays refuted.
        """
        route = self._route
        if not full_route.load(self._ticks, work.stops, limit, route):
            work.boxes = []
        if work.boxes is None:
            work.boxes = [OpenBox(full_route.whole_box(route), np.maximum(work.first_duals[route.flown], 1))]
        for _ in range(most_boxes):
            if not work.boxes:
                break
            if fit := self._take_a_box(work, work.boxes):
                return fit
        return None

    def _take_a_box(self, work: OpenRoute, waiting: list[OpenBox]) -> Fit | None:
        """Refute the last of the waiting boxes, or split it, or put it back."""
        route = self._route
        box, own_duals, patience = waiting.pop()
        if box.low[-1] > route.state.slack:
            return None
        box = Box(box.low, np.minimum(box.high, route.state.slack))
        self._spend(_ITERATIONS_FOR_A_BOX)
        full_route.select_sorties(route, box)
        if duals.refute(route, box, self._ticks.drones, own_duals, self._pricing):
            return None
        cover.begin(route, box, own_duals, self._cover)
        outcome = self._look_for_a_cover(box, own_duals, patience * work.most_steps)
        work.most_steps += STEPS_FOR_A_BOX
        if outcome == cover.NO_COVER:
            return None
        found: Fit | Split | None
        if outcome == cover.FOUND:
            found = self._play_the_cover(box)
        else:
            found = splitting.where_drones_differ(route, box, self._pricing)
        if isinstance(found, Split):
            waiting += [OpenBox(half, own_duals.copy()) for half in splitting.halves(box, found)]
            return None
        # The box may hold a still better plan. Or else no split would help, and its search needs more steps.
        waiting.append(OpenBox(box, own_duals, patience if found else 4 * patience))
        return found

    def _play_the_cover(self, box: Box) -> Fit | Split:
        """Return the cover as a plan; or if its drones clash, where to split the box."""
        route = self._route
        listed = np.asarray(route.sorties)
        flights = [Flight(drone, *listed[number].item()) for drone, number in cover.found_sorties(self._cover)]
        latest = splitting.latest_landing(flights, box)
        if latest and latest.delay > route.state.slack:
            return splitting.at_a_clash(latest, box, route.state.slack)
        return self._as_a_fit(flights, latest.delay if latest else 0)

    def _look_for_a_cover(self, box: Box, own_duals: Array, until: int) -> int:
        """Take up to so many steps in the search for a cover."""
        state = self._cover.state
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
