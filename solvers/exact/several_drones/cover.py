"""Searches a box for a *cover*: sorties that serve every flown customer, where each drone alone keeps to the box.

The search is depth first. It takes one drone along the route at a time, and at each stop the drone flies or rides.
Every plan in the box is a cover, so if there is no cover, the box is refuted. Three things keep the search small.

- The drones are alike, so each must serve the customer with the highest dual among those left to it.
- The drones that are left must be able to earn the duals of the customers that are left.
- A step that has failed before would fail again with the same delay or a greater one.
"""

from typing import NamedTuple

import numpy as np

from solvers.exact.several_drones import earnings
from solvers.exact.several_drones.full_route import Box, FullRoute, least_delay_on_arrival
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.records import Array, Record, Rows, column, integers, rows, single

NO_COVER, FOUND, UNFINISHED = range(3)
NOBODY = -1
MEMORY = 2**17  # steps that have been tried. A new one takes the place of any old one with the same hash
WORK_OF_A_TABLE = 100  # in steps


class Step(Record):
    """One drone is ready at one stop."""

    drone: int
    position: int
    delay: int
    left: int  # the customers that are not served yet, as bits
    required: int  # the customer that this drone still has to serve, or NOBODY
    must_earn: int  # what this drone still has to earn, as the later ones can earn no more than the rest
    came_by: int  # the number of the sortie that led here; NOBODY after a ride and at a drone's start
    next_option: int  # the number of the next sortie to try. After the last one from this stop comes the ride


class Tried(Record):
    """A step that has been tried."""

    search: int  # the number of the search that tried it
    left: int
    situation: int  # its drone, position and required customer
    delay: int


class CoverState(Record):
    """The figures of the search."""

    search: int  # counts the searches, so that the memory need not be cleared
    depth: int  # of the present step
    work: int  # in steps


class Cover(NamedTuple):
    """The working memory of the search."""

    steps: Rows[Step]  # from the first drone's start to the present step
    tried: Rows[Tried]
    tables: Array  # for each drone, what it can earn from the customers that were left at its start
    duals_left: Array  # 0 for a customer that is served
    last_launch: Array  # for each customer, the last position from which it can be served
    state: CoverState


def create(nodes: int, drones: int) -> Cover:
    """Make room for any route."""
    return Cover(
        steps=rows(Step, drones * nodes + 1),
        tried=rows(Tried, MEMORY),
        tables=earnings.no_tables(drones, nodes),
        duals_left=np.zeros(nodes, np.int32),
        last_launch=integers(nodes),
        state=single(CoverState),
    )


def found_sorties(cover: Cover) -> list[tuple[int, int]]:
    """List the cover that was found, drone by drone: for each sortie its drone, and its number in the route's list."""
    count = cover.state.depth + 1
    drones = column(cover.steps, "drone")[:count].tolist()
    numbers = column(cover.steps, "came_by")[:count].tolist()
    return [(drone, number) for drone, number in zip(drones, numbers, strict=True) if number != NOBODY]


@kernel
def begin(route: FullRoute, box: Box, duals: Array, cover: Cover) -> None:
    """Set the first drone at the start depot. Each dual must be at least 1."""
    state = cover.state
    state.search += 1
    state.depth = 0
    state.work = 0
    _note_last_launches(route, cover)
    _start_drone(cover.steps[0], 0, (1 << route.state.flown) - 1)
    _set_task(route, box, duals, cover, cover.steps[0])


@kernel
def go_on(route: FullRoute, box: Box, duals: Array, until: int, cover: Cover) -> int:
    """Search until there is an answer, or until the work in all has reached `until`."""
    state = cover.state
    if route.state.flown == 0:
        return FOUND
    while state.depth >= 0:
        if state.work >= until:
            return UNFINISHED
        state.work += 1
        step = cover.steps[state.depth]
        following = cover.steps[state.depth + 1]
        if step.next_option > route.first_sortie[step.position + 1]:
            state.depth -= 1
        elif _try_next_option(route, box, duals, step, following):
            if following.left == 0:
                state.depth += 1
                return FOUND
            if _is_worth_taking(route, cover, following):
                state.depth += 1
                if following.position == route.state.size - 1:
                    _start_next_drone(route, box, duals, cover)
    return NO_COVER


