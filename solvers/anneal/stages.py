"""Which stages an instance gets in each cycle, and how they cool."""

from collections.abc import Set
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from solvers.kernels.control.cooling import Cooling
from solvers.kernels.control.segment_driver import LONG_ROUTE

# These are numbers of customers.
TINY = 8  # up to here, the search with every rule is fast enough, and its blind moves reach more plans
SMALL = 30  # up to here, every kind of move gets a whole cooling
MEMETIC_SIZES = range(15, 251)
MEMETIC_AFRESH = 50  # up to here no earlier plan is a parent, as it would soon take the population over
PACKING_SIZES = range(TINY + 1, 26)
SURROGATE_SIZES = range(20, 301)
SURROGATE_IF_FIXED = 60  # the least for the surrogate route, if the driver is not free

Kind = Literal["giant_tour", "memetic", "surrogate", "rebuild", "sisr", "time_warp", "parallel", "with_trips"]


@dataclass(frozen=True)
class Stage:
    """One cooling with one kind of move. It ends when its moves or its share of the budget are used up."""

    kind: Kind
    cooling: Cooling  # in shares of the objective per customer
    moves: float  # times customers²
    share: float = 1.0  # of the budget that is left
    packs: bool = False  # whether ruin and recreate has the habits that keep several drones busy
    is_from_the_best: bool = False  # whether it works on the best solution so far, and on its objective alone


GIANT_TOUR = Stage("giant_tour", Cooling(0.75, 0.05), moves=300)
MEMETIC = Stage("memetic", Cooling(0.12, 0.06), moves=1000)
SURROGATE = Stage("surrogate", Cooling(1.0, 0.05), moves=60, share=0.25)
SISR = Stage("sisr", Cooling(1.5, 0.025), moves=150)
TIME_WARP = Stage("time_warp", Cooling(0.55, 0.2), moves=250, share=0.4)
REBUILD = Stage("rebuild", Cooling(0.5, 0.05), moves=15)
# These three rebuild a plan whose overall shape an earlier stage has found, and so start colder.
AFTER_SURROGATE = Stage("rebuild", Cooling(0.45, 0.025), moves=15)
AFTER_GIANT_TOUR = Stage("rebuild", Cooling(0.22, 0.03), moves=15)
POLISH = Stage("rebuild", Cooling(0.15, 0.02), moves=5)
# These are for a short route with several drones. Many short coolings find its best shape sooner than a few long ones.
PACK = Stage("rebuild", Cooling(0.7, 0.06), moves=2.5, packs=True)
TIGHTEN = Stage("rebuild", Cooling(0.1, 0.02), moves=1.2, packs=True)
# An optimum that those miss is mostly a few stops away from the best solution, so that one is heated again.
REPACK = Stage("rebuild", Cooling(0.45, 0.03), moves=2, packs=True, is_from_the_best=True)
LAST_TOUCH = Stage("rebuild", Cooling(0.12, 0.006), moves=0.5, packs=True, is_from_the_best=True)
# These are for drones that fly from the depot.
PARALLEL = Stage("parallel", Cooling(3.0, 0.03), moves=1.5)
PARALLEL_FLEET = Stage("parallel", Cooling(2.0, 0.04), moves=15)
WITH_TRIPS = Stage("with_trips", REBUILD.cooling, moves=REBUILD.moves)
FEWEST_PARALLEL_MOVES = 4000
PARALLEL_LONGER_FROM = 180  # customers, from which a cooling's moves grow faster than their square
PARALLEL_COLD_FROM = 1000  # customers, from which there are too few moves to build a melted tour up again
REHEAT = 0.6  # the temperature from which the best solution is cooled again


class Findings(NamedTuple):
    """What a search finds out about an instance, beyond its features."""

    is_grounded: bool  # whether no drone may serve any of its customers
    has_big_m: bool  # whether it has closed or huge arcs
    has_no_start: bool  # whether the truck-only start breaks a rule


def cycle(features: Set[str], customers: int, moves: str, findings: Findings) -> list[Stage]:
    """List the stages of one cycle.

    Moves on a giant tour are the fastest. But they know only one drone, a fixed driver, no windows, and an objective
    that is a sum. So where an instance has more, ruin and recreate follows them or takes their place.
    """
    by_cost = "cost" in features
    is_fleet = "trucks" in features
    has_windows = "windows" in features
    has_revisits = "revisits" in features
    suits_sisr = findings.is_grounded and by_cost and customers > SMALL and (is_fleet or has_windows)
    if moves == "auto" and suits_sisr and not has_revisits:
        return [SISR]
    if has_windows and findings.has_no_start and moves == "auto":
        attempts = 4 if findings.is_grounded else 1  # with drones, the trucks alone may have no plan at all
        return [TIME_WARP] * attempts + [REBUILD]
    if has_windows or (is_fleet and not by_cost) or moves == "rebuild":
        return [REBUILD]
    if moves == "order":
        return [GIANT_TOUR]
    if has_revisits and findings.has_big_m:  # a giant tour cannot go round a closed road
        return [REBUILD]
    if "drones" in features:
        return _for_several_drones(features, customers)
    if "drone_stops" in features:
        return [replace(GIANT_TOUR, moves=30, share=0.3), REBUILD]
    if "driver" in features:
        shaping = replace(GIANT_TOUR, moves=30, share=0.2)
        if customers <= SMALL:
            return [shaping, REBUILD, REBUILD]
        return [shaping, AFTER_GIANT_TOUR]
    return _for_one_drone(features, customers, findings)


