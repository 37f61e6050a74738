"""The paper's encoding: each customer gives points of its own colour, at itself and at nodes near it."""

import numpy as np

from harness.model import Instance, Plan
from solvers.kernels.compilation.jit import Array
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import record

MAX_POINTS = 10_000
USUAL_MAX_POINTS = 3_000
PADDING = -1  # the colour of a point that means nothing

# Point 0 is the depot. It and its copies, which separate routes, have colour 0. A customer's colour is its node.
POINT = record("colour place")


def default_k(instance: Instance, *, is_stock: bool = False) -> int:
    """Parked points cost our trials little, and a far landing needs its point. A stock LKH scans them all."""
    nodes = len(instance.nodes)
    usual = 24 if not is_stock else 10 if nodes <= 21 else 12
    return min(nodes, usual, max(3, USUAL_MAX_POINTS // (nodes * (1 + instance.rules.loops))))


def papers_k(instance: Instance) -> int:
    """Xu and Carlsson take 7 for 7 nodes, 10 for 10 to 21 nodes, 15 for 30 nodes and 20 for 40."""
    nodes = len(instance.nodes)
    if nodes <= 21:
        return min(nodes, 10)
    return 15 if nodes <= 31 else 20


def most_points(instance: Instance, k: int) -> int:
    """For one truck, if every customer may be flown to."""
    per_customer = min(k, len(instance.nodes))
    return len(instance.customers) * (1 + (per_customer - 1) * (1 + instance.rules.loops)) + 1


def route_count(problem: Problem, start: Plan) -> int:
    """Under makespan every truck helps. At least cost, two more than the start needs leave room enough."""
    return min(problem.trucks, len(start.routes) + 2) if problem.by_cost else problem.trucks


def encode(problem: Problem, k: int, routes: int, at_least: int = 0) -> Array:
    """The points: the depot, each customer's own point followed by its others, then the depot copies."""
    points = [(0, 0)]
    for customer in problem.customers.tolist():
        points.append((customer, customer))
        if problem.nodes["eligible"][customer]:
            order = np.argsort(problem.fly[customer], kind="stable")
            for place in order[order != customer][: k - 1].tolist():
                points += [(customer, place)] * (2 if problem.loops else 1)
    points += [(0, 0)] * (routes - 1)
    return np.array(points + [(PADDING, 0)] * (at_least - len(points)), POINT)


def own_points(points: Array) -> dict[int, int]:
    """For each customer, the number of its point at its own place."""
    own = np.flatnonzero((points["colour"] == points["place"]) & (points["colour"] > 0))
    return dict(zip(points["colour"][own].tolist(), own.tolist(), strict=True))


def truck_tour(points: Array, start: Plan) -> list[int]:
    """The tour that reads as a truck-only plan; all other points are parked behind it, colour by colour."""
    own, copies = own_points(points), np.flatnonzero(points["colour"] == 0).tolist()
    tour = []
    for copy, route in zip(copies, start.routes, strict=False):
        tour += [copy, *(own[node] for node in route.stops[1:-1])]
    used = set(tour)
    return tour + [index for index in range(len(points)) if index not in used]


def candidate_edges(problem: Problem, points: Array, count: int) -> list[tuple[int, int]]:
    """For points without guests: edges to the nearest nodes, and near the depot to two of its copies as well."""
    own, colours = own_points(points) | {0: 0}, points["colour"]
    copies, padding = np.flatnonzero(colours == 0)[1:3].tolist(), np.flatnonzero(colours == PADDING)[1:2].tolist()
    edges = []
    for index, (colour, place) in enumerate(points.tolist()):
        near = [own[node] for node in problem.near[place].tolist() if node in own][:count]
        alike = copies[:1] if colour == 0 else padding if colour == PADDING else []
        targets = near + alike + (copies if colour == 0 or 0 in near else [])
        edges += [(index, target) for target in targets if target != index]
    return edges
