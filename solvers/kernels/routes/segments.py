"""A stretch of one truck's long route, taken out as a route of its own and put back.

Sorties that cross its ends are left out of it, and the stops that they pass are locked.
"""

from solvers.kernels.compilation.jit import Array, Record, helper, kernel
from solvers.kernels.compilation.random import below
from solvers.kernels.routes.edits import add_sortie
from solvers.kernels.routes.solution import NOWHERE, Fleet


@kernel
def choose(fleet: Fleet, random: Array, customers: int) -> tuple[int, int]:
    """The first and the last position of a stretch with about so many customers."""
    route = fleet.routes[0]
    middle, half = below(random, route.size), max(customers * route.size // (2 * (route.size + route.flights)), 2)
    return max(middle - half, 0), min(middle + half, route.size - 1)


@kernel
def extract(whole: Fleet, part: Fleet, members: Array, count: int, first: int, last: int) -> int:
    """`part` becomes the stretch, not yet settled. `members[:count]` were its customers; returns their new number."""
    route = part.routes[0]
    for member in members[:count]:
        part.places[member].route = NOWHERE
    route.size, route.flights, route.head, route.foot, count = last - first + 1, 0, 0, 0, 0
    part.used[0] = 1
    for position in range(route.size):
        part.stops[0, position].node = whole.stops[0, first + position].node
        if part.stops[0, position].node:
            members[count], count = part.stops[0, position].node, count + 1
    for sortie in whole.sorties[0, : whole.routes[0].flights]:
        if first <= sortie.launch and sortie.land <= last:
            _copy_sortie(whole, sortie, part, sortie.launch - first, sortie.land - first)
            customer = sortie.customer
            while customer != NOWHERE:
                members[count], count, customer = customer, count + 1, whole.places[customer].onward
        elif sortie.launch < first:
            route.head = max(route.head, min(sortie.land, last) - first)
        else:
            route.foot = max(route.foot, last - sortie.launch)
    return count


@kernel
def splice(old: Fleet, part: Fleet, new: Fleet, first: int, last: int) -> None:
    """`new` becomes `old` with the stretch replaced. It is not yet settled."""
    route, size, foot = new.routes[0], part.routes[0].size, part.routes[0].foot
    shift = size - (last - first + 1)
    for position in range(first, old.routes[0].size + shift):
        inside = position < first + size
        new.stops[0, position].node = (
            part.stops[0, position - first] if inside else old.stops[0, position - shift]
        ).node
    route.size, route.flights = old.routes[0].size + shift, 0
    for sortie in old.sorties[0, : old.routes[0].flights]:
        if sortie.launch < first:
            _copy_sortie(old, sortie, new, sortie.launch, sortie.land + shift * (sortie.land >= last - foot))
    for sortie in part.sorties[0, : part.routes[0].flights]:
        _copy_sortie(part, sortie, new, first + sortie.launch, first + sortie.land)
    for sortie in old.sorties[0, : old.routes[0].flights]:
        if sortie.launch >= first and sortie.land > last:
            _copy_sortie(old, sortie, new, sortie.launch + shift, sortie.land + shift)


@helper
def _copy_sortie(source: Fleet, sortie: Record, target: Fleet, launch: int, land: int) -> None:
    copy, customer = (
        target.sorties[0, add_sortie(target, 0, launch, sortie.customer, land, sortie.tail)],
        sortie.customer,
    )
    copy.launch_bias, copy.recovery_bias = sortie.launch_bias, sortie.recovery_bias
    while customer != NOWHERE:
        target.places[customer].onward = source.places[customer].onward
        customer = source.places[customer].onward
