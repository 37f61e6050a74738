"""Parts for your own heuristic: the best split of a giant tour. This package is public.

Many methods search over orders of the customers, and let a *split* decide which of them the drone serves. `split`
gives the best plan for one order. `Splitter` gives its objective, fast enough for the inner loop of a search.
docs/own-solver.md has a whole heuristic that is built on them.

The code is in `splitting`, and `stored` keeps the cost of a call low. It is compiled when this package is imported,
so never on a solver's clock.
"""

from solvers.toolkit.splitting import SUPPORTS, Splitter, split

__all__ = ["SUPPORTS", "Splitter", "split"]
