"""Labels: the beginnings of ng-routes, by level and by the truck's node.

Each node has an *ng-set* of customers near it. A route's *memory* holds the customers that it has served and that
have been in the ng-set of every stop since. It may serve again any customer that it does not remember. Its *reduced
cost* is its time, less the duals of the customers that it has served.

While truck and drone are apart, the drone's customer is not yet chosen. A label holds the set of those that it could
be, its *choices*, and the dual is taken off on landing.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.exact import bits
from solvers.exact.bits import Bits
from solvers.exact.network import Network
from solvers.kernels.compilation.jit import inline
from solvers.kernels.compilation.records import Array, Int16, Int32, Record, Rows, Table, rows, table

# A label's `phase`.
MET = 0  # truck and drone are together
LAUNCHED = 1  # they are apart, and the truck is still where the drone left
DRIVING = 2  # they are apart, and the truck has driven on

NO_LABEL = -1


class Label(Record):
    """The beginning of an ng-route."""

    cost: float  # the reduced cost, by the truck's clock
    memory_low: int  # the two words of its memory
    memory_high: int
    choices_low: int  # the two words of its choices
    choices_high: int
    away: float  # the truck's time since take-off
    aloft: float  # the endurance that a hovering drone would have used; -inf where hovering is free
    parent: Int32  # the row of the label that it extends, or NO_LABEL
    node: Int16  # where the truck is
    origin: Int16  # where the drone left
    flown: Int16  # the customer of a sortie that has just ended, or 0
    phase: Int16  # MET, LAUNCHED or DRIVING


class Bucket(Record):
    """The rows of the labels at one level and node: first those apart and then those together, each by rising cost."""

    first_apart: int
    first_together: int
    end: int


class Labels(NamedTuple):
    """All the labels of one pass."""

    rows: Rows[Label]
    buckets: Table[Bucket]  # by level and node


class Duals(NamedTuple):
    """What serving each customer takes off a route's cost."""

    of: Array  # by node; 0 for the depots
    falling: Array  # the customers' duals, from the highest down
    highest: Array  # by a count: the set of so many customers with the highest duals


def no_labels(nodes: int, most: int) -> Labels:
    """Make room for so many labels. Rows that are never touched take no memory."""
    return Labels(rows(Label, most), table(Bucket, nodes + 3, nodes))


def duals_from(by_customer: Array) -> Duals:
    """Sort and index these duals."""
    duals = np.concatenate([[0.0], by_customer, [0.0]])
    order = np.argsort(-by_customer, kind="stable") + 1
    ranks = np.full(len(duals), len(duals))
    ranks[order] = np.arange(len(order))
    return Duals(duals, duals[order], bits.packed(ranks < np.arange(len(duals))[:, None]))


@inline
def memory(label: Label) -> Bits:
    """Read a label's memory."""
    return label.memory_low, label.memory_high


@inline
def memory_after(label: Label, served: int, ng_set: Bits) -> Bits:
    """Give the memory after serving one more node, at a stop with this ng-set."""
    return bits.both(bits.either(memory(label), bits.only(served)), ng_set)


@inline
def choices(label: Label) -> Bits:
    """Read the customers that a label's drone could be serving."""
    return label.choices_low, label.choices_high


@inline
def set_choices(label: Label, customers: Bits) -> None:
    """Write them."""
    label.choices_low, label.choices_high = customers


@inline
def drone_cost(network: Network, label: Label, customer: int) -> float:
    """Give the reduced cost by the drone's clock, as it leaves this customer."""
    return float(label.cost - label.away + network.out[label.origin, customer])


@inline
def endurance_used(network: Network, label: Label, customer: int) -> float:
    """Give the endurance that the drone has used by then."""
    return float(network.opening[label.origin].counted + network.out[label.origin, customer])


@inline
def drains(network: Network, label: Label, customer: int) -> tuple[float, float]:
    """Give what this half of a sortie takes from the battery: flying, and with hovering until the truck is here."""
    flying = network.out_drain[label.origin, customer]
    if label.aloft == -math.inf:
        return flying, -math.inf
    return flying, flying + label.away - network.out[label.origin, customer]


@inline
def has_less_left(network: Network, label: Label, other: Label, customer: int) -> bool:
    """Say whether its drone, on leaving this customer, would have less endurance or battery than the other's."""
    has_endurance = network.endurance < math.inf
    if has_endurance and endurance_used(network, label, customer) > endurance_used(network, other, customer):
        return True
    if network.battery == math.inf:
        return False
    flying, hovering = drains(network, label, customer)
    others_flying, others_hovering = drains(network, other, customer)
    return flying > others_flying or hovering > others_hovering
