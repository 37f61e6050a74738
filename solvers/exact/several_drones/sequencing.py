"""Tries every plan on one route, with the true times and in the referee's order of work.

Ticks leave two things out. A drone may have to queue for the driver, and its wait may use up its endurance. Both can
only delay a plan or rule it out, so a route that is refuted in ticks stays refuted. But where a plan keeps the limit in
ticks and the referee finds that it does not, the route needs this search. It is plain Python, for about ten customers.

At each stop the driver launches some of the drones aboard, and then recovers the others in the order of their arrival,
each with or without a new launch. The search branches on each of those choices. Nothing is dominated here, since one
more sortie can shorten another drone's wait.
"""

import math
from collections.abc import Callable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

from harness.model import Instance, Plan, Route, Sortie
from harness.model.referee.schedule import fly
from solvers.exact.network import Network
from solvers.exact.several_drones.ticks import flying_times

_NOISE = 1e-12  # the share by which a bound's sum may differ from the referee's
_ITERATIONS_FOR_A_STEP = 0.2


class Option(NamedTuple):
    """A sortie from one stop that no rule forbids outright."""

    customer: int
    land: int
    duration: float  # the least time from the start of its launch to the end of its recovery
    to_the_end: float  # the least time from the start of its launch to the end of the plan


class Needs(NamedTuple):
    """The least of those two times, over a customer's options from one position on."""

    duration: float
    to_the_end: float


class Away(NamedTuple):
    """A drone in the air."""

    sortie: Sortie
    take_off: float
    arrival: float


class Moment(NamedTuple):
    """The driver is at a stop, between two tasks."""

    position: int
    clock: float
    aboard: tuple[int, ...]  # the drones on the truck
    away: tuple[Away, ...]
    waiting: frozenset[int]  # the customers that no drone has left for
    launched: tuple[Sortie, ...]
    listed_before: tuple[tuple[Sortie, Sortie], ...]  # pairs that the plan must list in this order


