"""One small term for each rule: by how much a scheduled route breaks it, in time; 0 if it holds.

These are the hard terms of LKH's penalty function, and the other searches are steered by them too.
"""

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import tasks as work
from solvers.kernels.routes.solution import NOWHERE, Fleet


@inline
def limits_excess(problem: Problem, fleet: Fleet, index: int) -> float:
    """The rules that set a limit on some quantity."""
    return (
        time_aloft(problem, fleet, index)
        + windows(problem, fleet, index)
        + capacity(problem, fleet, index)
        + route_limit(problem, fleet, index)
    )


@helper
def form_excess(problem: Problem, fleet: Fleet, index: int) -> float:
    """The rules on where trucks stop and drones fly. Each fault weighs as much as a typical leg."""
    faults = fleet.routes[index].grounded + anchors(problem, fleet, index)
    return float(problem.leg * (faults + revisits(problem, fleet, index) + idle_sites(problem, fleet, index)))


@inline
def time_aloft(problem: Problem, fleet: Fleet, index: int) -> float:
    """Endurance and battery."""
    route, excess = fleet.routes[index], 0.0
    if flights.is_limited(problem):
        for number in range(route.flights):
            excess += max(work.overrun(problem, route, fleet.sorties[index, number]), 0.0)
    return excess


@inline
def windows(problem: Problem, fleet: Fleet, index: int) -> float:
    """All lateness, by truck and by drone."""
    route, excess = fleet.routes[index], 0.0
    if problem.windows:
        for position in range(1, route.size - 1):
            stop = fleet.stops[index, position]
            if stop.serves:
                excess += max(stop.served - problem.nodes[stop.node].closes, 0.0)
        for number in range(route.flights):
            excess += fleet.sorties[index, number].late
    return excess


@inline
def overload(problem: Problem, load: float) -> float:
    """A typical parcel too many weighs as much as a typical leg too long."""
    return max(load - problem.capacity, 0.0) * problem.leg / problem.parcel


@inline
def capacity(problem: Problem, fleet: Fleet, index: int) -> float:
    return overload(problem, fleet.routes[index].load)


@inline
def route_limit(problem: Problem, fleet: Fleet, index: int) -> float:
    return max(float(fleet.routes[index].duration) - problem.route_limit, 0.0)


@inline
def may_fly(problem: Problem, fleet: Fleet, index: int, launch: int, land: int) -> bool:
    """Whether `loops` and `depot_sorties` allow a sortie between these positions."""
    if fleet.stops[index, launch].node != fleet.stops[index, land].node:
        return True
    return problem.depot_sorties if launch == 0 and land == fleet.routes[index].size - 1 else problem.loops


@inline
def anchors(problem: Problem, fleet: Fleet, index: int) -> int:
    """The sorties whose ends the rules forbid."""
    faults = 0
    for number in range(fleet.routes[index].flights):
        sortie = fleet.sorties[index, number]
        faults += not may_fly(problem, fleet, index, sortie.launch, sortie.land)
    return faults


@inline
def revisits(problem: Problem, fleet: Fleet, index: int) -> int:
    """The stops at a place where the truck has been, if that is forbidden."""
    faults = 0
    if not problem.revisits:
        for position in range(1, fleet.routes[index].size - 1):
            faults += not fleet.stops[index, position].serves
    return faults


@inline
def is_anchor(fleet: Fleet, index: int, position: int) -> bool:
    """Whether a drone launches or lands at this stop of a scheduled route."""
    if fleet.stops[index, position].landing != NOWHERE:
        return True
    for number in range(fleet.routes[index].flights):
        if fleet.sorties[index, number].launch >= position:
            return bool(fleet.sorties[index, number].launch == position)
    return False


@inline
def idle_sites(problem: Problem, fleet: Fleet, index: int) -> int:
    """The stops at sites where no drone launches or lands."""
    faults = 0
    if problem.sites:
        for position in range(1, fleet.routes[index].size - 1):
            if problem.nodes[fleet.stops[index, position].node].site:
                faults += not is_anchor(fleet, index, position)
    return faults
