"""An instance as a network that can be walked from either end, and the moves in it that are still open.

Node 0 is the start depot and the last node is the end depot. A route's *level* counts the nodes that it has
served, both depots included, and a drone's customer from the launch on. Every whole route has the same.
"""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Instance
from harness.model.tolerance import PROOF, most
from solvers.exact import bits
from solvers.kernels.compilation.records import Array, Record, Rows, column, rows
from solvers.kernels.problem import battery, big_m

TOGETHER, APART = 1, 2  # the two ways to drive a leg, as bits: with the drone aboard, and with it away


class SortieEnd(Record):
    """A launch or a landing at one node."""

    handling: float  # the driver's time
    counted: float  # the part of it that uses up endurance
    hovers: bool  # whether waiting for the truck uses up endurance and battery


class Network(NamedTuple):
    """Walked backwards, a landing opens a sortie and a launch closes it. Service is part of the way out of a node."""

    drive_to: Array  # the truck's times, by destination and origin
    out: Array  # by node and customer: the first half of a sortie
    back: Array  # by node and customer: the second half
    out_drain: Array  # what the first half takes from the battery
    back_drain: Array
    loop: Array  # by node and customer: a whole loop, with its handling
    lead: Array  # by node and customer: the most that the flight back can outlast the drive from this node
    opening: Rows[SortieEnd]  # by node
    closing: Rows[SortieEnd]
    least_closing: float  # the shortest handling that closes a sortie
    endurance: float  # less the recovery
    battery: float
    longest_aloft: float  # after which no landing is possible
    start: int  # the depot that this direction starts from
    finish: int  # the other
    loops: bool
    depot_sorties: bool


class Moves(NamedTuple):
    """The open moves, by the level that they lead to. Each move of each plan that could beat the target is here."""

    legs: Array  # by level, destination and origin: TOGETHER, APART or both
    launches: Array  # by level and node: a set of customers
    landings: Array


def networks(instance: Instance) -> tuple[Network, Network]:
    """Make the forward and the backward network."""
    rules = instance.rules
    nodes = [*range(len(instance.nodes)), 0]
    among = np.ix_(nodes, nodes)
    drive = instance.truck_time[among] + np.array([instance.service(node) for node in nodes])[:, None]
    np.fill_diagonal(drive, math.inf)
    drive[:, 0] = drive[-1] = math.inf

    barred = np.where([rules.drones and instance.eligible(node) for node in nodes], 0.0, math.inf)
    out = instance.drone_time[among] + barred + [instance.service(node, by_drone=True) for node in nodes]
    back = instance.drone_time[among].T + barred
    launch, landing = _sortie_ends(instance)
    loop = out + back + (column(launch, "handling") + column(landing, "handling"))[:, None]
    loop[-1] = math.inf  # a loop from the start depot does as well

    clock = _latest_clock(instance)
    endurance = most(rules.endurance, PROOF, clock) - rules.recovery_time
    loop[out + back + column(launch, "counted")[:, None] > endurance] = math.inf
    capacity = battery.battery_of(rules, PROOF, clock).capacity
    out_drain, back_drain = (each[among] for each in battery.drains(instance))
    out[out_drain > capacity] = math.inf
    back[back_drain > capacity] = math.inf
    loop[out_drain + back_drain > capacity] = math.inf
    on_battery = capacity + _gain(out, out_drain) + _gain(back, back_drain) + column(launch, "counted").max()
    for flights in (out, back, loop):
        np.fill_diagonal(flights, math.inf)

    def network(drive: Array, halves: list[Array], ends: list[Rows[SortieEnd]], start: int) -> Network:
        out, back, out_drain, back_drain = map(np.ascontiguousarray, halves)
        opening, closing = ends
        return Network(
            drive_to=np.ascontiguousarray(drive.T),
            out=out,
            back=back,
            out_drain=out_drain,
            back_drain=back_drain,
            loop=np.ascontiguousarray(loop),
            lead=_lead(drive, back),
            opening=opening,
            closing=closing,
            least_closing=float(column(closing, "handling").min()),
            endurance=endurance,
            battery=capacity,
            longest_aloft=min(endurance, on_battery) if column(closing, "hovers").all() else math.inf,
            start=start,
            finish=len(nodes) - 1 - start,
            loops=rules.loops,
            depot_sorties=rules.depot_sorties,
        )

    forward = network(drive, [out, back, out_drain, back_drain], [launch, landing], 0)
    backward = network(drive.T, [back, out, back_drain, out_drain], [landing, launch], len(nodes) - 1)
    return forward, backward


