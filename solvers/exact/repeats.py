"""Grows the ng-sets, so that a route which serves a customer twice is an ng-route no longer."""

from collections.abc import Iterable
from typing import NamedTuple

from solvers.exact import bits
from solvers.exact.routes import END, Step
from solvers.kernels.compilation.jit import inline, kernel
from solvers.kernels.compilation.records import Array, Record, Rows, integers, single
from solvers.kernels.giant_tour.split import FLY, MEET

NEVER = -1


class Repeats(Record):
    """How many second services some routes make."""

    already_forbidden: int  # those that the ng-sets forbade as they were
    newly_forbidden: int  # those that they have grown to forbid


class _Walk(NamedTuple):
    """A walk along one route."""

    ng_sets: Array
    most: int  # the size that no ng-set may grow beyond
    stops: Array  # the truck's nodes so far
    remembered_from: Array  # by customer: the first stop after its last service, or NEVER
    repeats: Repeats


def forbid_repeats(ng_sets: Array, routes: Iterable[Rows[Step]], most: int) -> Repeats:
    """Add each customer that is served twice to the ng-sets of the stops between its two services.

    Say that the truck drives `0 1 2 3 4`, and the drone serves 7 from stop 0 to stop 1, and again from 3 to 4. The
    route could do that because one of the stops 1, 2 and 3 forgot 7. Once 7 is in all three ng-sets, it is still
    remembered at the second launch.

    A repeat is left alone if that would give an ng-set more than `most` members. So with 0, they are only counted.
    """
    repeats = single(Repeats)
    for steps in routes:
        _walk(steps, _Walk(ng_sets, most, integers(len(steps)), integers(len(steps), NEVER), repeats))
    return repeats


def is_forbidden(ng_sets: Array, steps: Rows[Step]) -> bool:
    """Say whether these ng-sets forbid a route."""
    return bool(forbid_repeats(ng_sets, [steps], 0).already_forbidden > 0)


@kernel
def _walk(steps: Rows[Step], walk: _Walk) -> None:
    here = -1  # the number of the truck's present stop
    launch = 0  # that of its last meeting with the drone
    flown = 0  # the customer of the sortie under way
    for step in steps:
        if step.node == END:
            break
        if step.role == FLY:
            flown = step.node
            continue
        if here < 0 or walk.stops[here] != step.node:
            here += 1
            walk.stops[here] = step.node
            _note_service(walk, step.node, here - 1, here + 1)
        if step.role == MEET:
            if flown:
                _note_service(walk, flown, launch, here)
            launch = here
            flown = 0


@inline
def _note_service(walk: _Walk, customer: int, last_before: int, first_after: int) -> None:
    """Note a service between two stops. If it is not the customer's first, forbid it."""
    if customer != 0 and walk.remembered_from[customer] != NEVER:
        _remember_along(walk, walk.stops[walk.remembered_from[customer] : last_before + 1], customer)
    walk.remembered_from[customer] = first_after


@inline
def _remember_along(walk: _Walk, stops: Array, customer: int) -> None:
    """Add the customer to these stops' ng-sets, unless one of them has no room."""
    is_new = False
    for stop in stops:
        ng_set = bits.of(walk.ng_sets[stop])
        if not bits.has(ng_set, customer):
            if _size(ng_set) >= walk.most:
                return
            is_new = True
    for stop in stops:
        bits.include(walk.ng_sets[stop], bits.only(customer))
    if is_new:
        walk.repeats.newly_forbidden += 1
    else:
        walk.repeats.already_forbidden += 1


@inline
def _size(members: bits.Bits) -> int:
    size = 0
    while bits.some(members):
        _, members = bits.pop(members)
        size += 1
    return size
