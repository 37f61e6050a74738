"""Proven optima at least cost, for any number of trucks with one drone each. The method is our own.

It is branch-cut-and-price. A column is one *operation*: a path of the truck, with one customer flown between its ends,
or else one plain arc. README.md in this folder explains why each step is valid.

Read the files in this order.

1. `search`: the tree. `relaxation`: the columns and cuts of one of its nodes.
2. `costs`: the instance as prices and times. `operations`: the columns. `plans`: from columns to plans, and back.
3. `features`: what a column does, as numbers. `rows` and `shifts`: the conditions on those. `cuts`: the others.
4. `master`: the LP. `duals`: what its duals prove. `pricing`: the search for columns.
5. `min_cuts` and `chains` find the sets of customers to cut or to branch on. `branching`: how a node is split.
"""

MOST_NODES = 255  # with the end depot, a node's number fits into a byte

# The measures that add up over a route's operations.
ADDITIVE = (
    "cost",
    "truck_distance",
    "drone_distance",
    "trucks_used",
    "sorties",
    "dcus",
    "duration",
    "truck_wait",
    "drone_wait",
)
