"""What a labelling pass holds."""

from typing import NamedTuple

import numpy as np

from solvers.exact import bits
from solvers.exact.bits import Bits
from solvers.exact.joins import Opposite
from solvers.exact.labels import Duals, Label, Labels
from solvers.exact.network import Moves, Network
from solvers.kernels.compilation.jit import inline
from solvers.kernels.compilation.records import Array, Record, Rows, rows

MOST_IN_A_BUCKET = 200_000
RUNNING, DONE, OUT_OF_LABELS, OUT_OF_WORK = range(4)  # a pass's `status`
WHOLE_MEMORY, NO_MEMORY = -1, 0  # the masks that dominance compares memories under: all ones, or all zeros


class PassState(Record):
    """The settings and the counters of a pass."""

    last_level: int  # at which it stops
    memory_mask: int  # WHOLE_MEMORY; or NO_MEMORY in a heuristic pass, which proves nothing
    is_rough: bool  # whether dominance overlooks endurance and battery, which also proves nothing
    lands_early: bool  # whether a label that is together may dominate one that is apart
    is_bounded: bool  # whether labels must join the opposite pass's within the target, and mark their moves
    target: float  # the most that a whole route's reduced cost may be
    noise: float  # a difference of costs that is only rounding
    aloft_step: float  # if above 0, times aloft are rounded down to its multiples where that lets a label dominate
    most_work: int  # after which it gives up
    status: int  # RUNNING, DONE, OUT_OF_LABELS or OUT_OF_WORK
    level: int  # of the present bucket
    node: int  # of the present bucket
    used: int  # rows of labels
    front_size: int  # the labels in `Scratch.front`
    groups: int  # those in `Scratch.groups`
    work: int  # so far; it counts comparisons, and so does not depend on the machine


class Cursor(Record):
    """How far the labels of one source node have been extended into the present bucket."""

    source: int
    row: int  # of the next label to extend
    cost: float  # of the source's head


class Group(Record):
    """The labels of the present bucket that are apart and have one memory."""

    memory_low: int  # the two words of that memory
    memory_high: int
    first: int  # the row of its first label
    last: int  # the row of its last


class Scratch(NamedTuple):
    """What a pass needs only for the present bucket."""

    front: Rows[Label]  # its labels that are together, by rising cost
    heads: Rows[Label]  # by source node, the next label that is apart
    heap: Rows[Cursor]  # the sources, by the cost of their heads
    groups: Rows[Group]
    next_in_group: Array  # by a label's place in its bucket, the row of the next in its group, or NO_LABEL


class Labelling(NamedTuple):
    """One pass in one direction."""

    network: Network
    moves: Moves  # those that it may make
    ng_sets: Array  # by node
    duals: Duals
    labels: Labels
    opposite: Opposite  # if it is bounded
    marks: Moves  # if it is bounded, the moves that it finds to be of use
    scratch: Scratch
    state: PassState


def new_scratch(nodes: int) -> Scratch:
    """Make scratch for a network of so many nodes."""
    return Scratch(
        front=rows(Label, MOST_IN_A_BUCKET),
        heads=rows(Label, nodes),
        heap=rows(Cursor, nodes),
        groups=rows(Group, MOST_IN_A_BUCKET),
        next_in_group=np.zeros(MOST_IN_A_BUCKET, np.int32),
    )


@inline
def is_within(state: PassState, memory: Bits, other: Bits) -> bool:
    """Say whether one memory is a subset of another, as it must be if its label is to dominate."""
    low, high = bits.without(memory, other)
    return (low | high) & state.memory_mask == 0


@inline
def room_at(labelling: Labelling, node: int) -> float:
    """Give what a label's cost and the opposite one's may add up to. Both have taken off this node's dual."""
    return float(labelling.state.target - labelling.duals.of[node])
