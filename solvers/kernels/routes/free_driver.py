"""The schedule of a route whose driver chooses the order of the tasks, and may idle.

The driver takes the task that can start first. Among those that can start now: a recovery that cannot wait, a
launch that the truck will have to wait for, other recoveries, the service, and other launches. A launch whose
drone would hover too long comes last. A sortie's two biases shift its tasks, so a search can reach any order.
"""

import math

from solvers.kernels.compilation.jit import Record, helper, inline
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import tasks as work
from solvers.kernels.routes.solution import LAUNCH, NOWHERE, RECOVER, SERVE, Fleet

TIE = 1e-7  # of a typical leg
SHORT_WAIT = 0.25  # of a service
LAST = 1e3  # legs
MOST_ROUNDS = 8  # of putting launches off


@inline
def schedule(problem: Problem, fleet: Fleet, index: int) -> None:
    """O(stops + sorties × drones), and that again for each round of idling."""
    route = fleet.routes[index]
    _foresee(problem, fleet, index)
    count = _choose_order(problem, fleet, index)
    if flights.is_limited(problem) and _idling_may_help(problem, fleet, index):
        for _ in range(MOST_ROUNDS):
            if not _put_off(problem, fleet, index):
                return
            _replay(problem, fleet, index, count)
        for number in range(route.flights):
            fleet.tasks[fleet.sorties[index, number].launch_turn].not_before = 0.0
        _replay(problem, fleet, index, count)


@inline
def _foresee(problem: Problem, fleet: Fleet, index: int) -> None:
    """From the times of a truck that never waits, set each sortie's `onward` to the usual bias of its launch."""
    route, stops, now = fleet.routes[index], fleet.stops[index], 0.0
    for position in range(route.size):
        stops[position].spare, stops[position].airborne = problem.nodes[stops[position].node].service, 0
    for sortie in fleet.sorties[index, : route.flights]:
        stops[sortie.launch].spare += flights.launch_time(problem, sortie.launch == 0)
        stops[sortie.land].spare += problem.recovery
    for position in range(route.size):
        stop = stops[position]
        stop.arrive = now + (problem.drive[stops[position - 1].node, stop.node] if position else 0.0)
        stop.depart = now = stop.arrive + stop.spare
    for sortie in fleet.sorties[index, : route.flights]:
        origin, target = stops[sortie.launch], stops[sortie.land]
        flight, driving = work.journey_of(problem, fleet, index, sortie, 0.0).flight, target.arrive - origin.depart
        lead = driving + problem.nodes[target.node].service - flight.time  # of the drone, if it is launched last
        most = flights.most_aloft(problem, flight, sortie.launch == 0)
        launched_first = driving + origin.spare - flights.launch_time(problem, sortie.launch == 0)
        if flights.overrun(problem, most, flight.time, launched_first, sortie.land == route.size - 1) > 0:
            sortie.onward = problem.leg * (LAST + _share(problem, driving - most))
        else:
            sortie.onward = problem.leg * TIE * (_share(problem, lead) + (1.0 if lead > 0 else -3.0))
        sortie.start = sortie.end = math.inf


@inline
def _share(problem: Problem, time: float) -> float:
    """A number from 0 to 1 that rises with the time."""
    return 0.5 + 0.5 * time / (abs(time) + problem.leg)


@inline
def _choose_order(problem: Problem, fleet: Fleet, index: int) -> int:
    """Play the route without idling by choice, and list its tasks. Returns their number."""
    route, stops, sorties = fleet.routes[index], fleet.stops[index], fleet.sorties[index]
    work.begin(fleet, index)
    now = idled = 0.0
    aboard, first, count, route.grounded = problem.drones, 0, 0, 0
    for position in range(route.size):
        stop, last = stops[position], first
        now += problem.drive[stops[position - 1].node, stop.node] if position else 0.0
        work.arrive(fleet, index, position)
        while last < route.flights and sorties[last].launch == position:
            last += 1
        stop.arrive, stop.spare, stop.turn = now, math.inf, NOWHERE
        to_serve = stop.serves and stop.node != 0 and not problem.nodes[stop.node].site
        to_launch, landed = last - first, NOWHERE
        while True:
            if aboard > to_launch:
                stop.spare = min(stop.spare, now)
            kind, number = _next_task(problem, fleet, index, position, first, last, now, aboard, to_serve)
            if kind == NOWHERE:
                break
            if kind == SERVE:
                idled += max(problem.nodes[stop.node].opens - now, 0.0)
                now, to_serve, stop.turn = work.serve(problem, route, stop, now), False, count
            elif kind == LAUNCH:
                sorties[number].follows, sorties[number].launch_turn = landed if aboard == 1 else NOWHERE, count
                now, route.grounded = work.launch(problem, fleet, index, number, now), route.grounded + (aboard <= 0)
                aboard, to_launch = aboard - 1, to_launch - 1
            else:
                idled += max(sorties[number].arrive - now, 0.0)
                now, sorties[number].recovery_turn = work.recover(problem, sorties[number], now), count
                aboard, landed = aboard + 1, number
            task = fleet.tasks[count]
            task.kind, task.number, task.position, task.not_before, task.idled = kind, number, position, 0.0, idled
            count += 1
        if stop.turn == NOWHERE:
            stop.served = now
        stop.depart, stop.airborne, first = now, problem.drones - aboard, last
    route.duration = now
    return count


