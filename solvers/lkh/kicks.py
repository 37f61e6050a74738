"""Random changes to a small segment of the live tour, from which LKH descends. They look at no penalty."""

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.random import below, coin, uniform
from solvers.kernels.compilation.records import Array
from solvers.kernels.problem.flat import DEPOT, NOWHERE
from solvers.lkh.live import Search, is_guest

# How often each change is made, as cumulative shares. The rest shift guests.
PARK = 0.22
BRIDGE = 0.29
ADD = 0.51
JOIN = 0.67

MOST_PARKED = 6  # positions
LONGEST_BRIDGED = 4  # positions


@helper
def kick(search: Search) -> None:
    """Make the tour on trial a copy of the kept one, with one or two changes close together."""
    state = search.state
    state.tried = state.kept
    for position in range(state.kept):
        search.tried[position] = search.kept[position]
    if not search.departures.kicks:
        _kick_like_lkh(search)
        return
    centre = below(search.random, state.kept)
    for _ in range(1 + below(search.random, 2)):
        position = min(max(centre - 3 + below(search.random, 7), 0), state.tried - 1)
        choice = uniform(search.random)
        if choice < PARK:
            _park_guests(search, position, position + 1 + below(search.random, MOST_PARKED))
        elif choice < BRIDGE:
            _double_bridge(search, position)
        elif choice < ADD:
            _add_guest(search, position)
        elif choice < JOIN:
            _join_near(search, position)
        else:
            _shift_guests(search, position)


@inline
def _kick_like_lkh(search: Search) -> None:
    """For `without=kicks`: two segments of any length change places, anywhere in the live tour."""
    size = search.state.tried
    a = below(search.random, size + 1)
    b = below(search.random, size + 1)
    c = below(search.random, size + 1)
    first = min(a, b, c)
    end = max(a, b, c)
    _exchange(search.tried, first, a + b + c - first - end, end)


@inline
def _park_guests(search: Search, first: int, end: int) -> None:
    """Take the guests at these positions out of the live tour."""
    state = search.state
    tour = search.tried
    size = first
    for position in range(first, state.tried):
        if position >= end or not is_guest(search, tour[position]):
            tour[size] = tour[position]
            size += 1
    state.tried = size


@inline
def _double_bridge(search: Search, first: int) -> None:
    """Two short segments, side by side, change places."""
    middle = min(first + 1 + below(search.random, LONGEST_BRIDGED), search.state.tried)
    end = min(middle + 1 + below(search.random, LONGEST_BRIDGED), search.state.tried)
    _exchange(search.tried, first, middle, end)


@inline
def _exchange(tour: Array, first: int, middle: int, end: int) -> None:
    """The segments before and after `middle` change places."""
    _reverse(tour, first, middle)
    _reverse(tour, middle, end)
    _reverse(tour, first, end)


@inline
def _join_near(search: Search, position: int) -> None:
    """Reverse the segment between this point and the own point of a neighbour."""
    points = search.context.points
    state = search.state
    other = search.context.problem.near[points[search.tried[position]].place, below(search.random, state.near)]
    if other != DEPOT:
        target = _find(search, search.point_at[other, other])
    elif coin(search.random):
        target = -1  # the start depot
    else:
        target = state.tried  # the end depot
    if target > position:
        _reverse(search.tried, position + 1, min(target + 1, state.tried))
    else:
        _reverse(search.tried, max(target, 0), position)


@inline
def _add_guest(search: Search, position: int) -> None:
    """Give this point's colour one guest, at the place of a point that is near in the tour."""
    points = search.context.points
    state = search.state
    tour = search.tried
    colour = points[tour[position]].colour
    host = min(max(position - 4 + below(search.random, 9), -1), state.tried)
    place = points[tour[host]].place if 0 <= host < state.tried else DEPOT
    guest = search.point_at[colour, place]
    if guest == NOWHERE or not is_guest(search, guest):
        return
    slot = min(host + 1, state.tried)
    for later in range(state.tried, slot, -1):
        tour[later] = tour[later - 1]
    tour[slot] = guest
    size = 0
    for each in range(state.tried + 1):
        if each == slot or points[tour[each]].colour != colour or not is_guest(search, tour[each]):
            tour[size] = tour[each]
            size += 1
    state.tried = size


@inline
def _shift_guests(search: Search, position: int) -> None:
    """The guests at this point's place give way to their colours' points at another."""
    points = search.context.points
    state = search.state
    tour = search.tried
    old = points[tour[position]].place
    new = search.context.problem.near[old, below(search.random, state.near)]
    if old == DEPOT:
        return
    for each in range(state.tried):
        if points[tour[each]].place == old and is_guest(search, tour[each]):
            colour = points[tour[each]].colour
            other = search.point_at[colour, new]
            if other != NOWHERE and _find(search, other) == NOWHERE:
                tour[each] = other
    guest = search.point_at[old, new]
    if guest != NOWHERE and _find(search, guest) == NOWHERE:
        for later in range(state.tried, position, -1):
            tour[later] = tour[later - 1]
        tour[position] = guest
        state.tried += 1


@inline
def _find(search: Search, number: int) -> int:
    """Find a point's position in the tour on trial, or return NOWHERE."""
    for position in range(search.state.tried):
        if search.tried[position] == number:
            return position
    return NOWHERE


@inline
def _reverse(tour: Array, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        tour[first + step], tour[end - 1 - step] = tour[end - 1 - step], tour[first + step]