class Sequencer:
    """The plans with these stops. `limit` gives the most that one may take, which falls as better plans are found."""

    def __init__(
        self,
        instance: Instance,
        network: Network,
        stops: tuple[int, ...],
        limit: Callable[[], float],
        spend: Callable[[float], None],
    ) -> None:
        self._instance = instance
        self._network = network
        self._stops = stops
        self._nodes = [*stops[:-1], network.finish]  # as the network numbers them
        self._limit = limit
        self._spend = spend
        self._flown = frozenset(instance.customers) - set(stops)
        self._legs = [float(network.drive_to[b, a]) for a, b in pairwise(self._nodes)]
        self._driving_left = list(accumulate(reversed(self._legs), initial=0.0))[::-1]
        self._launch_time = [float(network.opening[node].handling) for node in self._nodes]
        self._options = self._list_options()
        self._needs = self._least_needs()

    def plans(self) -> Iterator[Plan]:
        """Give each plan that keeps the limit of the moment, with its list in an order that the referee plays alike."""
        drones = tuple(range(min(self._instance.rules.drones, len(self._flown))))
        for last in self._launch_from_the_truck(Moment(0, 0.0, drones, (), self._flown, (), ()), None):
            order = TopologicalSorter(dict.fromkeys(last.launched, ()))
            for earlier, later in last.listed_before:
                order.add(later, earlier)
            try:
                sorties = tuple(order.static_order())
            except CycleError:  # no list breaks the ties in this way
                continue
            yield Plan((Route(self._stops, sorties),))

    # The driver's work. Each of these gives the last moments of the plans that go on from a moment.

    def _launch_from_the_truck(self, now: Moment, previous: Sortie | None) -> Iterator[Moment]:
        """Launch one more of the drones that came on the truck, or turn to the recoveries."""
        if self._is_too_late(now):
            return
        takes_time = self._launch_time[now.position] > 0
        for following in self._launches(now):
            sortie = following.launched[-1]
            if previous and takes_time:
                following = following._replace(listed_before=(*following.listed_before, (previous, sortie)))
            elif previous and sortie.customers < previous.customers:  # the order makes no difference, so one will do
                continue
            yield from self._launch_from_the_truck(following, sortie)
        yield from self._recover(now)

    def _recover(self, now: Moment) -> Iterator[Moment]:
        """Recover the drone that arrives first, and launch it again or not. In a tie, the plan's list decides."""
        if self._is_too_late(now):
            return
        due = [each for each in now.away if each.sortie.land == now.position]
        if not due:
            yield from self._drive_on(now)
            return
        first_arrival = min(each.arrival for each in due)
        tied = [each for each in due if each.arrival == first_arrival]
        start = max(now.clock, first_arrival)
        for drone in tied:
            if self._is_overrun(drone, start):
                continue
            ties_won = tuple((drone.sortie, other.sortie) for other in tied if other is not drone)
            recovered = now._replace(
                clock=start + self._instance.rules.recovery_time,
                aboard=(drone.sortie.drone, *now.aboard),
                away=tuple(each for each in now.away if each is not drone),
                listed_before=now.listed_before + ties_won,
            )
            for following in self._launches(recovered):
                yield from self._recover(following)
            yield from self._recover(recovered)

    def _drive_on(self, now: Moment) -> Iterator[Moment]:
        """Serve the stop's customer and drive to the next stop, unless this is the end."""
        if now.position == len(self._stops) - 1:
            yield now  # nobody is waiting, or it would be too late
            return
        here, there = self._stops[now.position : now.position + 2]
        clock = now.clock + self._instance.service(here) + self._instance.truck_time.item(here, there)
        yield from self._launch_from_the_truck(now._replace(position=now.position + 1, clock=clock), None)

    def _launches(self, now: Moment) -> Iterator[Moment]:
        """Give the moment after each possible launch of the first drone aboard."""
        if not now.aboard:
            return
        take_off = now.clock + self._launch_time[now.position]
        for option in self._options[now.position]:
            if option.customer in now.waiting and not self._is_over_the_limit(now.clock + option.to_the_end):
                sortie = Sortie(now.aboard[0], now.position, (option.customer,), option.land)
                path = (self._stops[now.position], option.customer, self._stops[option.land])
                _, arrival = fly(self._instance, path, take_off)
                yield now._replace(
                    clock=take_off,
                    aboard=now.aboard[1:],
                    away=(*now.away, Away(sortie, take_off, arrival)),
                    waiting=now.waiting - {option.customer},
                    launched=(*now.launched, sortie),
                )

    def _is_overrun(self, drone: Away, recovery_start: float) -> bool:
        """Say whether a drone's wait for this recovery breaks its endurance or its battery."""
        network = self._network
        origin = self._nodes[drone.sortie.launch]
        target = self._nodes[drone.sortie.land]
        if not network.closing[target].hovers:
            return False
        [customer] = drone.sortie.customers
        aloft = network.opening[origin].counted + recovery_start - drone.take_off
        drain = network.out_drain[origin, customer] + network.back_drain[target, customer]
        return bool(aloft > network.endurance or drain + recovery_start - drone.arrival > network.battery)

    # The bounds.

    def _is_too_late(self, now: Moment) -> bool:
        """Say whether the driver, any one customer, or the drones together need more time than the limit leaves."""
        self._spend(_ITERATIONS_FOR_A_STEP)
        recovery = self._instance.rules.recovery_time
        drones = len(now.aboard) + len(now.away)
        launches = len(now.waiting)
        if now.position == 0 and self._launch_time[0] == 0:
            launches = max(launches - len(now.aboard), 0)
        handling = launches * self._instance.rules.launch_time + (len(now.waiting) + len(now.away)) * recovery
        needed = self._driving_left[now.position] + handling
        if now.waiting:
            needs = [self._needs[now.position][customer] for customer in now.waiting]
            needed = max(needed, *(each.to_the_end for each in needs))
            flying = sum(each.duration for each in needs)
            flying += sum(max(each.arrival - now.clock, 0.0) + recovery for each in now.away)
            needed = max(needed, flying / drones)
        return self._is_over_the_limit(now.clock + needed)

    def _is_over_the_limit(self, makespan: float) -> bool:
        return makespan * (1 - _NOISE) > self._limit()

    def _list_options(self) -> list[list[Option]]:
        """List the sorties from each position."""
        flights = flying_times(self._network)
        recovery = self._instance.rules.recovery_time
        options: list[list[Option]] = [[] for _ in self._stops]
        if self._driving_left[0] == math.inf:
            return options
        for launch, land in combinations(range(len(self._stops)), 2):
            driving = self._driving_left[launch] - self._driving_left[land]
            is_limited = self._network.closing[self._nodes[land]].hovers
            if is_limited and driving - _NOISE * self._driving_left[0] > self._network.endurance:
                continue
            for customer in sorted(self._flown):
                flight = float(flights[customer, self._nodes[launch], self._nodes[land]])
                if flight < math.inf:
                    duration = self._launch_time[launch] + max(flight, driving) + recovery
                    options[launch].append(Option(customer, land, duration, duration + self._driving_left[land]))
        return options

    def _least_needs(self) -> list[dict[int, Needs]]:
        """For each position, work out what each customer needs at least if its drone leaves there or later."""
        needs = [dict.fromkeys(self._flown, Needs(math.inf, math.inf))]
        for position in reversed(range(len(self._stops) - 1)):
            leg = self._legs[position]
            own = {customer: Needs(later.duration, leg + later.to_the_end) for customer, later in needs[0].items()}
            for option in self._options[position]:
                least = own[option.customer]
                own[option.customer] = Needs(
                    min(least.duration, option.duration), min(least.to_the_end, option.to_the_end)
                )
            needs.insert(0, own)
        return needs
