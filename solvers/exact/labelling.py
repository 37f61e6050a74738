"""A sweep: all labels of one direction that no other dominates, level by level.

The invariant: for each true plan within the target, and each beginning of it, some label is no later,
remembers only customers that the plan has served, and can make all its further moves. So the cheapest
whole label, plus all the prices, is a lower bound. A `blind` sweep gives this up for speed.
"""

import math

from solvers.exact import bits, joins
from solvers.exact.bits import Bits
from solvers.exact.dominance import survives
from solvers.exact.labels import (
    DRIVING,
    LAUNCHED,
    MET,
    choices,
    drains,
    drone_clock,
    flown_out,
    memory,
    set_choices,
)
from solvers.exact.network import APART, TOGETHER
from solvers.exact.state import DONE, OUT_OF_LABELS, OUT_OF_WORK, RUNNING, Sweep, forgets_no_less
from solvers.kernels.compilation.jit import Array, Record, inline, kernel


@kernel
def advance(sweep: Sweep, work: int) -> None:
    """Fill buckets until about so much more work is done. Each label is compared with all others in its bucket."""
    state, nodes = sweep.state[0], len(sweep.network.out)
    until = state.work + work
    while state.status == RUNNING and state.work < until:
        bucket = sweep.labels.bounds[state.level, state.node]
        bucket[0] = bucket[1] = bucket[2] = state.used
        if state.node != sweep.network.finish or state.level == nodes or sweep.network.loops:
            _fill(sweep, state.level, state.node)
        state.node += 1
        if state.node == nodes:
            state.level, state.node = state.level + 1, 0
        if state.level > state.depth and state.status == RUNNING:
            state.status = DONE


@inline
def _fill(sweep: Sweep, level: int, node: int) -> None:
    state, rows, bucket = sweep.state[0], sweep.labels.rows, sweep.labels.bounds[level, node]
    state.met, state.groups, state.work = 0, 0, state.work + len(sweep.network.out) // 4 + 1
    if level > 1:
        _ride(sweep, level, node)
        _drive(sweep, level, node)
    elif node == sweep.network.start:
        _meet(sweep, 0.0, (0, 0), -1, 0)
    if state.lands_early:
        _strike_overtaken(sweep, bucket[0])
    bucket[1] = bucket[2] = state.used
    if state.used + state.met > len(rows):
        state.status = OUT_OF_LABELS
        return
    for slot in range(state.met):
        rows[state.used + slot] = sweep.scratch.front[slot]
    bucket[2] = state.used = state.used + state.met


@inline
def _room(sweep: Sweep, node: int) -> float:
    """What a label's clock and the opposite one's may add up to. Both have collected this node's price."""
    return float(sweep.state[0].target - sweep.prices.of[node])


@inline
def _is_hopeful(sweep: Sweep, level: int, node: int, clock: float, remembered: Bits) -> bool:
    """For a label that is together."""
    if not sweep.state[0].bounded:
        return True
    bucket = joins.facing(sweep.opposite, level, node, False)
    return joins.first_together(sweep.opposite, bucket, remembered, _room(sweep, node) - clock) >= 0


@inline
def _ride(sweep: Sweep, level: int, node: int) -> None:
    """The labels that come here with the drone aboard, and those that fly a loop from here."""
    network, state, rows = sweep.network, sweep.state[0], sweep.labels.rows
    neighbours, latest = bits.of(sweep.neighbours[node]), math.inf
    if state.bounded:
        bucket = joins.facing(sweep.opposite, level, node, False)
        if bucket[1] == bucket[2]:
            return
        latest = _room(sweep, node) - sweep.opposite.labels.rows[bucket[1]].clock
    kinds = TOGETHER | APART if state.lands_early else TOGETHER
    for source in range(len(network.out)):
        if not sweep.moves.legs[level, node, source] & kinds:
            continue
        gain, before = network.drive_to[node, source] - sweep.prices.of[node], sweep.labels.bounds[level - 1, source]
        for index in range(before[1], before[2]):
            label = rows[index]
            if label.clock + gain > latest:
                break
            remembered = bits.both(bits.either(memory(label), bits.only(source)), neighbours)
            is_new = not bits.some(bits.both(memory(label), bits.only(node)))
            if is_new and _is_hopeful(sweep, level, node, label.clock + gain, remembered):
                if state.bounded:
                    sweep.marks.legs[level, node, source] |= TOGETHER
                _meet(sweep, label.clock + gain, remembered, index, 0)
    before = sweep.labels.bounds[level - 1, node]
    for index in range(before[1], before[2] if network.loops else 0):
        for customer in range(1, len(network.out) - 1):
            clock = rows[index].clock + network.loop[node, customer] - sweep.prices.of[customer]
            if clock < math.inf and not bits.some(bits.both(memory(rows[index]), bits.only(customer))):
                remembered = bits.both(bits.either(memory(rows[index]), bits.only(customer)), neighbours)
                if _is_hopeful(sweep, level, node, clock, remembered):
                    _meet(sweep, clock, remembered, index, customer)


