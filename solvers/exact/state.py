"""What a sweep holds."""

from typing import NamedTuple

import numpy as np

from solvers.exact import bits
from solvers.exact.bits import Bits
from solvers.exact.joins import Opposite
from solvers.exact.labels import LABEL, Labels, Prices, memory
from solvers.exact.network import Moves, Network
from solvers.kernels.compilation.jit import Array, Record, inline
from solvers.kernels.routes.solution import record

MOST_AT_A_NODE = 200_000
RUNNING, DONE, OUT_OF_LABELS, OUT_OF_WORK = range(4)

STATE = record(
    "level node depth status used met work most_work"  # met: the labels in `front`
    " compared"  # all ones; or 0 in a blind sweep, where dominance does not look at the memory
    " is_rough"  # whether dominance overlooks endurance and battery, which also proves nothing
    " groups"  # of the present bucket
    " lands_early"  # whether a label that is together may dominate one that is apart
    " bounded",  # whether labels must join the opposite sweep's within the target, and mark their moves
    "target noise"  # the target less all prices; a difference of clocks that is only rounding
    " blur",  # if above 0, the width of the steps within which labels share the least of their times aloft
)
CURSOR = record("source index", "clock")
GROUP = record("memory_low memory_high first last")  # the labels of a bucket that are apart and have one memory


class Scratch(NamedTuple):
    """`front` has the present bucket's labels that are together, and `heads` the next one apart from each source."""

    front: Array
    heads: Array
    heap: Array
    groups: Array
    following: Array  # by a label's place in its bucket, the row of the next in its group


class Sweep(NamedTuple):
    network: Network
    moves: Moves
    neighbours: Array
    prices: Prices
    labels: Labels
    opposite: Opposite
    marks: Moves
    scratch: Scratch
    state: Array


def new_scratch(nodes: int) -> Scratch:
    groups, following = np.zeros(MOST_AT_A_NODE, GROUP), np.zeros(MOST_AT_A_NODE, np.int32)
    return Scratch(np.zeros(MOST_AT_A_NODE, LABEL), np.zeros(nodes, LABEL), np.zeros(nodes, CURSOR), groups, following)


@inline
def forgets_no_less(state: Record, label: Record, remembered: Bits) -> bool:
    extra = bits.without(memory(label), remembered)
    return bool((extra[0] | extra[1]) & state.compared == 0)
