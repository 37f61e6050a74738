"""How insertions are priced, and the list that keeps the cheapest."""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import Array, Record, inline
from solvers.kernels.compilation.random import uniform
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.edits import longest
from solvers.kernels.routes.solution import NOWHERE, Fleet, record

TRUCK, DRONE, EITHER = 1, 2, 3
SHORTER_ROUTES = 0.05  # under makespan, the worth of a route's duration beside the longest's
JOIN = -2

# A sortie from position `launch` to `land`. If `land` is NOWHERE, a truck stop after position `launch`.
# If it is JOIN, a further delivery on a sortie: `launch` is its number, and `after` the customer to follow.
OPTION = record("route launch land after", "price tail")
STYLE = record(
    "means keep span",  # TRUCK, DRONE or EITHER; how many options to keep; the most legs a sortie spans
    "weight noise"  # the price of a unit of excess; each price is scaled by up to 1 ± noise
    " truck_tie drone_tie"  # under makespan, the price of truck time and of drone time that delay nothing
    " lottery radius"  # if finite: draw at random among prices up to this, or truck stops this near
    " makespan",  # of the fleet being priced
)


class Pricing(NamedTuple):
    """`style[0]` says how to price, and `options` receives the cheapest few, cheapest first."""

    style: Array
    options: Array
    random: Array


def pricing(problem: Problem, random: Array) -> Pricing:
    """The cheapest option by any means, where breaking a rule is a last resort."""
    style = np.zeros(1, STYLE)
    style["means"], style["keep"], style["span"] = EITHER, 1, len(problem.nodes) + 1
    style["weight"] = 1e3 * unit_price(problem)
    style["truck_tie"] = style["drone_tie"] = 0.1
    style["lottery"] = style["radius"] = math.inf
    return Pricing(style, np.zeros(3, OPTION), random)


def unit_price(problem: Problem) -> float:
    """About what a unit of the truck's time adds to the objective."""
    time, length = math.fsum(problem.drive[0].tolist()), math.fsum(problem.drive_length[0].tolist())
    return (max(problem.truck_rate, problem.drone_rate) * length / time if time else 0.0) or 1.0


@inline
def clear(fleet: Fleet, prices: Pricing) -> None:
    """Before pricing a customer."""
    prices.style[0].makespan = longest(fleet)
    for option in prices.options:
        option.route, option.price = NOWHERE, math.inf


@inline
def delay(problem: Problem, style: Record, route: Record, duration: float) -> float:
    """The price of a route's lasting at least until `duration`."""
    duration = max(duration, route.duration)
    price = style.weight * max(duration - max(route.duration, problem.route_limit), 0.0)
    if not problem.by_cost:
        price += (1 - SHORTER_ROUTES) * max(duration - style.makespan, 0.0) + SHORTER_ROUTES * (
            duration - route.duration
        )
    return float(price)


@inline
def is_too_dear(prices: Pricing, least: float) -> bool:
    """Whether `offer` would pass over any price from `least` up, whatever the noise and the rounding."""
    style = prices.style[0]
    if style.lottery < math.inf:
        return False
    return bool(least * (1 - style.noise - 1e-9) > prices.options[style.keep - 1].price and least > 0)


@inline
def offer(prices: Pricing, price: float, index: int, launch: int, land: int, tail: float, after: int) -> None:
    """Keep an option if, after the style's noise, it is among the cheapest."""
    style, options = prices.style[0], prices.options
    slot = style.keep - 1
    if style.lottery < math.inf:
        price = uniform(prices.random) if price <= style.lottery else math.inf
    elif style.noise and price * (1 - style.noise) < options[slot].price:
        price *= 1 + style.noise * (2 * uniform(prices.random) - 1)
    if price >= options[slot].price:
        return
    while slot > 0 and options[slot - 1].price > price:
        options[slot] = options[slot - 1]
        slot -= 1
    option = options[slot]
    option.route, option.launch, option.land, option.price, option.tail = index, launch, land, price, tail
    option.after = after