@inline
def _soonest_met(sweep: Sweep, remembered: Bits, latest: float) -> float:
    """The clock of the first label in `front` that remembers no more, if it is by `latest`; or else infinity."""
    state, front = sweep.state[0], sweep.scratch.front
    for slot in range(state.met):
        if front[slot].clock > latest:
            break
        if forgets_no_less(state, front[slot], remembered):
            state.work += slot // 4 + 1
            return float(front[slot].clock)
    state.work += state.met // 8 + 1
    return math.inf


@inline
def _meet(sweep: Sweep, clock: float, remembered: Bits, parent: int, flown: int) -> None:
    """Put a label into `front`, unless one there dominates it, and take out those that it dominates."""
    state, front = sweep.state[0], sweep.scratch.front
    if _soonest_met(sweep, remembered, clock + state.noise) < math.inf:
        return
    if state.met == len(front):
        state.status = OUT_OF_LABELS
        return
    slot = state.met
    while slot > 0 and front[slot - 1].clock > clock:
        front[slot] = front[slot - 1]
        slot -= 1
    label = front[slot]
    label.clock, label.parent, label.flown, label.node, label.state = clock, parent, flown, state.node, MET
    label.memory_low, label.memory_high = remembered
    kept = slot + 1
    for later in range(slot + 1, state.met + 1):
        if not forgets_no_less(state, label, memory(front[later])):
            front[kept] = front[later]
            kept += 1
    state.work += state.met - slot
    state.met = kept


@inline
def _drive(sweep: Sweep, level: int, node: int) -> None:
    """The labels that are apart here, in the order of their clocks: a merge of those from each source."""
    state, heap, rows = sweep.state[0], sweep.scratch.heap, sweep.labels.rows
    latest, count, first = _latest_apart(sweep, level, node), 0, state.used
    for source in range(len(heap) if latest > -math.inf else 0):
        if source == node or sweep.moves.legs[level, node, source] & APART:
            heap[count].source, heap[count].index = source, sweep.labels.bounds[level - 1, source, int(source == node)]
            count += _next_head(sweep, heap[count], latest)
    for slot in range(count // 2 - 1, -1, -1):
        _sift(heap, slot, count)
    while count:
        is_full = state.used == min(len(rows), first + len(sweep.scratch.following))
        if is_full or state.work > state.most_work:
            state.status = OUT_OF_LABELS if is_full else OUT_OF_WORK
            return
        label = sweep.scratch.heads[heap[0].source]
        if survives(sweep, label, first):
            rows[state.used] = label
            state.used += 1
            if label.state == DRIVING:
                _land(sweep, level, label)
        if not _next_head(sweep, heap[0], latest):
            count -= 1
            heap[0] = heap[count]
        _sift(heap, 0, count)


@inline
def _latest_apart(sweep: Sweep, level: int, node: int) -> float:
    """A clock after which no label that is apart can be of use, whatever its memory and its choices."""
    state, dearest = sweep.state[0], sweep.prices.falling[0]
    if state.bounded:
        bucket = joins.facing(sweep.opposite, level, node, True)
        return _room(sweep, node) - joins.least_apart(sweep.opposite, bucket, dearest)
    if state.lands_early:
        return float(_soonest_met(sweep, (0, 0), math.inf) + dearest - sweep.network.least_closing)
    return math.inf


@inline
def _sift(heap: Array, slot: int, count: int) -> None:
    source, index, clock = heap[slot].source, heap[slot].index, heap[slot].clock
    while 2 * slot + 1 < count:
        child = 2 * slot + 1
        child += child + 1 < count and heap[child + 1].clock < heap[child].clock
        if heap[child].clock >= clock:
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot].source, heap[slot].index, heap[slot].clock = source, index, clock


