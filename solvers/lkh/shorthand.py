"""The tours that LKH searches leave points unsaid, so that one move can make, shift or drop a sortie.

Every customer's own point is in the tour. If its colour has a guest there too (a point at another place), the own
point stands for the sortie's other end: before the guest, a launch at the last stop; after it, a landing at the next.
A launch that finds no drone aboard lands the one that has been out longest. The missing points are supplied to
`reading`, so only plans of the paper's encoding can be written this way.
"""

from solvers.kernels.compilation.jit import Array, inline
from solvers.kernels.routes.solution import NOWHERE
from solvers.lkh.reading import (
    FLOWN,
    FLYING,
    WAITING,
    Context,
    close_route,
    is_barred,
    read_point,
    truck_place,
    visit_of,
)


@inline
def read_short(context: Context, point_at: Array, number: int, has_guest: bool, makes_room: bool) -> None:
    """Take in one point. `point_at[colour, place]` is a point's number, or NOWHERE.

    With `makes_room`, a launch that finds no drone aboard lands another.
    """
    colour, place = context.points[number].colour, context.points[number].place
    if colour > 0:
        visit = visit_of(context, colour)
        if visit.state >= FLOWN:
            if place != colour:
                context.reading[0].skipped += 1
            return
        if place == colour and visit.state == FLYING:
            visit.due = 1
            return
        if place == colour and has_guest and point_at[colour, truck_place(context)] != NOWHERE:
            place = truck_place(context)
            number = point_at[colour, place]
        if context.reading[0].airborne and not is_barred(context, place):
            _land(context, point_at, place, makes_room and visit.state == WAITING and place != colour)
    read_point(context, number)


@inline
def _land(context: Context, point_at: Array, place: int, needs_drone: bool) -> None:
    """Land here the drones that are due, or else the first that can, if one is needed."""
    fleet, reading = context.fleet, context.reading[0]
    index = fleet.used[0] - 1
    route, moves, spare = fleet.routes[index], truck_place(context) != place, NOWHERE
    if not (moves or needs_drone):
        return
    for number in range(reading.oldest, route.flights):
        sortie = fleet.sorties[index, number]
        if sortie.customer == NOWHERE or context.visits[sortie.customer].state != FLYING:
            reading.oldest += number == reading.oldest
            continue
        landing = point_at[sortie.customer, place]
        if landing == NOWHERE:
            continue
        if moves and context.visits[sortie.customer].due:
            read_point(context, landing)
        elif spare == NOWHERE and (moves or sortie.launch < route.size - 1 or context.problem.loops):
            spare = landing
    if needs_drone and spare != NOWHERE and reading.airborne >= context.problem.drones:
        read_point(context, spare)


@inline
def finish(context: Context, point_at: Array) -> bool:
    """Land the last truck's drones at the depot. False if a customer is unserved, or a point for that is lacking."""
    fleet, reading = context.fleet, context.reading[0]
    index = fleet.used[0] - 1
    for number in range(reading.oldest, fleet.routes[index].flights):
        sortie = fleet.sorties[index, number]
        if sortie.customer != NOWHERE and context.visits[sortie.customer].state == FLYING:
            is_used = fleet.stops[index, sortie.launch].node == 0 and not context.problem.loops
            if is_used or point_at[sortie.customer, 0] == NOWHERE:
                return False
            read_point(context, point_at[sortie.customer, 0])
    close_route(context)
    return bool(reading.left == 0)
