"""A plan: routes of stops, with the sorties flown from them, and any trips from the depot."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from harness.model.printed import positions_in, shared_plainly, span_of, whole_numbers, with_depots

SERVE = "serve"
LAUNCH = "launch"
RECOVER = "recover"
VERBS = (SERVE, LAUNCH, RECOVER)


class Task(NamedTuple):
    """One piece of the driver's work. A route has it as text, such as "launch 3"."""

    verb: str
    sortie: int = -1  # an index into the route's sorties. To serve has none

    @classmethod
    def read(cls, text: str) -> "Task":
        verb, _, sortie = text.partition(" ")
        return cls(verb, int(sortie or -1))

    def __str__(self) -> str:
        if self.verb == SERVE:
            return SERVE
        return f"{self.verb} {self.sortie}"


@dataclass(frozen=True)
class Sortie:
    """One flight of a drone, from its truck and back.

    Parameters
    ----------
    drone
        Which of the truck's drones flies. They count from 0.
    launch
        The position in the route's stops where it leaves.
    customers
        The nodes that it serves, in order.
    land
        The position in the route's stops where it comes back.
    """

    drone: int
    launch: int
    customers: tuple[int, ...]
    land: int


@dataclass(frozen=True)
class Route:
    """What one truck and its drones do.

    Parameters
    ----------
    stops
        The nodes at which the truck stops, with the depot first and last.
    sorties
        Its drones' flights.
    tasks
        The driver's work at each stop, in order: "serve", "launch N" and "recover N", where N is an index into
        `sorties`. Without it, the order is the fixed one of docs/rules.md.
    """

    stops: tuple[int, ...]
    sorties: tuple[Sortie, ...] = ()
    tasks: tuple[tuple[str, ...], ...] | None = None

    def path_of(self, sortie: Sortie) -> tuple[int, ...]:
        """The nodes of a flight, from its launch to its landing. This is not public."""
        return self.stops[sortie.launch], *sortie.customers, self.stops[sortie.land]

    @property
    def used(self) -> bool:
        """Whether this route takes a truck. One that never leaves the depot does not."""
        return bool(self.sorties) or any(self.stops)


@dataclass(frozen=True)
class Trip:
    """One flight of a drone that stays at the depot, from there and back.

    Parameters
    ----------
    drone
        Which of the depot's drones flies. They count from 0.
    customers
        The nodes that it serves, in order.
    """

    drone: int
    customers: tuple[int, ...]

    @property
    def path(self) -> tuple[int, ...]:
        """Its nodes, from its launch to its landing. This is not public."""
        return 0, *self.customers, 0


@dataclass(frozen=True)
class Plan:
    """An answer to an instance.

    Parameters
    ----------
    routes
        One for each truck that is used.
    trips
        The flights of the depot's drones. Each drone flies its own in this order.
    """

    routes: tuple[Route, ...]
    trips: tuple[Trip, ...] = ()

    @classmethod
    def from_nodes(cls, truck: Sequence[int], sorties: Iterable[Sequence[int]] = ()) -> "Plan":
        """Make a plan for one truck as papers print it, with node numbers in place of positions.

        The sorties are shared among as few drones as will do. A drone that has come on the truck leaves before one
        that has to land first. A sortie from 0 to 0 leaves the start depot, and lands at the end depot.

        Parameters
        ----------
        truck
            The nodes at which the truck stops, with the depot 0 at both ends or at neither.
        sorties
            Each as (launch, customer, landing). One with several customers has them all in the middle.

        Returns
        -------
        Plan
            It has not been checked against any rule. `evaluate` does that.

        Raises
        ------
        InputError
            If the truck does not stop at a sortie's ends in that order, or does so in more than one way.

        Examples
        --------
        >>> from harness import Plan
        >>> Plan.from_nodes([0, 4, 1, 0], [(4, 2, 0)]).routes[0].sorties
        (Sortie(drone=0, launch=1, customers=(2,), land=3),)
        """
        stops = with_depots(whole_numbers(truck))
        positions = positions_in(stops)
        spans = [span_of(positions, whole_numbers(nodes)) for nodes in sorties]
        flown = (Sortie(drone, *span) for drone, span in zip(shared_plainly(spans), spans, strict=True))
        return cls((Route(stops, tuple(flown)),))

    @property
    def dcus(self) -> int:
        """The number of customers served by drone."""
        on_sorties = sum(len(sortie.customers) for route in self.routes for sortie in route.sorties)
        return on_sorties + sum(len(trip.customers) for trip in self.trips)

    @property
    def drones_used(self) -> int:
        """The number of drones that fly, from all trucks and from the depot."""
        on_trucks = sum(len({sortie.drone for sortie in route.sorties}) for route in self.routes)
        return on_trucks + len({trip.drone for trip in self.trips})

    @property
    def trucks_used(self) -> int:
        """The number of routes that take a truck."""
        return sum(route.used for route in self.routes)