@inline
def _next_head(sweep: Sweep, cursor: Record, latest: float) -> bool:
    """Extend the source's labels until one has a choice left, and hold that as its head. The node itself launches."""
    network, state, source = sweep.network, sweep.state[0], cursor.source
    level, node, head = state.level, state.node, sweep.scratch.heads[source]
    is_launch, leg = source == node, network.drive_to[node, source]
    gain = network.opening[node].handling if is_launch else leg - sweep.prices.of[node]
    for index in range(cursor.index, sweep.labels.bounds[level - 1, source, 1 + is_launch]):
        label = sweep.labels.rows[index]
        if label.clock + gain > latest:
            break
        state.work += 2
        if is_launch:
            left = bits.without(bits.of(sweep.moves.launches[level, node]), memory(label))
            head.origin, head.away, head.state = node, 0.0, LAUNCHED
            head.aloft = network.opening[node].drain if network.opening[node].hovers else -math.inf
        elif bits.some(bits.both(memory(label), bits.only(node))) or label.aloft + leg > network.longest_aloft:
            continue
        else:
            left = bits.without(choices(label), bits.only(node))
            head.origin, head.away, head.aloft, head.state = label.origin, label.away + leg, label.aloft + leg, DRIVING
        remembered = bits.both(bits.either(memory(label), bits.only(source)), bits.of(sweep.neighbours[node]))
        head.clock, head.parent, head.node, head.flown = label.clock + gain, index, node, 0
        head.memory_low, head.memory_high = remembered
        set_choices(head, left)
        if bits.some(left) and _is_worth_keeping(sweep, head, source):
            cursor.index, cursor.clock = index + 1, head.clock
            return True
    return False


@inline
def _is_worth_keeping(sweep: Sweep, label: Record, source: int) -> bool:
    """Narrow its choices by the bound, and mark its move; or else by the labels that are together here already."""
    state, prices, left = sweep.state[0], sweep.prices, choices(label)
    if state.bounded:
        bucket = joins.facing(sweep.opposite, state.level, state.node, True)
        left, work = joins.hopeful(sweep.network, sweep.opposite, prices, bucket, label, _room(sweep, state.node))
        state.work += work
        if source == state.node:
            bits.include(sweep.marks.launches[state.level, source], left)
        elif bits.some(left):
            sweep.marks.legs[state.level, state.node, source] |= APART
    elif state.lands_early:
        behind = label.clock + sweep.network.least_closing - _soonest_met(sweep, memory(label), math.inf)
        rank = len(prices.falling) if behind < prices.falling[-1] else 0
        while rank < len(prices.falling) and prices.falling[rank] > behind:
            rank += 1
        left = bits.both(left, bits.of(prices.dearest[rank]))
    set_choices(label, left)
    return bits.some(left)


@inline
def _land(sweep: Sweep, level: int, label: Record) -> None:
    network, node = sweep.network, label.node
    end = network.closing[node]
    if end.hovers and label.aloft + end.drain > network.endurance:
        return
    if node == network.finish and label.origin == network.start and not network.depot_sorties:
        return
    left = bits.both(choices(label), bits.of(sweep.moves.landings[level, node]))
    while bits.some(left):
        customer, left = bits.pop(left)
        back = network.back[node, customer]
        if flown_out(network, label, customer) + back + end.drain > network.endurance:
            continue
        if network.battery < math.inf:
            flying, hovering = drains(network, label, customer)
            if (
                max(flying, hovering - back if end.hovers else 0.0) + network.back_drain[node, customer]
                > network.battery
            ):
                continue
        clock = (
            max(label.clock, drone_clock(network, label, customer) + back) + end.handling - sweep.prices.of[customer]
        )
        remembered = bits.both(bits.either(memory(label), bits.only(customer)), bits.of(sweep.neighbours[node]))
        if _is_hopeful(sweep, level, node, clock, remembered):
            if sweep.state[0].bounded:
                bits.include(sweep.marks.landings[level, node], bits.only(customer))
            _meet(sweep, clock, remembered, label.parent, customer)


@inline
def _strike_overtaken(sweep: Sweep, first: int) -> None:
    """A choice is of no use if a label that has its drone back is here as soon as this one could be."""
    state, rows, kept = sweep.state[0], sweep.labels.rows, first
    for index in range(first, state.used):
        label = rows[index]
        left = unseen = choices(label)
        while bits.some(unseen):
            customer, unseen = bits.pop(unseen)
            clock = label.clock + sweep.network.least_closing - sweep.prices.of[customer] + state.noise
            if _soonest_met(sweep, bits.either(memory(label), bits.only(customer)), clock) < math.inf:
                left = bits.without(left, bits.only(customer))
        if bits.some(left):
            set_choices(label, left)
            rows[kept] = label
            kept += 1
    state.used = kept
