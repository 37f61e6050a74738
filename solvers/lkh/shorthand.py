"""The tours that LKH searches leave points unsaid, so that one move can make, shift or drop a sortie.

Every customer's own point is in the tour. If its colour has a guest there too (a point at another place), the own
point stands for the sortie's other end: before the guest, a launch at the last stop; after it, a landing at the next.
A launch that finds no drone aboard lands the one that has been out longest. The missing points are supplied to
`reading`, so only plans of the paper's encoding can be written this way.
"""

from solvers.kernels.compilation.jit import inline
from solvers.kernels.compilation.records import Array
from solvers.kernels.problem.flat import DEPOT, NOWHERE
from solvers.lkh.reading import (
    FLYING,
    WAITING,
    Context,
    close_route,
    is_barred,
    is_served,
    present_route,
    read_point,
    truck_place,
    visit_of,
)


@inline
def read_short(context: Context, point_at: Array, number: int, has_guest: bool, makes_room: bool) -> None:
    """Take in one point. `point_at[colour, place]` is a point's number, or NOWHERE.

    With `makes_room`, a launch that finds no drone aboard lands another.
    """
    colour = context.points[number].colour
    place = context.points[number].place
    if colour > DEPOT:  # so it is a customer's
        visit = visit_of(context, colour)
        if is_served(visit):
            if place != colour:
                context.reading.skipped += 1
            return
        if place == colour and visit.status == FLYING:
            visit.is_due = True
            return
        if place == colour and has_guest and point_at[colour, truck_place(context.solution)] != NOWHERE:
            place = truck_place(context.solution)
            number = point_at[colour, place]
        if context.reading.airborne != 0 and not is_barred(context, place):
            _land(context, point_at, place, makes_room and visit.status == WAITING and place != colour)
    read_point(context, number)


@inline
def _land(context: Context, point_at: Array, place: int, needs_a_drone: bool) -> None:
    """Land here the drones that are due, or else the first that can, if one is needed."""
    solution = context.solution
    reading = context.reading
    index = present_route(solution)
    route = solution.routes[index]
    is_a_new_stop = truck_place(solution) != place
    if not (is_a_new_stop or needs_a_drone):
        return
    spare = NOWHERE  # the point that would land the drone that has been out longest
    for number in range(reading.oldest, route.flights):
        sortie = solution.sorties[index, number]
        if sortie.customer == NOWHERE or context.visits[sortie.customer].status != FLYING:
            if number == reading.oldest:
                reading.oldest += 1
            continue
        landing = point_at[sortie.customer, place]
        if landing == NOWHERE:
            continue
        if is_a_new_stop and context.visits[sortie.customer].is_due:
            read_point(context, landing)
        elif spare == NOWHERE and (is_a_new_stop or sortie.launch < route.size - 1 or context.problem.loops):
            spare = landing
    if needs_a_drone and spare != NOWHERE and reading.airborne >= context.problem.drones:
        read_point(context, spare)


@inline
def finish(context: Context, point_at: Array) -> bool:
    """Land the last truck's drones at the depot. Return False if a customer is unserved, or a landing has no point."""
    solution = context.solution
    index = present_route(solution)
    for number in range(context.reading.oldest, solution.routes[index].flights):
        sortie = solution.sorties[index, number]
        if sortie.customer != NOWHERE and context.visits[sortie.customer].status == FLYING:
            is_used_up = solution.stops[index, sortie.launch].node == DEPOT and not context.problem.loops
            if is_used_up or point_at[sortie.customer, DEPOT] == NOWHERE:
                return False
            read_point(context, point_at[sortie.customer, DEPOT])
    close_route(context)
    return context.reading.left == 0
