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
from solvers.kernels.compilation.jit import Array
from solvers.kernels.problem import battery as power
from solvers.kernels.problem import big_m as barriers
from solvers.kernels.routes.solution import record

# One end of a sortie: the driver's time, the part of it that uses endurance, and whether hovering counts.
END = record("hovers", "handling drain")
TOGETHER, APART = 1, 2


class Network(NamedTuple):
    """Walked backwards, a landing opens a sortie and a launch closes it. Service is part of the way out of a node."""

    drive_to: Array  # [to, from]
    out: Array  # [node, customer]
    back: Array  # [node, customer]
    out_drain: Array  # [node, customer]: what each takes from the battery
    back_drain: Array
    loop: Array  # [node, customer], with its handling
    lead: Array  # [node, customer]: the most that the flight back can outlast the drive from this node
    opening: Array
    closing: Array
    least_closing: float
    endurance: float  # less the recovery
    battery: float
    longest_aloft: float  # after which no landing is possible
    start: int
    finish: int
    loops: bool
    depot_sorties: bool


class Moves(NamedTuple):
    """By the level that they lead to. Each move of each plan that could beat the target is here."""

    legs: Array  # [level, to, from]: TOGETHER, APART or both
    launches: Array  # [level, node]: a set of customers
    landings: Array


def networks(instance: Instance) -> tuple[Network, Network]:
    """Forwards and backwards."""
    rules, nodes = instance.rules, [*range(len(instance.nodes)), 0]
    size, among = len(nodes), np.ix_(nodes, nodes)
    drive = instance.truck_time[among] + np.array([instance.service(node) for node in nodes])[:, None]
    np.fill_diagonal(drive, math.inf)
    drive[:, 0] = drive[-1] = math.inf
    barred = np.where([rules.drones and instance.eligible(node) for node in nodes], 0.0, math.inf)
    out = instance.drone_time[among] + barred + [instance.service(node, by_drone=True) for node in nodes]
    back = instance.drone_time[among].T + barred
    launch, landing = np.zeros(size, END), np.zeros(size, END)
    launch["handling"], landing["handling"] = rules.launch_time, rules.recovery_time
    launch["handling"][[0, -1]] = 0.0 if rules.depot_launch_free else rules.launch_time
    launch["drain"] = launch["handling"] * rules.endurance_includes_launch
    launch["hovers"] = landing["hovers"] = (rules.endurance, rules.battery) != (None, None) and rules.hover != "free"
    landing["hovers"][-1] &= rules.hover == "counted"
    clock = _latest_clock(instance)
    endurance = most(rules.endurance, PROOF, clock) - rules.recovery_time
    loop = out + back + (launch["handling"] + landing["handling"])[:, None]
    loop[out + back + launch["drain"][:, None] > endurance] = loop[-1] = math.inf  # the start depot does as well
    battery, (out_drain, back_drain) = (
        power.battery_of(rules, PROOF, clock).capacity,
        (each[among] for each in power.drains(instance)),
    )
    out[out_drain > battery] = back[back_drain > battery] = loop[out_drain + back_drain > battery] = math.inf
    longest = min(endurance, battery + _gain(out, out_drain) + _gain(back, back_drain) + launch["drain"].max())
    for flights in (out, back, loop):
        np.fill_diagonal(flights, math.inf)

    def network(drive: Array, flights: Array, opening: Array, closing: Array, start: int) -> Network:
        out, back, out_drain, back_drain = flights
        return Network(
            drive_to=np.ascontiguousarray(drive.T),
            out=np.ascontiguousarray(out),
            back=np.ascontiguousarray(back),
            out_drain=np.ascontiguousarray(out_drain),
            back_drain=np.ascontiguousarray(back_drain),
            loop=np.ascontiguousarray(loop),
            lead=_lead(drive, back),
            opening=opening,
            closing=closing,
            least_closing=float(closing["handling"].min()),
            endurance=endurance,
            battery=battery,
            longest_aloft=longest if closing["hovers"].all() else math.inf,
            start=start,
            finish=size - 1 - start,
            loops=rules.loops,
            depot_sorties=rules.depot_sorties,
        )

    forward, backward = np.array([out, back, out_drain, back_drain]), np.array([back, out, back_drain, out_drain])
    return network(drive, forward, launch, landing, 0), network(drive.T, backward, landing, launch, size - 1)


def _latest_clock(instance: Instance) -> float:
    """More than any plan takes on ordinary arcs. The referee's allowance for rounding grows with its clock."""
    rules = instance.rules
    service = max(max(instance.service(node), instance.service(node, by_drone=True)) for node in instance.customers)
    step = 3 * barriers.times(instance).ordinary + 2 * service + rules.launch_time + rules.recovery_time
    return len(instance.nodes) * step


def _gain(times: Array, drains: Array) -> float:
    """The most by which half a sortie outlasts what it takes from the battery, as service does."""
    is_open = times < math.inf
    return float((times[is_open] - drains[is_open]).max(initial=0.0))


def is_symmetric(forward: Network, backward: Network) -> bool:
    """Whether the two are the same once the depots change places."""
    swap = [forward.finish, *range(1, forward.finish), 0]
    return (
        not forward.loops
        and np.array_equal(forward.drive_to, backward.drive_to[np.ix_(swap, swap)])
        and np.array_equal(forward.out, backward.out)
        and (forward.battery == math.inf or np.array_equal(forward.out_drain, backward.out_drain))
        and np.array_equal(forward.opening, backward.opening)
    )


def all_moves(network: Network) -> Moves:
    size, drives = len(network.out), network.drive_to < math.inf
    flights = (network.out < math.inf) & (network.out + network.back.min(axis=0) <= network.endurance)
    returns = network.back < math.inf
    each = (drives.astype(np.uint8) * np.uint8(TOGETHER | APART), bits.packed(flights), bits.packed(returns))
    return Moves(*(np.repeat(table[None], size + 1, axis=0) for table in each))


def no_moves(like: Moves) -> Moves:
    return Moves(*(np.zeros_like(table) for table in like))


def mirrored(moves: Moves) -> Moves:
    """The same moves for the other direction. Both directions count the customer of a sortie under way."""
    other, legs = no_moves(moves), moves.legs.transpose(0, 2, 1)
    other.legs[2:] = legs[:1:-1] & TOGETHER
    other.legs[3:] |= legs[:2:-1] & APART
    other.launches[2:], other.landings[2:] = moves.landings[:1:-1], moves.launches[:1:-1]
    return other


def either_way(moves: Moves) -> Moves:
    """In a symmetric network a plan is as good backwards, so only the moves that are open both ways are needed."""
    size, other = len(moves.legs) - 1, mirrored(moves)
    swap = [size - 1, *range(1, size - 1), 0]
    legs = moves.legs & other.legs[:, swap][:, :, swap]
    return Moves(legs, moves.launches & other.launches[:, swap], moves.landings & other.landings[:, swap])


def shortest(times: Array) -> Array:
    """Between all nodes, by any way."""
    times = times.copy()
    np.fill_diagonal(times, 0.0)
    for node in range(len(times)):
        times = np.minimum(times, times[:, node, None] + times[node])
    return times


def _lead(drive: Array, back: Array) -> Array:
    flights = np.where(back < math.inf, back, -math.inf)
    return np.asarray((flights[None] - shortest(drive)[:, :, None]).max(axis=1))
