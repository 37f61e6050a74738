"""The 16 moves of the education. As in the paper, u is a customer and v a neighbour, and x and y follow them.

A move edits a copy of the tour, and `evaluate` refuses a copy whose sorties no longer fit together. A move's *form*
says whether it acts after v (even forms) or before it (odd), and for a sortie whether it spans one leg or two.
"""

from solvers.hga.tour import Tour, copy, landing_of
from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Record, Rows
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

# u is a truck customer.
MOVE_ONE, MOVE_TWO, MOVE_TWO_REVERSED, SWAP_1_1, SWAP_2_1, SWAP_2_2 = range(6)
TWO_OPT_AFTER, TWO_OPT_BEFORE, MAKE_SORTIE = range(6, 9)
# u is a drone customer.
SWAP_DRONE_TRUCK, UNDO_SORTIE, RE_ANCHOR, SWAP_SORTIES = range(9, 13)
# u is a drone customer, and the move needs no v.
SWAP_LAUNCH_CUSTOMER, SWAP_CUSTOMER_LANDING, SWAP_LAUNCH_LANDING = range(13, 16)

WITH_A_NEIGHBOUR = 13
COUNT = 16


class Location(Record):
    """Where a node is in the tour."""

    position: int  # of its stop, or of its sortie's launch
    is_flown: bool
    meets_a_drone: bool  # whether a sortie launches or lands at its stop


@helper
def locate(tour: Tour, locations: Rows[Location]) -> None:
    """Note where each node is."""
    for position in range(tour.state.size - 1):
        location = locations[tour.stops[position].node]
        location.position = position
        location.is_flown = False
        location.meets_a_drone = False
    for position in range(tour.state.size - 1):
        stop = tour.stops[position]
        if stop.flies != NOWHERE:
            locations[stop.flies].position = position
            locations[stop.flies].is_flown = True
            locations[stop.node].meets_a_drone = True
            locations[stop.lands].meets_a_drone = True


@inline
def forms_of(move: int) -> int:
    """Count a move's forms."""
    if move in (MAKE_SORTIE, RE_ANCHOR):
        return 4
    return 2 if move in (MOVE_ONE, UNDO_SORTIE) else 1


@inline
def apply(
    problem: Problem, tour: Tour, locations: Rows[Location], trial: Tour, move: int, u: int, v: int, form: int
) -> bool:
    """Make `trial` the tour after a move. Return False if the move does not apply to these two nodes."""
    if locations[u].is_flown != (move >= SWAP_DRONE_TRUCK):
        return False
    if move < WITH_A_NEIGHBOUR and locations[v].is_flown != (move == SWAP_SORTIES):
        return False
    if (move <= MOVE_TWO_REVERSED or move == MAKE_SORTIE) and locations[u].meets_a_drone:
        return False
    if move == MAKE_SORTIE and not problem.nodes[u].eligible:
        return False
    copy(tour, trial)
    at_v = locations[v].position
    if v == DEPOT and (form % 2 == 1 or move == TWO_OPT_BEFORE):  # before the depot is before the end
        at_v = tour.state.size - 1
    if move <= MAKE_SORTIE:
        return _truck_move(tour, locations, trial, move, u, v, at_v, form)
    return _sortie_move(locations, trial, move, u, v, at_v, form)


@inline
def _truck_move(
    tour: Tour, locations: Rows[Location], trial: Tour, move: int, u: int, v: int, at_v: int, form: int
) -> bool:
    at_u = locations[u].position
    if move == MOVE_ONE:
        _delete(trial, at_u)
        _insert(trial, _after_deleting(at_v, at_u, 1) + 1 - form, u)
        return True
    if move in (MOVE_TWO, MOVE_TWO_REVERSED):
        x = trial.stops[at_u + 1].node
        if x in (DEPOT, v) or locations[x].meets_a_drone:
            return False
        _delete(trial, at_u)
        _delete(trial, at_u)
        after_v = _after_deleting(at_v, at_u, 2) + 1
        _insert(trial, after_v, u)
        _insert(trial, after_v + 1 if move == MOVE_TWO else after_v, x)
        return True
    if move == MAKE_SORTIE:
        _delete(trial, at_u)
        return _add_sortie(trial, u, _after_deleting(at_v, at_u, 1), form)
    if move in (TWO_OPT_AFTER, TWO_OPT_BEFORE):
        shift = 1 if move == TWO_OPT_AFTER else 0
        return _reverse(tour, trial, min(at_u, at_v) + shift, max(at_u, at_v) + shift - 1)
    return _swap_stops(locations, trial, move, u, v)