@inline
def _next_task(
    problem: Problem,
    fleet: Fleet,
    index: int,
    position: int,
    first: int,
    last: int,
    now: float,
    aboard: int,
    to_serve: bool,
) -> tuple[int, int]:
    """The kind and the sortie. Those from `first` to before `last` launch at this stop."""
    route, stop, sorties = fleet.routes[index], fleet.stops[index, position], fleet.sorties[index]
    node = problem.nodes[stop.node]
    kind, chosen, soonest = (SERVE, 0, max(node.opens - now, 0.0)) if to_serve else (NOWHERE, 0, math.inf)
    if first == last and stop.landing == NOWHERE:
        return kind, chosen
    launches, loops, other_work = 0, 0, node.service if to_serve else 0.0
    for number in range(first, last):
        if sorties[number].start == math.inf:
            launches, loops = launches + 1, loops + (sorties[number].land == position)
            other_work = max(other_work, problem.launch)
    # To launch a drone again soon, a short wait for it is better than a service.
    patience = SHORT_WAIT * node.service if to_serve and aboard == 0 and launches else 0.0
    number, landings = stop.landing, 0
    while number != NOWHERE:
        sortie = sorties[number]
        if sortie.end == math.inf:
            landings += 1
            delay = (
                _recovery_delay(problem, route, sortie, now, other_work + problem.recovery * (landings - 1)) - patience
            )
            if delay < soonest:
                kind, chosen, soonest = RECOVER, number, delay
        number = sortie.queued
    for number in range(first, last if aboard > 0 or not landings else first):
        sortie = sorties[number]
        takes_the_last_drone = loops > 0 and sortie.land > position and aboard + landings <= 1
        if sortie.start == math.inf and not takes_the_last_drone and sortie.onward + sortie.launch_bias < soonest:
            kind, chosen, soonest = LAUNCH, number, sortie.onward + sortie.launch_bias
    return kind, chosen


@inline
def _recovery_delay(problem: Problem, route: Record, sortie: Record, now: float, other_work: float) -> float:
    slack = -flights.overrun(problem, sortie.most, 0.0, now - sortie.take_off, sortie.land == route.size - 1)
    urgency = _share(problem, min(slack, LAST * problem.leg))
    if slack < other_work and flights.hover_counts(problem, sortie.land == route.size - 1):
        return float(problem.leg * TIE * (urgency - 5) + sortie.recovery_bias)
    return float(max(sortie.arrive - now, 0.0) + problem.leg * TIE * (urgency - 1.5) + sortie.recovery_bias)


@inline
def _idling_may_help(problem: Problem, fleet: Fleet, index: int) -> bool:
    """Whether some sortie overruns, and none by more than the waiting that happens while it is out."""
    route, is_needed = fleet.routes[index], False
    for sortie in fleet.sorties[index, : route.flights]:
        over = work.overrun(problem, route, sortie)
        if over > 0:
            waits = fleet.tasks[sortie.recovery_turn].idled - fleet.tasks[sortie.launch_turn].idled
            if sortie.time > sortie.most or over > waits + sortie.arrive - sortie.take_off - sortie.time:
                return False
            is_needed = True
    return is_needed


@inline
def _put_off(problem: Problem, fleet: Fleet, index: int) -> bool:
    """Each launch by its overrun, and by a hair more, lest rounding leave some. Returns whether there was one."""
    route, is_late = fleet.routes[index], False
    for sortie in fleet.sorties[index, : route.flights]:
        over = work.overrun(problem, route, sortie)
        if over > 0:
            fleet.tasks[sortie.launch_turn].not_before, is_late = sortie.start + over + 1e-14 * sortie.end, True
    return is_late


@helper
def _replay(problem: Problem, fleet: Fleet, index: int, count: int) -> None:
    """The times of the listed tasks."""
    route, stops, now, turn = fleet.routes[index], fleet.stops[index], 0.0, 0
    work.begin(fleet, index)
    for position in range(route.size):
        stop = stops[position]
        now += problem.drive[stops[position - 1].node, stop.node] if position else 0.0
        stop.spare, stop.arrive = stop.spare + now - stop.arrive, now
        while turn < count and fleet.tasks[turn].position == position:
            task = fleet.tasks[turn]
            if task.kind == SERVE:
                now = work.serve(problem, route, stop, now)
            elif task.kind == LAUNCH:
                now = work.launch(problem, fleet, index, task.number, max(now, task.not_before))
            else:
                now = work.recover(problem, fleet.sorties[index, task.number], now)
            turn += 1
        stop.depart = now
    route.duration = now
