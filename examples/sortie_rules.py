"""What a battery, a free driver and several customers a sortie each do to one instance.

python examples/sortie_rules.py [SECONDS]
"""

import sys

import harness

seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 1
basic = harness.load("gen-20-1", rules={"drones": 2, "launch_time": 1, "recovery_time": 1, "truck_service": 3})
variants = {
    "the basic problem": {},
    "a battery": {"battery": 2500, "power": 100},
    "a free driver": {"driver": "free"},
    "three customers a sortie": {"drone_stops": 3},
}

for title, rules in variants.items():
    result = harness.solve(basic.with_rules(**rules), time_limit=seconds)
    print(f"{title}: {result.status}, makespan {result.objective}, Dcus {result.plan.dcus}")
