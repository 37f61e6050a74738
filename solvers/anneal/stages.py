"""Which moves an instance gets in each cycle, and how they cool."""

from collections.abc import Set
from dataclasses import dataclass, replace
from typing import Literal

LONG_ROUTE = 150  # customers, from which one truck's route is rebuilt a stretch at a time
SMALL = 30  # customers, up to which every kind of move gets a whole cooling
BRED = range(15, 251)  # customers, for which one truck's orders are crossed
BRED_AFRESH = 50  # customers, up to which no earlier plan is a parent: it would soon take the population over
OUTLINED, OUTLINED_IF_FIXED = range(20, 301), 60  # customers; and the least, if the driver is not free


@dataclass(frozen=True)
class Stage:
    """One cooling. Temperatures are shares of the objective per customer.

    It ends after `moves` × customers² moves, or sooner when it has used `share` of the budget that is left.
    """

    kind: Literal["order", "breed", "outline", "rebuild", "strings"]
    hot: float
    cold: float
    moves: float
    share: float = 1.0


BY_ORDER = Stage("order", 0.75, 0.05, 300)
BY_BREEDING = Stage("breed", 0.12, 0.06, 1000)
BY_OUTLINE = Stage("outline", 1.0, 0.05, 60, 0.25)
BY_REBUILDING = Stage("rebuild", 0.5, 0.05, 15)
FILLING_IN = Stage("rebuild", 0.22, 0.03, 15)
AFTER_OUTLINE = Stage("rebuild", 0.45, 0.025, 15)
BY_STRINGS = Stage("strings", 1.5, 0.025, 150)
POLISHING = Stage("rebuild", 0.15, 0.02, 5)


def of(features: Set[str], customers: int, moves: str, *, is_grounded: bool) -> tuple[Stage, ...]:
    """Order moves are the faster, but know only one drone, a fixed driver, no windows and a sum for an objective.

    An instance is grounded if no drone may serve any of its customers.
    """
    by_cost, is_fleet, has_windows = "cost" in features, "trucks" in features, "windows" in features
    if moves == "auto" and is_grounded and by_cost and customers > SMALL and (is_fleet or has_windows):
        return (BY_STRINGS,)
    if has_windows or (is_fleet and not by_cost) or moves == "rebuild":
        return (BY_REBUILDING,)
    if moves == "order":
        return (BY_ORDER,)
    if "drones" in features:
        is_worth_it = customers in OUTLINED and ("driver" in features or customers >= OUTLINED_IF_FIXED)
        if is_worth_it and "drone_stops" not in features and not by_cost:
            return BY_OUTLINE, AFTER_OUTLINE
        shaping = (replace(BY_ORDER, share=0.3),) * (customers >= LONG_ROUTE)  # it finds the route's overall shape
        return *shaping, BY_REBUILDING
    if "drone_stops" in features:
        return replace(BY_ORDER, moves=30, share=0.3), BY_REBUILDING
    if "driver" in features:
        shaping_one = replace(BY_ORDER, moves=30, share=0.2)
        return (shaping_one, BY_REBUILDING, BY_REBUILDING) if customers <= SMALL else (shaping_one, FILLING_IN)
    beyond_orders = features & {"loops", "revisits", "sites"}
    if customers <= SMALL and (beyond_orders or is_fleet):
        return BY_ORDER, BY_REBUILDING
    is_bred = customers in BRED and not features & {"cost", "trucks", "route_limit", "truck_capacity", "closed_arcs"}
    founding = (replace(BY_ORDER, share=0.4),) * (is_bred and customers > BRED_AFRESH)
    main = BY_BREEDING if is_bred else BY_ORDER
    return (*founding, replace(main, share=0.85), POLISHING) if beyond_orders else (*founding, main)