@inline
def _after_deleting(position: int, deleted: int, count: int) -> int:
    """Say where a position is after `count` stops have been deleted at another."""
    return position - count if position > deleted else position


@inline
def _swap_stops(locations: Rows[Location], trial: Tour, move: int, u: int, v: int) -> bool:
    at_u = locations[u].position
    at_v = locations[v].position
    x = trial.stops[at_u + 1].node
    y = trial.stops[at_v + 1].node
    if v == DEPOT or (move != SWAP_1_1 and x in (DEPOT, v)):
        return False
    if (move == SWAP_2_1 and locations[x].meets_a_drone) or (move == SWAP_2_2 and y in (DEPOT, u)):
        return False
    _exchange(trial, u, v)
    if move == SWAP_2_2:
        _exchange(trial, x, y)
    elif move == SWAP_2_1:
        _delete(trial, at_u + 1)
        _insert(trial, _after_deleting(at_v, at_u, 1) + 1, x)
    return True


@inline
def _sortie_move(locations: Rows[Location], trial: Tour, move: int, u: int, v: int, at_v: int, form: int) -> bool:
    launch = trial.stops[locations[u].position]
    if move == UNDO_SORTIE:
        launch.flies = NOWHERE
        _insert(trial, at_v + 1 - form, u)
        return True
    if move == RE_ANCHOR:
        launch.flies = NOWHERE
        return _add_sortie(trial, u, at_v, form)
    one = launch.node if move == SWAP_LAUNCH_LANDING else u
    if move < WITH_A_NEIGHBOUR:
        other = v
    elif move == SWAP_LAUNCH_CUSTOMER:
        other = launch.node
    else:
        other = launch.lands
    if one == DEPOT or other == DEPOT:
        return False
    _exchange(trial, one, other)
    return True


@inline
def _add_sortie(tour: Tour, customer: int, position: int, form: int) -> bool:
    """Add a sortie over one or two legs that leaves a position (even forms) or lands there (odd)."""
    legs = 1 + form // 2
    launch = position - legs if form % 2 == 1 else position
    if launch < 0 or launch + legs >= tour.state.size or tour.stops[launch].flies != NOWHERE:
        return False
    tour.stops[launch].flies = customer
    tour.stops[launch].lands = tour.stops[launch + legs].node
    return True


@inline
def _delete(tour: Tour, position: int) -> None:
    tour.state.size -= 1
    for later in range(position, tour.state.size):
        tour.stops[later] = tour.stops[later + 1]


@inline
def _insert(tour: Tour, position: int, node: int) -> None:
    for later in range(tour.state.size, position, -1):
        tour.stops[later] = tour.stops[later - 1]
    tour.stops[position].node = node
    tour.stops[position].flies = NOWHERE
    tour.state.size += 1


@inline
def _exchange(tour: Tour, one: int, other: int) -> None:
    """Two customers change places and roles."""
    for position in range(tour.state.size):
        stop = tour.stops[position]
        stop.node = _exchanged(stop.node, one, other)
        stop.flies = _exchanged(stop.flies, one, other)
        stop.lands = _exchanged(stop.lands, one, other)


@inline
def _exchanged(node: int, one: int, other: int) -> int:
    if node == one:
        return other
    if node == other:
        return one
    return node


@inline
def _reverse(old: Tour, new: Tour, first: int, last: int) -> bool:
    """Reverse a segment. Sorties inside it turn round, and one that crosses its end keeps its positions."""
    for position in range(new.state.size):
        new.stops[position].flies = NOWHERE
        if first <= position <= last:
            new.stops[position].node = old.stops[first + last - position].node
    for position in range(old.state.size - 1):
        if old.stops[position].flies == NOWHERE:
            continue
        launch = position
        land = landing_of(old, position)
        if first <= launch and land <= last:
            launch, land = first + last - land, first + last - launch
        if new.stops[launch].flies != NOWHERE:
            return False
        new.stops[launch].flies = old.stops[position].flies
        new.stops[launch].lands = new.stops[land].node
    return first < last