@inline
def _note_last_launches(route: FullRoute, cover: Cover) -> None:
    for customer in range(route.state.flown):
        cover.last_launch[customer] = -1
    for number in range(route.first_sortie[route.state.size]):
        cover.last_launch[route.sorties[number].customer] = route.sorties[number].launch


@inline
def _start_next_drone(route: FullRoute, box: Box, duals: Array, cover: Cover) -> None:
    """The present drone is at the end depot, so the only way on is for the next to start."""
    last = cover.steps[cover.state.depth]
    last.next_option = route.first_sortie[route.state.size] + 1  # it has no other option
    cover.state.depth += 1
    first = cover.steps[cover.state.depth]
    _start_drone(first, last.drone + 1, last.left)
    _set_task(route, box, duals, cover, first)


@inline
def _start_drone(step: Step, drone: int, left: int) -> None:
    step.drone = drone
    step.position = 0
    step.delay = 0
    step.left = left
    step.required = NOBODY
    step.came_by = NOBODY
    step.next_option = 0


@helper
def _set_task(route: FullRoute, box: Box, duals: Array, cover: Cover, step: Step) -> None:
    """At a drone's start, choose the customer that it has to serve, and work out what it has to earn."""
    total = 0
    for customer in range(route.state.flown):
        cover.duals_left[customer] = 0
        if step.left & (1 << customer):
            cover.duals_left[customer] = duals[customer]
            total += duals[customer]
            if step.required == NOBODY or duals[customer] > duals[step.required]:
                step.required = customer
    most = earnings.fill(route, box, cover.duals_left, cover.tables[step.drone])
    later_drones = len(cover.tables) - 1 - step.drone
    step.must_earn = total - later_drones * most
    cover.state.work += WORK_OF_A_TABLE


@inline
def _try_next_option(route: FullRoute, box: Box, duals: Array, step: Step, following: Step) -> bool:
    """Write the step that the next option leads to. Return False if that option is not open."""
    number = step.next_option
    step.next_option += 1
    if number == route.first_sortie[step.position + 1]:
        _go_on(route, box, step, following, step.position + 1, step.delay)
        following.came_by = NOBODY
        return True
    sortie = route.sorties[number]
    on_landing = step.delay + sortie.excess
    if not step.left & (1 << sortie.customer) or on_landing > box.high[sortie.land]:
        return False
    _go_on(route, box, step, following, sortie.land, on_landing)
    following.came_by = number
    following.left ^= 1 << sortie.customer
    following.must_earn -= duals[sortie.customer]
    if following.required == sortie.customer:
        following.required = NOBODY
    return True


@inline
def _go_on(route: FullRoute, box: Box, step: Step, following: Step, position: int, delay: int) -> None:
    following.drone = step.drone
    following.position = position
    following.delay = max(delay, least_delay_on_arrival(box, position))
    following.left = step.left
    following.required = step.required
    following.must_earn = step.must_earn
    following.next_option = route.first_sortie[position]


@inline
def _is_worth_taking(route: FullRoute, cover: Cover, step: Step) -> bool:
    """Say whether a step could lead to a cover."""
    if step.required != NOBODY and cover.last_launch[step.required] < step.position:
        return False
    level = step.delay >> route.state.bits_dropped
    if cover.tables[step.drone, step.position, level] < step.must_earn:
        return False
    if step.position == route.state.size - 1:
        if step.drone == len(cover.tables) - 1:
            return False
        step.delay = 0  # it no longer matters
    return _is_new(cover, step)


@inline
def _is_new(cover: Cover, step: Step) -> bool:
    """Say whether no step like this one has been tried with the same delay or a smaller one, and note it."""
    situation = (64 * step.drone + step.position) * 64 + step.required + 1
    scrambled = (step.left * 1_000_003 + situation) * 0x2545F4914F6CDD1D
    tried = cover.tried[(scrambled >> 40) & (MEMORY - 1)]
    is_the_same = tried.search == cover.state.search and tried.left == step.left and tried.situation == situation
    if is_the_same and tried.delay <= step.delay:
        return False
    tried.search = cover.state.search
    tried.left = step.left
    tried.situation = situation
    tried.delay = step.delay
    return True
