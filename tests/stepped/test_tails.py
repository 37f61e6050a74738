"""The exchange of two routes' tails."""

from hypothesis import given
from hypothesis import strategies as st

from harness import Plan
from solvers.anneal.ruin_recreate.tails import exchange_tails
from solvers.kernels.compilation.random import seeded
from solvers.kernels.problem.flat import flatten
from solvers.kernels.routes.edits import no_pending, settle_stale
from solvers.kernels.routes.plans import from_plan, to_plan
from tests.support import line, route

PROBLEM = flatten(line(*range(1, 10), trucks=2, drones=2, loops=True))
# Customers 3 and 9 are on loops from the end depot.
PLAN = Plan((route([0, 1, 2, 0], (0, 0, 4, 2), (0, 3, 3, 3)), route([0, 5, 6, 7, 0], (0, 1, 8, 2), (1, 4, 9, 4))))


@given(st.integers(0, 1000), st.integers(1, 9))
def test_it_loses_no_customer_and_no_depot(seed, customer):
    solution = from_plan(PROBLEM, PLAN)
    pending = no_pending(PROBLEM)
    exchange_tails(PROBLEM, solution, pending, seeded(seed), customer)
    settle_stale(PROBLEM, solution)
    routes = to_plan(solution).routes
    assert all(each.stops[0] == each.stops[-1] == 0 for each in routes)
    driven = [node for each in routes for node in each.stops[1:-1]]
    flown = [node for each in routes for sortie in each.sorties for node in sortie.customers]
    assert sorted([*driven, *flown, *pending.customers[: pending.state.count]]) == list(range(1, 10))
