"""Tours of the paper's encoding, written by hand."""

import numpy as np

from solvers.kernels.problem.flat import flatten
from solvers.lkh import bridge, encoding, reading


def laid_out(instance, tour, routes, start):
    """A context, and the points of a tour that is given as (colour, place). Every other point is parked."""
    problem = flatten(instance)
    points = encoding.encode(problem, len(instance.nodes), routes)
    left = dict(enumerate(points.tolist()))
    order = []
    for point in [(0, 0), *tour]:
        order.append(next(index for index, each in left.items() if each == point))
        del left[order[-1]]
    return reading.create(problem, points, bridge.new_link(start)), np.array([*order, *left])
