"""Shares the trips among the drones, so that the last is done early. This is scheduling on identical machines.

Each trip goes to the drone that is free first. Then the busiest drone swaps trips with the others while that helps.
The order is Graham's, longest first, or else a random one, so that a later try may find what an earlier has missed.
"""

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.random import coin, shuffle
from solvers.kernels.compilation.records import Array
from solvers.kernels.parallel.state import FLOWN, Search
from solvers.kernels.problem.flat import NOWHERE


@helper
def pack(search: Search, soon_enough: float) -> float:
    """Set `drone_of`, and return when the last drone is done. It stops improving once that is `soon_enough`."""
    loads = search.loads
    count = _list_flown(search)
    is_shuffled = coin(search.random)
    if is_shuffled:
        shuffle(search.random, search.flown, count)
    for drone in range(len(loads)):
        loads[drone] = 0.0
    for customer in search.flown[:count]:
        drone = _extreme(loads, -1)
        search.drone_of[customer] = drone
        loads[drone] += search.depot.trips[customer].duration
    if is_shuffled:
        _list_flown(search)
    while True:
        busiest = _extreme(loads, 1)
        if loads[busiest] <= soon_enough or not _relieve(search, count, busiest):
            return float(loads[busiest])


@inline
def _list_flown(search: Search) -> int:
    """List the flown customers, the longest trip first, and return their number."""
    count = 0
    for customer in search.by_duration:
        if search.work.links[customer].truck == FLOWN:
            search.flown[count] = customer
            count += 1
    return count


@inline
def _extreme(loads: Array, sign: int) -> int:
    """Find the busiest drone, or with a `sign` of -1 the least busy."""
    found = 0
    for drone in range(1, len(loads)):
        if sign * loads[drone] > sign * loads[found]:
            found = drone
    return found


@inline
def _relieve(search: Search, count: int, busiest: int) -> bool:
    """Swap a trip of the busiest drone with another drone's. Try the least busy first. Say whether one has helped."""
    drones = len(search.loads)
    first = _extreme(search.loads, -1)
    for turn in range(drones):
        other = (first + turn) % drones
        if other != busiest and _swap_with(search, count, busiest, other):
            return True
    return False


@helper
def _swap_with(search: Search, count: int, busy: int, other: int) -> bool:
    """Make the swap, or the gift of one trip, that brings two drones closest to level. It takes O(trips).

    With loads of 20 and 14, the ideal is to shift 3. Giving a trip of 9 for one of 7 shifts 2, and leaves 18 and 16.
    As the trips are sorted, the best partner for each is at one of two places, and those only move on.
    """
    trips = search.depot.trips
    ideal = (search.loads[busy] - search.loads[other]) / 2
    least_miss = ideal - 1e-12 * search.loads[busy]  # a swap that misses the ideal by more does not help
    given = taken = NOWHERE
    longer = NOWHERE  # the other's last trip that is longer than the ideal partner
    slot = 0  # where in the list its next one is, if it has one
    for customer in search.flown[:count]:
        if search.drone_of[customer] != busy:
            continue
        wanted = trips[customer].duration - ideal
        while slot < count:
            candidate = search.flown[slot]
            if search.drone_of[candidate] == other:
                if trips[candidate].duration <= wanted:
                    break
                longer = candidate
            slot += 1
        shorter = search.flown[slot] if slot < count else NOWHERE
        for partner in (longer, shorter):
            miss = abs(_duration(search, partner) - wanted)
            if miss < least_miss:
                least_miss = miss
                given = customer
                taken = partner
    if given == NOWHERE:
        return False
    shifted = _duration(search, given) - _duration(search, taken)
    search.loads[busy] -= shifted
    search.loads[other] += shifted
    search.drone_of[given] = other
    if taken != NOWHERE:
        search.drone_of[taken] = busy
    return True


@inline
def _duration(search: Search, customer: int) -> float:
    return 0.0 if customer == NOWHERE else search.depot.trips[customer].duration
