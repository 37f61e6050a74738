"""A solution as a giant tour: one order of all the customers, with a depot wherever a route ends.

A *split* picks the best sorties that keep that order. It is exact and quick, but it knows only one drone on each truck
and no windows. `anneal`, `hga`, `lkh-split` and `exact` search on giant tours. Read the files in this order.

1. `split`: the split for one customer a sortie. `multi_drop_split` allows several, `loop_split` allows loops, and
   `timed_split` keeps a route limit at least cost.
2. `tour`: a giant tour that carries its split.
3. `moves`: the moves, each written as the pieces into which it cuts the tour.
4. `rejoining`: what a move changes, from a split of only the few positions round each joint.
5. `annealing`: the loop that tries moves and accepts some.
"""
