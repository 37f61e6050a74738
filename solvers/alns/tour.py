"""The start of a large instance. Local iterations cannot reshape a long route, so its tour is shortened first."""

from harness.model import Plan, Route
from solvers.kernels.compilation.random import seeded
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.giant_tour import annealing as order
from solvers.kernels.problem.flat import Problem, symmetric
from solvers.kernels.routes import solution as fleets
from solvers.kernels.routes.edits import measure, settle_all
from solvers.kernels.routes.solution import Fleet

SHARE = 0.15  # of a time limit, at most
MOVES = 4000  # for each customer, at most
MOVES_IF_COUNTED = 20  # for each iteration of a budget, at most
HOT, COLD = 0.3, 0.04  # temperatures, as shares of the tour's length per customer
_SLICE = 2000


def shortened(problem: Problem, fleet: Fleet, pacer: Pacer) -> Fleet:
    """One truck's route after annealing with no drones. A fleet's, or one with windows, stays as it is."""
    length, excess = measure(problem, fleet)
    if problem.trucks > 1 or problem.windows or excess > 0:
        return fleet
    grounded = problem._replace(nodes=problem.nodes.copy())
    grounded.nodes["eligible"] = False
    stops = fleet.stops["node"][0, : fleet.routes["size"][0]].tolist()
    tour = order.from_nodes(grounded, stops, seeded(pacer.run.seed), reversible=symmetric(problem))
    order.resplit(grounded, tour)
    order.anneal(grounded, tour, 0)
    most = MOVES * len(problem.customers)
    if pacer.run.iterations:
        most = min(most, MOVES_IF_COUNTED * pacer.run.iterations)
    for done in range(0, most, _SLICE):
        if (cooled := max(done / most, pacer.progress / SHARE)) >= 1:
            break
        tour.state["temperature"] = HOT * (COLD / HOT) ** cooled * length / len(problem.customers)
        order.anneal(grounded, tour, _SLICE)
    if tour.state["best"][0] >= length:
        return fleet
    fleet = fleets.from_plan(problem, Plan((Route(tuple(tour.best["node"].tolist())),)))
    settle_all(problem, fleet)
    return fleet
