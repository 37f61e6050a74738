"""Refutes a box by giving each flown customer a dual, which the drone that serves it earns.

A plan serves every customer, so its drones together earn the sum of the duals. If that is more than `drones` times what
one drone can earn, no plan lies in the box. This holds for any duals, and is tested in integers. Good ones come from
column generation on the fewest drones that could serve everyone, with Wentges' smoothing.
"""

from typing import NamedTuple

import numpy as np

from solvers.exact.several_drones import earnings, simplex
from solvers.exact.several_drones.full_route import Box, FullRoute
from solvers.kernels.compilation.jit import inline, kernel
from solvers.kernels.compilation.records import Array, integers
from solvers.kernels.problem.flat import NOWHERE

SMOOTHING = 0.8  # the weight of the best duals so far, beside those of the simplex
MOST_COLUMNS = 300
NEAR_ENOUGH = 0.3  # it stops when better duals could close no more than this share of the way to a refutation


class Pricing(NamedTuple):
    """The working memory of the column generation. The arrays are by a customer's number in the route's `flown`."""

    master: simplex.Simplex
    centre: Array  # the best duals so far, scaled so that one drone earns at most 1
    trial: Array  # the duals that are being tried, as whole numbers
    table: Array
    path: Array  # the sorties of the drone that earns most under them
    visits: Array  # and their customers
    paths: Array  # for each row of the master, the sorties of the drone that is basic there
    path_lengths: Array


def create(nodes: int) -> Pricing:
    """Make room for any route."""
    return Pricing(
        master=simplex.create(nodes),
        centre=np.zeros(nodes),
        trial=np.zeros(nodes, np.int32),
        table=earnings.no_tables(1, nodes)[0],
        path=integers(nodes),
        visits=integers(nodes),
        paths=np.zeros((nodes, nodes), np.int64),
        path_lengths=integers(nodes),
    )


@kernel
def refute(route: FullRoute, box: Box, drones: int, duals: Array, pricing: Pricing) -> bool:
    """Say whether some duals show that no plan lies in the box.

    `duals` has those to start from, at any scale. It is left with the best that were found, as whole numbers.
    """
    size = route.state.flown
    master = pricing.master
    simplex.start(master, size)
    for customer in range(size):
        pricing.centre[customer] = duals[customer]
        pricing.path_lengths[customer] = 0
    fewest_drones = 0.0  # the best lower bound so far
    smoothing = 1.0
    for _ in range(MOST_COLUMNS):
        total = _choose_trial(pricing, size, smoothing)
        most = earnings.fill(route, box, pricing.trial, pricing.table)
        if total > drones * most:
            return True
        if total > fewest_drones * most:
            fewest_drones = total / most
            for customer in range(size):
                duals[customer] = pricing.trial[customer]
                pricing.centre[customer] = pricing.trial[customer] / most
        if _add_best_drone(route, box, pricing):
            smoothing = SMOOTHING
        elif smoothing > 0:
            smoothing = max(smoothing - 0.3, 0.0)
        else:
            break
        if simplex.drones_used(master, size) - fewest_drones <= NEAR_ENOUGH * (drones - fewest_drones):
            break
    return False


@inline
def _add_best_drone(route: FullRoute, box: Box, pricing: Pricing) -> bool:
    """Offer the master the drone that earns most under the trial duals. Say whether it has entered the basis."""
    length = earnings.trace(route, box, pricing.trial, pricing.table, pricing.path)
    for step in range(length):
        pricing.visits[step] = route.sorties[pricing.path[step]].customer
    row = simplex.add_drone(pricing.master, route.state.flown, pricing.visits[:length])
    if row == NOWHERE:
        return False
    pricing.path_lengths[row] = length
    for step in range(length):
        pricing.paths[row, step] = pricing.path[step]
    return True


@inline
def _choose_trial(pricing: Pricing, size: int, smoothing: float) -> int:
    """Mix the best duals with those of the simplex, round them to whole numbers from 1 up, and return their sum."""
    highest = 1e-300
    for customer in range(size):
        highest = max(highest, _mixed(pricing, customer, smoothing))
    total = 0
    for customer in range(size):
        share = _mixed(pricing, customer, smoothing) / highest
        pricing.trial[customer] = int(share * earnings.TOP_DUAL) + 1 if 0 < share <= 1 else 1
        total += pricing.trial[customer]
    return total


@inline
def _mixed(pricing: Pricing, customer: int, smoothing: float) -> float:
    return float(smoothing * pricing.centre[customer] + (1 - smoothing) * pricing.master.duals[customer])
