"""Draws the picture of each problem for the manual: python docs/pictures/draw.py"""

from pathlib import Path

import harness

PLACES = [(30, 22), (12, 30), (6, 14), (20, 6), (34, 4), (48, 10), (58, 20), (52, 36), (40, 32), (26, 40), (22, 20)]
RULES = {
    "fstsp": {},
    "tspd": {"drone_speed": 5},
    "tspmd": {"drones": 3},
    "vrpd": {"truck_capacity": 5, "drone_cost": 0.2},
    "pdstsp": {"depot_drones": 2, "drone_speed": 1},
    "pdsvrp": {"depot_drones": 2, "truck_capacity": 4, "drone_cost": 0.1, "endurance": 19},
}

town = harness.Instance(
    [harness.Node(x, y, demand=1 if number else 0) for number, (x, y) in enumerate(PLACES)],
    harness.Rules(drone_speed=2),
)
path = Path(__file__).with_name("town.json")
harness.save(town, path)
for problem, rules in RULES.items():
    instance = harness.load(path, problem, rules)
    plan = harness.solve(instance, "anneal", iterations=1_000_000).plan
    harness.plot(instance, plan, title=problem).savefig(path.with_name(f"{problem}.png"), dpi=110)
path.unlink()
