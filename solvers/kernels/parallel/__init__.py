"""A fast search for trucks that work in parallel with the depot's drones: the PDSTSP, and its fleet form.

It is for trucks that carry no drones, without windows, and for trips to one customer each. A trip then takes the same
time whenever it is flown, so the drones are only bins to pack. The method follows the idea of Nguyen, Dang, Hà and
Pham 2022, who apply SISR to this problem. The Lagrangian price, the packing and the 3-opt moves are our own additions.

Read the files in this order.

1. `state`: the routes as linked lists, and how a move is undone.
2. `value`: what is annealed, with a price on the drones' time. `prices` steers it.
3. `sisr`: a move removes strings of stops and some flown customers, and puts them back greedily.
4. `packing`: sharing the trips among the drones. `three_opt`: moves that change a route's overall shape.
5. `search`: the Python side. `anneal` uses it, and so does `cpsat` for its first plan.
"""
