"""A plan: routes of stops, with the sorties flown from them."""

from dataclasses import dataclass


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

    def _path(self, sortie: Sortie) -> tuple[int, ...]:
        """The nodes of a flight, from its launch to its landing."""
        return self.stops[sortie.launch], *sortie.customers, self.stops[sortie.land]

    @property
    def used(self) -> bool:
        """Whether this route takes a truck. One that never leaves the depot does not."""
        return bool(self.sorties) or any(self.stops)


@dataclass(frozen=True)
class Plan:
    """An answer to an instance.

    Parameters
    ----------
    routes
        One for each truck that is used.
    """

    routes: tuple[Route, ...]

    @property
    def dcus(self) -> int:
        """The number of customers served by drone."""
        return sum(len(sortie.customers) for route in self.routes for sortie in route.sorties)

    @property
    def drones_used(self) -> int:
        """The number of drones that fly, over all trucks."""
        return sum(len({sortie.drone for sortie in route.sorties}) for route in self.routes)

    @property
    def trucks_used(self) -> int:
        """The number of routes that take a truck."""
        return sum(route.used for route in self.routes)
