"""The paper's encoding: each customer gives points of its own colour, at itself and at nodes near it."""

import numpy as np

from harness.model import Instance, Plan
from solvers.kernels.fleet import record
from solvers.kernels.jit import Array
from solvers.kernels.problem import Problem

MAX_POINTS = 10_000
USUAL_MAX_POINTS = 3_000
PADDING = -1  # the colour of a point that means nothing

# Point 0 is the depot. It and its copies, which separate routes, have colour 0. A customer's colour is its node.
POINT = record("colour place")


def default_k(instance: Instance) -> int:
    """The paper's 7 and 10 up to 20 nodes. Beyond, 12 does better in a minute than its 15 and 20."""
    nodes = len(instance.nodes)
    usual = min(nodes, 10 if nodes <= 21 else 12)
    return min(usual, max(3, USUAL_MAX_POINTS // (nodes * (1 + instance.rules.loops))))


def most_points(instance: Instance, k: int | None) -> int:
    per_customer = min(k or default_k(instance), len(instance.nodes))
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
    """Edges between points that follow each other in good tours.

    LKH's own measure is of no use here, since most points have many others at distance 0.
    """
    own, places, colours = own_points(points), points["place"].tolist(), points["colour"].tolist()
    own[0] = 0
    by_colour: dict[int, list[int]] = {}
    by_place: dict[int, list[int]] = {}
    for index, (colour, place) in enumerate(zip(colours, places, strict=True)):
        by_colour.setdefault(colour, []).append(index)
        if colour > 0 and colour != place:
            by_place.setdefault(place, []).append(index)
    for place, guests in by_place.items():
        guests.sort(key=lambda index: problem.fly[place, colours[index]])
    edges = []
    for index, (colour, place) in enumerate(zip(colours, places, strict=True)):
        near = [own[node] for node in problem.near[place].tolist() if node in own]
        if colour in (place, PADDING):
            targets = near[:count] + by_place.get(place, [])[:count] + by_colour[colour][1:2]
            targets += by_colour[0][1:3] if colour == 0 or 0 in near[:count] else []
        else:
            targets = [own[place]] if place in own else near[:2]
            targets += [own[colour]]
            mates = sorted(
                (each for each in by_colour[colour][1:] if each != index),
                key=lambda each: problem.drive[place, places[each]],
            )
            targets += mates[:1]
        edges += [(index, target) for target in targets if target != index]
    return edges
