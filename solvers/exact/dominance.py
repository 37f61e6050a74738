"""Dominance among the labels of one bucket that are apart. They come in the order of their costs."""

import math

import numpy as np

from solvers.exact import bits
from solvers.exact.bits import Bits
from solvers.exact.labels import NO_LABEL, Label, choices, drone_cost, has_less_left, memory, set_choices
from solvers.exact.state import Labelling, is_within
from solvers.kernels.compilation.jit import inline


@inline
def survives(labelling: Labelling, label: Label, first: int) -> bool:
    """Narrow a label's choices by the labels kept so far, from the row `first` on.

    If any choice is left, the label is entered in its group, and the caller must store it in the next row.
    """
    state = labelling.state
    left = choices(label)
    own_group = state.groups  # a new one, unless one has the same memory
    work = state.groups // 4
    for number in range(state.groups):
        group = labelling.scratch.groups[number]
        remembered = group.memory_low, group.memory_high
        if not is_within(state, remembered, memory(label)):
            continue
        if is_within(state, memory(label), remembered):
            own_group = number
        row = group.first
        while row != NO_LABEL:
            other = labelling.labels.rows[row]
            row = labelling.scratch.next_in_group[row - first]
            work += 1
            if bits.overlap(left, choices(other)):
                left = _narrowed(labelling, label, other, left)
                if not bits.some(left):
                    state.work += work
                    return False
    state.work += work
    set_choices(label, left)
    _enter(labelling, label, own_group, first)
    return True


@inline
def _enter(labelling: Labelling, label: Label, number: int, first: int) -> None:
    """Put the next row at the end of a group's list."""
    state = labelling.state
    group = labelling.scratch.groups[number]
    next_in_group = labelling.scratch.next_in_group
    if number == state.groups:
        state.groups += 1
        group.memory_low, group.memory_high = memory(label)
        group.first = state.used
    else:
        next_in_group[group.last - first] = state.used
    group.last = state.used
    next_in_group[state.used - first] = NO_LABEL


@inline
def _narrowed(labelling: Labelling, label: Label, other: Label, left: Bits) -> Bits:
    """Strike each choice for which the other's drone is no later, or too early to keep this truck waiting."""
    network = labelling.network
    state = labelling.state
    if other.aloft > label.aloft and not (state.is_rough or _may_round_down(labelling, other, label.aloft)):
        return left
    only_other_left_the_depot = other.origin == network.start and label.origin != network.start
    if other.phase < label.phase or (only_other_left_the_depot and not network.depot_sorties):
        return left  # the other has a landing fewer
    is_limited = min(network.endurance, network.battery) < math.inf and not state.is_rough
    shared = bits.both(left, choices(other))
    while bits.some(shared):
        customer, shared = bits.pop(shared)
        state.work += 1
        harmless = max(drone_cost(network, label, customer), label.cost - network.lead[label.node, customer])
        is_in_time = drone_cost(network, other, customer) <= harmless + state.noise
        if is_in_time and not (is_limited and has_less_left(network, other, label, customer)):
            left = bits.without(left, bits.only(customer))
            if not state.is_rough:
                other.aloft = min(other.aloft, label.aloft)
    return left


@inline
def _may_round_down(labelling: Labelling, label: Label, aloft: float) -> bool:
    """To lower a label's time aloft only relaxes the problem, unless that would have let it land here."""
    step = labelling.state.aloft_step
    network = labelling.network
    could_land = label.aloft + network.closing[label.node].counted <= network.endurance
    return bool(step > 0 and aloft >= step * np.floor(label.aloft / step) and could_land)
