"""A plan: routes of stops, with the sorties flown from them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sortie:
    """A flight to `customers` in order. `launch` and `land` are positions in the stops; drones count from 0."""

    drone: int
    launch: int
    customers: tuple[int, ...]
    land: int


@dataclass(frozen=True)
class Route:
    """One truck's stops, the depot first and last, and its drones' sorties.

    `tasks` has the driver's work at each stop, in order: "serve", "launch N" and "recover N", where N is an
    index into `sorties`. Without it, the order is the fixed one.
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
    """The routes of all trucks."""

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
