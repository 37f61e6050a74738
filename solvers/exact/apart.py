"""The labels of the present bucket whose drone is away, and their landings here."""

import math

from solvers.exact import bits, joins
from solvers.exact.dominance import survives
from solvers.exact.labels import (
    DRIVING,
    LAUNCHED,
    Label,
    choices,
    drains,
    drone_cost,
    endurance_used,
    memory,
    memory_after,
    set_choices,
)
from solvers.exact.network import APART, Network
from solvers.exact.state import OUT_OF_LABELS, OUT_OF_WORK, Cursor, Labelling, room_at
from solvers.exact.together import add_to_front, is_hopeful, least_in_front
from solvers.kernels.compilation.jit import inline
from solvers.kernels.compilation.records import Rows


@inline
def extend_apart(labelling: Labelling, level: int, node: int) -> None:
    """Make the labels that are apart here, by rising cost: a merge of those from each source node."""
    state = labelling.state
    heap = labelling.scratch.heap
    rows = labelling.labels.rows
    first = state.used
    dearest = _dearest_of_use(labelling, level, node)
    if dearest == -math.inf:
        return
    sources = _fill_heap(labelling, level, node, dearest)
    while sources > 0:
        if state.used == min(len(rows), first + len(labelling.scratch.next_in_group)):
            state.status = OUT_OF_LABELS
            return
        if state.work > state.most_work:
            state.status = OUT_OF_WORK
            return
        label = labelling.scratch.heads[heap[0].source]
        if survives(labelling, label, first):
            rows[state.used] = label
            state.used += 1
            if label.phase == DRIVING:
                _land(labelling, level, label)
        if not _next_head(labelling, heap[0], dearest):
            sources -= 1
            heap[0] = heap[sources]
        _sift_down(heap, 0, sources)


@inline
def _dearest_of_use(labelling: Labelling, level: int, node: int) -> float:
    """Give a cost above which no label that is apart can be of use, whatever its memory and its choices."""
    highest_dual: float = labelling.duals.falling[0]
    if labelling.state.is_bounded:
        bucket = joins.facing(labelling.opposite, level, node, True)
        return room_at(labelling, node) - joins.least_completion(labelling.opposite, bucket, highest_dual)
    if labelling.state.lands_early:
        return least_in_front(labelling, bits.EMPTY, math.inf) + highest_dual - labelling.network.least_closing
    return math.inf


@inline
def _fill_heap(labelling: Labelling, level: int, node: int, dearest: float) -> int:
    """Put each source that has a label to give on the heap, and count them. The node itself gives its launches."""
    heap = labelling.scratch.heap
    count = 0
    for source in range(len(heap)):
        if source == node or labelling.moves.legs[level, node, source] & APART:
            before = labelling.labels.buckets[level - 1, source]
            heap[count].source = source
            heap[count].row = before.first_together if source == node else before.first_apart
            if _next_head(labelling, heap[count], dearest):
                count += 1
    for slot in range(count // 2 - 1, -1, -1):
        _sift_down(heap, slot, count)
    return count


@inline
def _sift_down(heap: Rows[Cursor], slot: int, count: int) -> None:
    source = heap[slot].source
    row = heap[slot].row
    cost = heap[slot].cost
    while 2 * slot + 1 < count:
        child = 2 * slot + 1
        if child + 1 < count and heap[child + 1].cost < heap[child].cost:
            child += 1
        if heap[child].cost >= cost:
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot].source = source
    heap[slot].row = row
    heap[slot].cost = cost


@inline
def _next_head(labelling: Labelling, cursor: Cursor, dearest: float) -> bool:
    """Extend a source's labels until one has a choice left, and hold that as its head. Say whether there was one."""
    network = labelling.network
    state = labelling.state
    node = state.node
    source = cursor.source
    head = labelling.scratch.heads[source]
    before = labelling.labels.buckets[state.level - 1, source]
    opening = network.opening[node]
    leg = network.drive_to[node, source]
    is_launch = source == node
    added = opening.handling if is_launch else leg - labelling.duals.of[node]
    for row in range(cursor.row, before.end if is_launch else before.first_together):
        label = labelling.labels.rows[row]
        if label.cost + added > dearest:
            break
        state.work += 2
        if is_launch:
            left = bits.without(bits.of(labelling.moves.launches[state.level, node]), memory(label))
            head.phase = LAUNCHED
            head.origin = node
            head.away = 0.0
            head.aloft = opening.counted if opening.hovers else -math.inf
        elif bits.has(memory(label), node) or label.aloft + leg > network.longest_aloft:
            continue
        else:
            left = bits.without(choices(label), bits.only(node))
            head.phase = DRIVING
            head.origin = label.origin
            head.away = label.away + leg
            head.aloft = label.aloft + leg
        head.cost = label.cost + added
        head.memory_low, head.memory_high = memory_after(label, source, bits.of(labelling.ng_sets[node]))
        set_choices(head, left)
        head.parent = row
        head.node = node
        head.flown = 0
        if bits.some(left) and _is_worth_keeping(labelling, head, source):
            cursor.row = row + 1
            cursor.cost = head.cost
            return True
    return False