def polish_in(cycle: list[Stage]) -> list[Stage]:
    """List the stages that come first if the user has given a start: a cold one, with one of the cycle's moves.

    The memetic search needs none, as it takes the start for a parent.
    """
    for stage in reversed(cycle):
        if stage.kind in ("rebuild", "sisr", "giant_tour"):
            return [polish(stage)]
    return []


def polish(stage: Stage) -> Stage:
    """Give a short and cold stage with the same moves."""
    return Stage(stage.kind, POLISH.cooling, moves=stage.moves / 3)


def in_parallel(features: Set[str], customers: int, moves: str) -> Stage | None:
    """Give the one stage of an instance whose drones all fly from the depot, if the fast search knows its rules."""
    is_a_fleets_makespan = "trucks" in features and "cost" not in features
    is_known = not (features & {"windows", "drone_stops", "revisits"} or is_a_fleets_makespan)
    if "depot_drones_alone" not in features or not is_known or moves == "rebuild" or customers <= TINY:
        return None
    stage = PARALLEL_FLEET if "cost" in features else PARALLEL
    for_a_long_tour = PARALLEL.moves * customers / PARALLEL_LONGER_FROM
    stage = replace(stage, moves=max(stage.moves, for_a_long_tour, FEWEST_PARALLEL_MOVES / customers**2))
    return reheating(stage) if customers > PARALLEL_COLD_FROM and "trucks" not in features else stage


def reheating(stage: Stage) -> Stage:
    """Give a shorter stage that is warm enough to mend a solution's details, and keeps its overall shape."""
    return replace(stage, cooling=Cooling(REHEAT, stage.cooling.cold), moves=0.4 * stage.moves)


def before_trips(cycle: list[Stage], customers: int) -> list[Stage]:
    """List the stages that first shape a larger instance's routes, as if the depot had no drones."""
    if customers <= SMALL:
        return []
    return [replace(stage, share=min(stage.share, 0.3 / len(cycle))) for stage in cycle]


def with_trips(customers: int) -> Stage:
    """Give the one stage of any other instance with drones at the depot. After `before_trips` it starts colder."""
    return WITH_TRIPS if customers <= SMALL else replace(WITH_TRIPS, cooling=AFTER_GIANT_TOUR.cooling)


def _for_several_drones(features: Set[str], customers: int) -> list[Stage]:
    """Ruin and recreate does the work. On a longer route, a faster stage first finds its overall shape."""
    is_worth_it = customers in SURROGATE_SIZES and ("driver" in features or customers >= SURROGATE_IF_FIXED)
    if is_worth_it and not features & {"drone_stops", "cost"}:
        return [SURROGATE, AFTER_SURROGATE]
    if customers >= LONG_ROUTE:
        return [replace(GIANT_TOUR, share=0.3), REBUILD]
    if customers in PACKING_SIZES and not features & {"driver", "drone_stops", "cost", "depot_drones"}:
        return [PACK, TIGHTEN, REPACK, LAST_TOUCH]
    return [REBUILD]


def _for_one_drone(features: Set[str], customers: int, findings: Findings) -> list[Stage]:
    """The giant tour does the work. Ruin and recreate adds what a split cannot make."""
    is_beyond_a_split = bool(features & {"loops", "revisits", "sites"})
    # At least cost the split takes the cheapest sorties, where a route limit may call for quicker ones.
    is_against_the_clock = "cost" in features and "route_limit" in features
    if customers <= SMALL and is_beyond_a_split:  # even a small budget must reach the stage that knows those rules
        return [replace(GIANT_TOUR, share=0.5), REBUILD]
    if customers <= SMALL and (is_against_the_clock or "trucks" in features):
        return [GIANT_TOUR, REBUILD]
    if is_against_the_clock and (findings.has_no_start or "trucks" not in features):
        return [replace(GIANT_TOUR, share=0.4), AFTER_GIANT_TOUR]
    stages = [GIANT_TOUR]
    if customers in MEMETIC_SIZES and not features & {"cost", "trucks", "route_limit", "truck_capacity", "closed_arcs"}:
        stages = [MEMETIC]
        if customers > MEMETIC_AFRESH:
            stages = [replace(GIANT_TOUR, share=0.4), MEMETIC]
    if is_beyond_a_split:
        stages[-1] = replace(stages[-1], share=0.85)
        stages.append(POLISH)
    return stages
