"""Finds each name on a map a place where it covers no other name and no node. All lengths are in points."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from harness.drawing import lettering
from harness.model.geometry import Matrix

_MARKER = 3.5  # half the side of the square that is kept free round a node
_DISTANCES = (_MARKER + 0.5, _MARKER + 4)
_SIDES = ((1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))  # of its node, the most usual first


class Label(NamedTuple):
    """A text, with the middle of its place."""

    node: int
    text: str
    x: float
    y: float


def place(nodes: Matrix, texts: Mapping[int, Sequence[str]], frame: Matrix, lines: Matrix) -> list[Label]:
    """Give each node the first of its `texts` that has room, on the side where it crosses the fewest lines.

    `frame` is the map's left, bottom, right and top. `lines` has points along all its lines.
    """
    taken = np.hstack([nodes - _MARKER, nodes + _MARKER])
    labels = []
    for node, choices in texts.items():
        for text in choices:
            boxes = _boxes_round(nodes[node], text)
            is_inside = np.all((boxes[:, :2] >= frame[:2]) & (boxes[:, 2:] <= frame[2:]), axis=1)
            free = boxes[is_inside & (_overlaps(boxes, taken) == 0)]
            if len(free):
                box = free[_overlaps(free, np.hstack([lines, lines])).argmin()]
                taken = np.vstack([taken, box])
                labels.append(Label(node, text, (box[0] + box[2]) / 2, (box[1] + box[3]) / 2))
                break
    return labels


def _boxes_round(node: Matrix, text: str) -> Matrix:
    """The places that a text could take beside a node: a row of left, bottom, right and top for each."""
    half = np.array([lettering.width_of(text, lettering.SMALL) + 1, lettering.height_of(text, lettering.SMALL)]) / 2
    middles = np.vstack([node + np.array(_SIDES) * (half + distance) for distance in _DISTANCES])
    return np.hstack([middles - half, middles + half])


def _overlaps(boxes: Matrix, others: Matrix) -> Matrix:
    """For each box, how many of the others it overlaps."""
    starts_before_their_end = np.all(boxes[:, None, :2] < others[None, :, 2:], axis=2)
    ends_after_their_start = np.all(boxes[:, None, 2:] > others[None, :, :2], axis=2)
    return np.asarray((starts_before_their_end & ends_after_their_start).sum(axis=1))
