"""The paper's first extension: poi-20-1 with loops, revisits and sites.

    python examples/loops_and_sites.py [SECONDS]

The paper does not list its sites, so these are nine on a grid.
"""

import sys
from dataclasses import replace

import harness

seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 10
basic = harness.load("poi-20-1")
sites = [harness.Node(x, y, site=True) for x in (10, 25, 40) for y in (10, 25, 40)]
extended = replace(basic, nodes=[*basic.nodes, *sites]).with_rules(loops=True, revisits=True)

for title, instance in (("basic FSTSP", basic), ("loops and sites", extended)):
    for solver in ("lkh-paper", "lkh", "anneal"):
        result = harness.solve(instance, solver, time_limit=seconds)
        print(f"{title}, {solver}: {result.status}, makespan {result.objective}")
