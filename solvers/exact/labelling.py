"""A labelling pass: it makes all the labels of one direction that no other dominates, level by level.

The invariant: for each true plan within the target, and each beginning of it, some label costs no more, remembers
only customers that the plan has served, and can make all its further moves. So the cheapest whole label, plus all
the duals, is a lower bound. A heuristic pass gives this up for speed.
"""

from solvers.exact import bits
from solvers.exact.apart import extend_apart, strike_overtaken
from solvers.exact.labels import NO_LABEL
from solvers.exact.state import DONE, OUT_OF_LABELS, RUNNING, Labelling
from solvers.exact.together import add_to_front, extend_together
from solvers.kernels.compilation.jit import inline, kernel


@kernel
def advance(labelling: Labelling, work: int) -> None:
    """Fill buckets until about so much more work is done. Each label is compared with all others in its bucket."""
    state = labelling.state
    network = labelling.network
    nodes = len(network.out)
    until = state.work + work
    while state.status == RUNNING and state.work < until:
        bucket = labelling.labels.buckets[state.level, state.node]
        bucket.first_apart = bucket.first_together = bucket.end = state.used
        if state.node != network.finish or state.level == nodes or network.loops:
            _fill_bucket(labelling, state.level, state.node)
        state.node += 1
        if state.node == nodes:
            state.node = 0
            state.level += 1
        if state.level > state.last_level and state.status == RUNNING:
            state.status = DONE


@inline
def _fill_bucket(labelling: Labelling, level: int, node: int) -> None:
    state = labelling.state
    rows = labelling.labels.rows
    bucket = labelling.labels.buckets[level, node]
    state.front_size = state.groups = 0
    state.work += len(labelling.network.out) // 4 + 1
    if level > 1:
        extend_together(labelling, level, node)
        extend_apart(labelling, level, node)
    elif node == labelling.network.start:
        add_to_front(labelling, 0.0, bits.EMPTY, NO_LABEL, 0)
    if state.lands_early:
        strike_overtaken(labelling, bucket.first_apart)
    bucket.first_together = bucket.end = state.used
    if state.used + state.front_size > len(rows):
        state.status = OUT_OF_LABELS
        return
    for slot in range(state.front_size):
        rows[state.used + slot] = labelling.scratch.front[slot]
    state.used += state.front_size
    bucket.end = state.used
