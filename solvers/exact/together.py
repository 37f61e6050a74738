"""The labels of the present bucket that have the drone aboard. They collect in the *front*, by rising cost."""

import math

from solvers.exact import bits, joins
from solvers.exact.bits import Bits
from solvers.exact.labels import MET, NO_LABEL, memory, memory_after
from solvers.exact.network import APART, TOGETHER
from solvers.exact.state import OUT_OF_LABELS, Labelling, is_within, room_at
from solvers.kernels.compilation.jit import inline


@inline
def extend_together(labelling: Labelling, level: int, node: int) -> None:
    """Make the labels that drive here with the drone aboard, and those that fly a loop from here."""
    dearest = math.inf  # no label that costs more can be completed within the target
    if labelling.state.is_bounded:
        bucket = joins.facing(labelling.opposite, level, node, False)
        if bucket.first_together == bucket.end:
            return
        dearest = room_at(labelling, node) - labelling.opposite.labels.rows[bucket.first_together].cost
    _drive_here(labelling, level, node, dearest)
    if labelling.network.loops:
        _fly_loops(labelling, level, node)


@inline
def _drive_here(labelling: Labelling, level: int, node: int, dearest: float) -> None:
    state = labelling.state
    ng_set = bits.of(labelling.ng_sets[node])
    ways = TOGETHER | APART if state.lands_early else TOGETHER
    for source in range(len(labelling.network.out)):
        if not labelling.moves.legs[level, node, source] & ways:
            continue
        added = labelling.network.drive_to[node, source] - labelling.duals.of[node]
        before = labelling.labels.buckets[level - 1, source]
        for row in range(before.first_together, before.end):
            label = labelling.labels.rows[row]
            cost = label.cost + added
            if cost > dearest:
                break
            remembered = memory_after(label, source, ng_set)
            if not bits.has(memory(label), node) and is_hopeful(labelling, level, node, cost, remembered):
                if state.is_bounded:
                    labelling.marks.legs[level, node, source] |= TOGETHER
                add_to_front(labelling, cost, remembered, row, 0)


@inline
def _fly_loops(labelling: Labelling, level: int, node: int) -> None:
    ng_set = bits.of(labelling.ng_sets[node])
    before = labelling.labels.buckets[level - 1, node]
    for row in range(before.first_together, before.end):
        label = labelling.labels.rows[row]
        for customer in range(1, len(labelling.network.out) - 1):
            cost = label.cost + labelling.network.loop[node, customer] - labelling.duals.of[customer]
            if cost < math.inf and not bits.has(memory(label), customer):
                remembered = memory_after(label, customer, ng_set)
                if is_hopeful(labelling, level, node, cost, remembered):
                    add_to_front(labelling, cost, remembered, row, customer)


@inline
def is_hopeful(labelling: Labelling, level: int, node: int, cost: float, remembered: Bits) -> bool:
    """Say whether a label that is together can be completed within the target."""
    if not labelling.state.is_bounded:
        return True
    bucket = joins.facing(labelling.opposite, level, node, False)
    return joins.cheapest_together(labelling.opposite, bucket, remembered, room_at(labelling, node) - cost) != NO_LABEL


@inline
def least_in_front(labelling: Labelling, remembered: Bits, at_most: float) -> float:
    """Give the cost of the cheapest label in the front that remembers no more. Above `at_most`, give infinity."""
    state = labelling.state
    front = labelling.scratch.front
    for slot in range(state.front_size):
        if front[slot].cost > at_most:
            break
        if is_within(state, memory(front[slot]), remembered):
            state.work += slot // 4 + 1
            return front[slot].cost
    state.work += state.front_size // 8 + 1
    return math.inf


@inline
def add_to_front(labelling: Labelling, cost: float, remembered: Bits, parent: int, flown: int) -> None:
    """Put a label into the front, unless one there dominates it, and take out those that it dominates."""
    state = labelling.state
    front = labelling.scratch.front
    if least_in_front(labelling, remembered, cost + state.noise) < math.inf:
        return
    if state.front_size == len(front):
        state.status = OUT_OF_LABELS
        return
    slot = state.front_size
    while slot > 0 and front[slot - 1].cost > cost:
        front[slot] = front[slot - 1]
        slot -= 1
    label = front[slot]
    label.cost = cost
    label.memory_low, label.memory_high = remembered
    label.parent = parent
    label.node = state.node
    label.flown = flown
    label.phase = MET
    kept = slot + 1
    for later in range(slot + 1, state.front_size + 1):
        if not is_within(state, remembered, memory(front[later])):
            front[kept] = front[later]
            kept += 1
    state.work += state.front_size - slot
    state.front_size = kept