def _sortie_ends(instance: Instance) -> tuple[Rows[SortieEnd], Rows[SortieEnd]]:
    """Describe a launch and a landing at each node."""
    rules = instance.rules
    end_depot = len(instance.nodes)
    is_limited = rules.endurance is not None or rules.battery is not None
    launches = rows(SortieEnd, end_depot + 1)
    landings = rows(SortieEnd, end_depot + 1)
    for node, (launch, landing) in enumerate(zip(launches, landings, strict=True)):
        is_free = rules.depot_launch_free and node in (0, end_depot)
        launch.handling = 0.0 if is_free else rules.launch_time
        launch.counted = launch.handling if rules.endurance_includes_launch else 0.0
        launch.hovers = landing.hovers = is_limited and rules.hover != "free"
        landing.handling = rules.recovery_time
    landings[end_depot].hovers = is_limited and rules.hover == "counted"
    return launches, landings


def _latest_clock(instance: Instance) -> float:
    """Give more than any plan takes on ordinary arcs. The referee's allowance for rounding grows with its clock."""
    rules = instance.rules
    service = max(max(instance.service(node), instance.service(node, by_drone=True)) for node in instance.customers)
    step = 3 * big_m.times(instance).longest_ordinary + 2 * service + rules.launch_time + rules.recovery_time
    return len(instance.nodes) * step


def _gain(times: Array, drains: Array) -> float:
    """Give the most by which half a sortie outlasts what it takes from the battery, as service does."""
    is_open = times < math.inf
    return float((times[is_open] - drains[is_open]).max(initial=0.0))


def is_symmetric(forward: Network, backward: Network) -> bool:
    """Say whether the two are the same once the depots change places."""
    swap = [forward.finish, *range(1, forward.finish), 0]
    return (
        not forward.loops
        and np.array_equal(forward.drive_to, backward.drive_to[np.ix_(swap, swap)])
        and np.array_equal(forward.out, backward.out)
        and (forward.battery == math.inf or np.array_equal(forward.out_drain, backward.out_drain))
        and np.array_equal(np.asarray(forward.opening), np.asarray(backward.opening))
    )


def all_moves(network: Network) -> Moves:
    """Open every move that the rules allow, at every level."""
    legs = np.where(network.drive_to < math.inf, TOGETHER | APART, 0).astype(np.uint8)
    launches = (network.out < math.inf) & (network.out + network.back.min(axis=0) <= network.endurance)
    landings = network.back < math.inf
    levels = len(network.out) + 1
    return Moves(*(np.repeat(each[None], levels, axis=0) for each in (legs, *map(bits.packed, (launches, landings)))))


def no_moves(like: Moves) -> Moves:
    """Make tables of the same shape, with every move closed."""
    return Moves(*(np.zeros_like(table) for table in like))


def mirrored(moves: Moves) -> Moves:
    """Give the same moves for the other direction. Both directions count the customer of a sortie under way."""
    other = no_moves(moves)
    legs = moves.legs.transpose(0, 2, 1)
    other.legs[2:] = legs[:1:-1] & TOGETHER
    other.legs[3:] |= legs[:2:-1] & APART
    other.launches[2:] = moves.landings[:1:-1]
    other.landings[2:] = moves.launches[:1:-1]
    return other


def either_way(moves: Moves) -> Moves:
    """In a symmetric network a plan is as good backwards, so keep only the moves that are open both ways."""
    other = mirrored(moves)
    end_depot = len(moves.legs) - 2
    swap = [end_depot, *range(1, end_depot), 0]
    legs = moves.legs & other.legs[:, swap][:, :, swap]
    return Moves(legs, moves.launches & other.launches[:, swap], moves.landings & other.landings[:, swap])


def shortest(times: Array) -> Array:
    """Find the shortest times between all nodes, by any way."""
    times = times.copy()
    np.fill_diagonal(times, 0.0)
    for node in range(len(times)):
        times = np.minimum(times, times[:, node, None] + times[node])
    return times


def _lead(drive: Array, back: Array) -> Array:
    flights = np.where(back < math.inf, back, -math.inf)
    return np.asarray((flights[None] - shortest(drive)[:, :, None]).max(axis=1))
