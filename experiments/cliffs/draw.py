"""Draws the instances of the sweep for cliffs: python experiments/cliffs/draw.py FOLDER

Each kind of rules comes at each size, on a square of 50 × 50, with its customers spread evenly and in clusters.
"""

import random
import sys
from pathlib import Path

import harness
from harness import Instance, Node
from harness.sets.distributions import DISTRIBUTIONS

# Between two of these lie the sizes at which `anneal` changes its engines: 8, 15, 30, 50, 150, 200, and about 1,200.
SIZES = (8, 10, 30, 31, 50, 100, 150, 300, 1000, 2000)

HANDLING = {"launch_time": 1, "recovery_time": 1, "truck_service": 3, "endurance": 30}
AT_LEAST_COST = {"objective": "cost", "trucks": None, "drone_cost": 0.1, "truck_capacity": 120}
KINDS = {
    "one": {},
    "returns": {"loops": True, "revisits": True, "depot_sorties": True},
    "two": {"drones": 2, **HANDLING},
    "five": {"drones": 5},
    "free": {"drones": 4, "driver": "free", **HANDLING},
    "multi": {"drones": 2, "drone_stops": 3, "endurance": 30},
    "fleet": {"trucks": 5, "drones": 2, **HANDLING},
    "cost": {**AT_LEAST_COST, **HANDLING, "route_limit": 240, "drone_payload": 7},
    "windows": {**AT_LEAST_COST, **HANDLING, "drones": 2},
    "grounded": {**AT_LEAST_COST, "truck_service": 3, "drones": 0},
    "mixed": {"depot_drones": 3, "endurance": 40},
    "depot": {"drones": 0, "depot_drones": 3},
}
WITH_WINDOWS = ("windows", "grounded")


def drawn(kind: str, spread: str, customers: int, number: int = 1) -> Instance:
    """The depot is in the middle. A window is an hour long."""
    draw = random.Random(f"{spread} {customers} {number}").random
    nodes = [Node(25, 25)]
    for x, y in DISTRIBUTIONS[spread](customers + 1, draw)[1:]:
        demand = 1 + int(9 * draw())
        opens = 40 + int(260 * draw())
        nodes.append(Node(x / 2, y / 2, demand=demand, window=(opens, opens + 60) if kind in WITH_WINDOWS else None))
    instance = Instance(nodes, name=f"{kind}-{spread}-{customers}-{number}")
    return instance.with_rules(**({} if kind == "grounded" else {"drone_speed": 2}), **KINDS[kind])


if __name__ == "__main__":
    for kind in KINDS:
        for spread in ("uniform", "clustered"):
            for size in SIZES:
                each = drawn(kind, spread, size)
                harness.save(each, Path(sys.argv[1], f"{each.name}.json"))
