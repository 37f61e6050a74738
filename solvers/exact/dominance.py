"""Dominance among the labels of one bucket that are apart. They come in the order of their clocks."""

import numpy as np

from solvers.exact import bits
from solvers.exact.bits import Bits
from solvers.exact.labels import choices, drone_clock, has_less_left, memory, set_choices
from solvers.exact.state import Sweep, forgets_no_less
from solvers.kernels.compilation.jit import Record, inline


@inline
def survives(sweep: Sweep, label: Record, first: int) -> bool:
    """Narrow its choices by the labels kept so far, from row `first`. If any is left, it is the next row."""
    state, groups, following = sweep.state[0], sweep.scratch.groups, sweep.scratch.following
    left, own, work = choices(label), state.groups, state.groups // 4
    for number in range(state.groups):
        group = groups[number]
        if not forgets_no_less(state, group, memory(label)):
            continue
        own, row = number if forgets_no_less(state, label, memory(group)) else own, group.first
        while row >= 0:
            other, row, work = sweep.labels.rows[row], following[row - first], work + 1
            if bits.some(bits.both(left, choices(other))):
                left = _narrowed(sweep, label, other, left)
                if not bits.some(left):
                    state.work += work
                    return False
    group = groups[own]
    if own == state.groups:
        group.memory_low, group.memory_high = memory(label)
        group.first, state.groups = state.used, own + 1
    else:
        following[group.last - first] = state.used
    group.last, following[state.used - first] = state.used, -1
    state.work += work
    set_choices(label, left)
    return True


@inline
def _narrowed(sweep: Sweep, label: Record, other: Record, left: Bits) -> Bits:
    """Strike each choice for which the other's drone is no later, or too early to keep this truck waiting."""
    network, state = sweep.network, sweep.state[0]
    if other.aloft > label.aloft and not (state.is_rough or _may_blur(sweep, other, label.aloft)):
        return left
    if other.state < label.state or (other.origin == network.start != label.origin and not network.depot_sorties):
        return left  # it has a landing fewer
    shared, is_limited = (
        bits.both(left, choices(other)),
        min(network.endurance, network.battery) < np.inf and not state.is_rough,
    )
    while bits.some(shared):
        customer, shared = bits.pop(shared)
        state.work += 1
        harmless = max(drone_clock(network, label, customer), label.clock - network.lead[label.node, customer])
        if drone_clock(network, other, customer) <= harmless + state.noise and not (
            is_limited and has_less_left(network, other, label, customer)
        ):
            left = bits.without(left, bits.only(customer))
            other.aloft = other.aloft if state.is_rough else min(other.aloft, label.aloft)
    return left


@inline
def _may_blur(sweep: Sweep, label: Record, aloft: float) -> bool:
    """To lower a label's time aloft only relaxes the problem, unless that would have let it land here."""
    blur, network = sweep.state[0].blur, sweep.network
    could_land = label.aloft + network.closing[label.node].drain <= network.endurance
    return bool(blur > 0 and aloft >= blur * np.floor(label.aloft / blur) and could_land)
