"""Tiny instances under random rules."""

import random

from hypothesis import strategies as st

from harness.model import Instance, Node, Rules

ALL = ("loops", "revisits", "sites", "windows", "drones", "trucks", "limits")


def random_instance(seed, most_customers=4, allowed=ALL, fewest_customers=1):
    """Whole coordinates and times make ties and exactly met limits common."""
    draw = random.Random(seed)

    def sometimes(chance, *values, default=None, feature=None):
        return draw.choice(values) if draw.random() < chance and feature in (None, *allowed) else default

    def window():
        opens = draw.choice([0, 0, 8, 20])
        return (opens, opens + draw.choice([15, 30, 60]))

    windows = sometimes(0.25, True, feature="windows")
    nodes = [Node(5, 5, window=sometimes(0.2, (0, 70), (3, 90)) if windows else None)]
    for _ in range(draw.randint(fewest_customers, most_customers)):
        details = {
            "demand": draw.randint(0, 5),
            "service": sometimes(0.1, 0, 3),
            "drone": draw.random() > 0.15,
        }
        nodes.append(
            Node(
                draw.randint(0, 12),
                draw.randint(0, 12),
                **details,
                window=window() if windows and draw.random() < 0.6 else None,
            )
        )
    if sometimes(0.12, True, feature="sites"):
        nodes.append(Node(draw.randint(0, 12), draw.randint(0, 12), site=True))
    rules = Rules(
        objective=sometimes(0.35, "cost", default="makespan"),
        trucks=sometimes(0.35, 2, None, default=1, feature="trucks"),
        drones=sometimes(0.4, 0, 2, 2, 3, default=1, feature="drones"),
        drone_speed=draw.choice([0.8, 1.5, 2]),
        truck_metric=sometimes(0.3, "manhattan", default="euclidean"),
        decimals=sometimes(0.3, 0, 1),
        drone_cost=draw.choice([0.1, 0.5]),
        launch_time=sometimes(0.4, 1, 2, default=0),
        recovery_time=sometimes(0.4, 1, 1.5, default=0),
        depot_launch_free=draw.random() < 0.5,
        truck_service=sometimes(0.3, 2, default=0),
        drone_service=sometimes(0.3, 1, default=0),
        endurance=sometimes(0.5, 8, 12, 18),
        endurance_includes_launch=draw.random() < 0.5,
        hover=draw.choice(["counted", "free", "free-at-depot"]),
        drone_payload=sometimes(0.25, 3),
        truck_capacity=sometimes(0.25, 6, 10, feature="limits"),
        route_limit=sometimes(0.2, 25, 40, feature="limits"),
        loops=sometimes(0.2, True, default=False, feature="loops"),
        revisits=sometimes(0.15, True, default=False, feature="revisits"),
        depot_sorties=draw.random() < 0.3,
    )
    matrices = {}
    if draw.random() < 0.2:  # asymmetric, and with no triangle inequality
        matrices = {
            name: [[draw.randint(0, 12) for _ in nodes] for _ in nodes] for name in ("truck_time", "drone_time")
        }
    return Instance(nodes, rules, name=f"random-{seed}", matrices=matrices)


def instances(*arguments, **options):
    return st.integers(0, 10**9).map(lambda seed: random_instance(seed, *arguments, **options))
