"""Proven optima for one truck with several drones, at least makespan. The method is our own.

The more drones there are, the fewer stops the truck makes. So the search lists every route that could end within a
*limit*, and refutes each. If it refutes them all, the optimum is above the limit. README.md explains why each
step is valid.

Read the files in this order.

1. `search`: passes at rising limits.
2. `ticks`: the instance in whole numbers, rounded so that every refutation holds for the true times.
3. `tree`: the branch and bound that builds routes by insertion. It prunes a `partial_route` by its `drone_time`.
4. `full_route`: a route and its possible sorties, in terms of delays. `boxes` branches on the truck's delays.
5. A box is refuted by `duals`, which need `earnings` and `simplex`, or else by the search for a `cover`.
   `splitting` chooses where to split any other.
6. `sequencing`: every order of the driver's work on one route, for the rules that ticks only relax.
"""

MOST_NODES = 63  # a set of customers is one 64-bit integer
