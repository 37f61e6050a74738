"""Which moves an instance gets in each cycle, and how they cool."""

from dataclasses import dataclass, replace
from typing import Literal

from solvers.kernels.problem import Problem

LONG_ROUTE = 150  # customers, from which one truck's route is rebuilt a stretch at a time
SMALL = 30  # customers, up to which every kind of move gets a whole cooling
OUTLINED = range(20, 301)  # customers


@dataclass(frozen=True)
class Stage:
    """One cooling. Temperatures are shares of the objective per customer.

    It ends after `moves` × customers² moves, or sooner when it has used `share` of the budget that is left.
    """

    kind: Literal["order", "outline", "rebuild"]
    hot: float
    cold: float
    moves: float
    share: float = 1.0


BY_ORDER = Stage("order", 0.75, 0.05, 300)
BY_OUTLINE = Stage("outline", 1.0, 0.05, 60, 0.25)
BY_REBUILDING = Stage("rebuild", 0.5, 0.05, 15)
FILLING_IN = Stage("rebuild", 0.22, 0.03, 15)
POLISHING = Stage("rebuild", 0.15, 0.02, 5)


def of(problem: Problem, moves: str) -> tuple[Stage, ...]:
    """Order moves are the faster, but know only one drone, a fixed driver, no windows and a sum for an objective."""
    customers = len(problem.customers)
    if problem.windows or not (problem.by_cost or problem.trucks == 1) or moves == "rebuild":
        return (BY_REBUILDING,)
    if moves == "order":
        return (BY_ORDER,)
    if problem.drones > 1:
        if problem.free_driver and problem.drone_stops == 1 and not problem.by_cost and customers in OUTLINED:
            return BY_OUTLINE, FILLING_IN
        shaping = (replace(BY_ORDER, share=0.3),) * (customers >= LONG_ROUTE)  # it finds the route's overall shape
        return *shaping, BY_REBUILDING
    if problem.drone_stops > 1:
        return replace(BY_ORDER, moves=30, share=0.3), BY_REBUILDING
    if problem.free_driver:
        shaping_one = replace(BY_ORDER, moves=30, share=0.2)
        return (shaping_one, BY_REBUILDING, BY_REBUILDING) if customers <= SMALL else (shaping_one, FILLING_IN)
    beyond_orders = problem.loops or problem.revisits or problem.sites
    if customers <= SMALL and (beyond_orders or problem.trucks > 1):
        return BY_ORDER, BY_REBUILDING
    return (replace(BY_ORDER, share=0.85), POLISHING) if beyond_orders else (BY_ORDER,)