@inline
def _is_worth_keeping(labelling: Labelling, label: Label, source: int) -> bool:
    """Narrow a label's choices by the completion bound, and mark its move; or else by the labels in the front."""
    state = labelling.state
    duals = labelling.duals
    left = choices(label)
    if state.is_bounded:
        bucket = joins.facing(labelling.opposite, state.level, state.node, True)
        room = room_at(labelling, state.node)
        left, work = joins.hopeful_choices(labelling.network, labelling.opposite, duals, bucket, label, room)
        state.work += work
        if source == state.node:
            bits.include(labelling.marks.launches[state.level, source], left)
        elif bits.some(left):
            labelling.marks.legs[state.level, state.node, source] |= APART
    elif state.lands_early:
        # Only a customer whose dual makes up for how far this label is behind the front is worth flying to.
        behind = label.cost + labelling.network.least_closing - least_in_front(labelling, memory(label), math.inf)
        high_enough = len(duals.falling) if behind < duals.falling[-1] else 0
        while high_enough < len(duals.falling) and duals.falling[high_enough] > behind:
            high_enough += 1
        left = bits.both(left, bits.of(duals.highest[high_enough]))
    set_choices(label, left)
    return bits.some(left)


@inline
def _land(labelling: Labelling, level: int, label: Label) -> None:
    """End a label's sortie here, with each of its choices in turn."""
    network = labelling.network
    node = label.node
    closing = network.closing[node]
    if closing.hovers and label.aloft + closing.counted > network.endurance:
        return
    if node == network.finish and label.origin == network.start and not network.depot_sorties:
        return
    left = bits.both(choices(label), bits.of(labelling.moves.landings[level, node]))
    while bits.some(left):
        customer, left = bits.pop(left)
        if not _can_fly_back(network, label, customer):
            continue
        by_drone = drone_cost(network, label, customer) + network.back[node, customer]
        cost = max(label.cost, by_drone) + closing.handling - labelling.duals.of[customer]
        remembered = memory_after(label, customer, bits.of(labelling.ng_sets[node]))
        if is_hopeful(labelling, level, node, cost, remembered):
            if labelling.state.is_bounded:
                bits.include(labelling.marks.landings[level, node], bits.only(customer))
            add_to_front(labelling, cost, remembered, label.parent, customer)


@inline
def _can_fly_back(network: Network, label: Label, customer: int) -> bool:
    """Say whether endurance and battery let the drone get from this customer to the label's node."""
    closing = network.closing[label.node]
    back = network.back[label.node, customer]
    if endurance_used(network, label, customer) + back + closing.counted > network.endurance:
        return False
    if network.battery == math.inf:
        return True
    flying, hovering = drains(network, label, customer)
    before_the_way_back = max(flying, hovering - back if closing.hovers else 0.0)
    return bool(before_the_way_back + network.back_drain[label.node, customer] <= network.battery)


@inline
def strike_overtaken(labelling: Labelling, first: int) -> None:
    """Strike each choice for which a label that has its drone back is here as cheaply as this one could be."""
    state = labelling.state
    rows = labelling.labels.rows
    kept = first
    for row in range(first, state.used):
        label = rows[row]
        left = unseen = choices(label)
        while bits.some(unseen):
            customer, unseen = bits.pop(unseen)
            cost = label.cost + labelling.network.least_closing - labelling.duals.of[customer] + state.noise
            if least_in_front(labelling, bits.either(memory(label), bits.only(customer)), cost) < math.inf:
                left = bits.without(left, bits.only(customer))
        if bits.some(left):
            set_choices(label, left)
            rows[kept] = label
            kept += 1
    state.used = kept
