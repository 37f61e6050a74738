"""The compiled pieces that several solvers share. They are private: no release promises to keep them.

There are seven packages. Each uses only those above it in this list, so read them from the top.

1. `compilation`: how a function becomes a kernel, how a record is declared, and random numbers.
2. `problem`: the instance as flat arrays, and what one flight takes.
3. `routes`: a solution as routes with sorties. It schedules them, edits them and prices insertions.
4. `measures`: what such a solution is worth under any measures, and the true price of an insertion.
5. `giant_tour`: a solution as one order of all customers, with the split that turns it into routes.
6. `control`: what steers a search from Python: the clock, the cooling schedule and the segment driver.
7. `parallel`: a search of its own, with lighter routes, for trucks whose drones all fly from the depot.

`rule_groups` has no kernel. It names the rules that several solvers support.
"""
