"""Labels: the beginnings of relaxed routes, by level and by the truck's node.

A relaxed route may serve a customer again once it has forgotten it. It remembers a customer for as long as
each of the truck's nodes has that customer as a neighbour. Its clock is its time less the prices it collects.

While truck and drone are apart, the drone's customer is not yet chosen: a label holds the set of those that
it could be, and the price is collected on landing.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.exact import bits
from solvers.exact.bits import Bits
from solvers.exact.network import Network
from solvers.kernels.compilation.jit import Array, Record, inline

MET, LAUNCHED, DRIVING = range(3)  # a label's `state`: together; apart, still at the launch; apart, further on

LABEL = np.dtype(
    [
        ("clock", "f8"),
        ("memory_low", "i8"),
        ("memory_high", "i8"),
        ("choices_low", "i8"),
        ("choices_high", "i8"),
        ("away", "f8"),  # the truck's time since take-off
        ("aloft", "f8"),  # the endurance that a hovering drone would have used; -inf where hovering is free
        ("parent", "i4"),
        ("node", "i2"),
        ("origin", "i2"),  # where the drone left
        ("flown", "i2"),  # the customer of a sortie that has just ended, or 0
        ("state", "i2"),
    ],
    align=True,
)


class Labels(NamedTuple):
    """`bounds[level, node]` delimits first the labels that are apart and then those together, each by rising clock."""

    rows: Array
    bounds: Array


class Prices(NamedTuple):
    """`falling` has the prices from the highest down, and `dearest[count]` is the set of the first `count`."""

    of: Array
    falling: Array
    dearest: Array


def no_labels(nodes: int, most: int) -> Labels:
    """Rows that are never touched take no memory."""
    return Labels(np.zeros(most, LABEL), np.zeros((nodes + 3, nodes, 3), np.int64))


def priced(customers: Array) -> Prices:
    prices = np.concatenate([[0.0], customers, [0.0]])
    order = np.argsort(-customers, kind="stable") + 1
    ranks = np.full(len(prices), len(prices))
    ranks[order] = np.arange(len(order))
    return Prices(prices, prices[order], bits.packed(ranks < np.arange(len(prices))[:, None]))


@inline
def memory(label: Record) -> Bits:
    return label.memory_low, label.memory_high


@inline
def choices(label: Record) -> Bits:
    return label.choices_low, label.choices_high


@inline
def set_choices(label: Record, customers: Bits) -> None:
    label.choices_low, label.choices_high = customers


@inline
def drone_clock(network: Network, label: Record, customer: int) -> float:
    """When the drone would leave this customer."""
    return float(label.clock - label.away + network.out[label.origin, customer])


@inline
def flown_out(network: Network, label: Record, customer: int) -> float:
    """The endurance used by then."""
    return float(network.opening[label.origin].drain + network.out[label.origin, customer])


@inline
def drains(network: Network, label: Record, customer: int) -> tuple[float, float]:
    """What this half of a sortie takes from the battery: flying, and with hovering until the truck is here."""
    flying = network.out_drain[label.origin, customer]
    if label.aloft == -math.inf:
        return flying, -math.inf
    return flying, flying + label.away - network.out[label.origin, customer]


@inline
def has_less_left(network: Network, label: Record, other: Record, customer: int) -> bool:
    """Whether its drone, on leaving this customer, would have less endurance or battery than the other's."""
    if network.endurance < math.inf and flown_out(network, label, customer) > flown_out(network, other, customer):
        return True
    if network.battery == math.inf:
        return False
    own, rival = drains(network, label, customer), drains(network, other, customer)
    return own[0] > rival[0] or own[1] > rival[1]
