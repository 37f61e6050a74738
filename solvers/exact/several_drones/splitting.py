"""Where to split a box that is not refuted. The choice only affects the speed: the two halves always hold the whole."""

from typing import NamedTuple

import numpy as np

from solvers.exact.several_drones.duals import Pricing
from solvers.exact.several_drones.full_route import Box, FullRoute, least_delay_on_arrival
from solvers.kernels.compilation.jit import kernel
from solvers.kernels.compilation.records import Array

NARROW = 16  # a stretch of delays is narrow if it is at most the slack divided by this
LEAST_SPREAD = 0.001  # of the drones' delays at a stop, as a share of the driving, for a split there to be worth it


class Split(NamedTuple):
    """In one half of the box the truck leaves this stop with at most this delay, and in the other with more."""

    position: int
    delay: int


class Flight(NamedTuple):
    """One sortie of a cover."""

    drone: int
    customer: int  # its number in the route's `flown`
    launch: int
    land: int
    excess: int


class Landing(NamedTuple):
    """When a flight of a cover lands, and why no sooner."""

    flight: Flight
    delay: int  # with all drones together
    delay_alone: int  # with the truck as early as the box allows
    waited_for: "Landing | None"  # the landing that its launch had to wait for


def halves(box: Box, split: Split) -> tuple[Box, Box]:
    """Split a box. The truck's delay never falls, so a bound at one stop also holds before it, or after it."""
    low = box.low.copy()
    low[split.position :] = np.maximum(low[split.position :], split.delay + 1)
    high = box.high.copy()
    high[: split.position + 1] = np.minimum(high[: split.position + 1], split.delay)
    return Box(low, box.high), Box(box.low, high)


def latest_landing(flights: list[Flight], box: Box) -> Landing | None:
    """Play a cover with all its drones together, and return the landing with the greatest delay."""
    least_on_arrival = [0, *box.low.tolist()]
    landings: list[Landing] = []
    last_of_drone: dict[int, Landing] = {}
    for flight in sorted(flights, key=lambda each: each.launch):
        own = last_of_drone.get(flight.drone)
        before = [each for each in landings if each.flight.land < flight.launch or each is own]
        waited_for = max(before, key=lambda each: each.delay, default=None)
        leaves = waited_for.delay if waited_for else 0
        leaves_alone = max(own.delay_alone if own else 0, least_on_arrival[flight.launch])
        landing = Landing(flight, leaves + flight.excess, leaves_alone + flight.excess, waited_for)
        landings.append(landing)
        last_of_drone[flight.drone] = landing
    return max(landings, key=lambda each: each.delay, default=None)


def at_a_clash(too_late: Landing, box: Box, slack: int) -> Split:
    """Follow the waits back from a landing that is too late, and split where the box understates one the most.

    There is such a wait. If the box understated none, the landing would be no later than alone, and so in time.
    """
    clashes = []
    landing = too_late
    while earlier := landing.waited_for:
        if earlier.flight.drone != landing.flight.drone:
            clashes.append(earlier)
        landing = earlier
    worst = max(clashes, key=lambda each: each.delay_alone - box.low[each.flight.land])
    low = int(box.low[worst.flight.land])
    if worst.delay_alone - low <= slack // NARROW:  # halving would only creep up on this delay
        return Split(worst.flight.land, worst.delay_alone - 1)
    return Split(worst.flight.land, (low + worst.delay_alone - 1) // 2)


def where_drones_differ(route: FullRoute, box: Box, pricing: Pricing) -> Split | None:
    """Split at the stop where the delays of the drones in the simplex's solution lie furthest apart, at their mean.

    The lower half then rules out the later drones, and the upper half delays the earlier ones. Return None if they
    nearly agree at every stop.
    """
    flown = route.state.flown
    stops = route.state.size - 1  # no drone leaves the end depot, so a delay there holds nobody up
    delays = np.zeros((flown, stops), np.int64)
    _find_delays(route, box, pricing, delays)
    weights = np.maximum(pricing.master.amounts[:flown], 0.0) * pricing.master.costs[:flown]
    weights[pricing.path_lengths[:flown] == 0] = 0.0
    if not weights.any():
        return None
    shares = weights[:, None] / weights.sum()
    means = (shares * delays).sum(axis=0)
    spreads = (shares * np.abs(delays - means)).sum(axis=0)
    position = int(spreads.argmax())
    if spreads[position] <= LEAST_SPREAD * route.driven[stops] or box.low[position] == box.high[position]:
        return None
    return Split(position, int(min(max(means[position], box.low[position]), box.high[position] - 1)))


@kernel
def _find_delays(route: FullRoute, box: Box, pricing: Pricing, delays: Array) -> None:
    """For each basic drone and each stop, write the delay that the truck would leave with if it had no other drone."""
    for row in range(len(delays)):
        own = delays[row]
        for position in range(len(own)):
            own[position] = box.low[position]
        delay = 0
        for step in range(pricing.path_lengths[row]):
            sortie = route.sorties[pricing.paths[row, step]]
            delay = max(delay, least_delay_on_arrival(box, sortie.launch)) + sortie.excess
            for position in range(sortie.land, len(own)):
                own[position] = max(own[position], delay)
