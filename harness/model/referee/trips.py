"""When everything happens on the trips of the drones that stay at the depot. Each works alone, from time 0."""

from collections.abc import Sequence
from typing import NamedTuple

from harness.model.instance import Instance
from harness.model.plan import Trip
from harness.model.referee.schedule import Delivery, Flight, fly
from harness.model.windows import opens


class TripTimes(NamedTuple):
    """The times of a plan's trips, in the order of its list."""

    flights: tuple[Flight, ...] = ()
    deliveries: tuple[tuple[Delivery, ...], ...] = ()


def schedule(instance: Instance, trips: Sequence[Trip]) -> TripTimes:
    """Play well-formed trips through. Times count from the depot's opening.

    A drone that would be early for its first window waits on the ground, before its launch.
    """
    rules = instance.rules
    launch = 0.0 if rules.depot_launch_free else rules.launch_time
    free_at: dict[int, float] = {}
    flights = []
    deliveries = []
    for trip in trips:
        first = trip.customers[0]
        start = free_at.get(trip.drone, 0.0)
        take_off = start + launch
        just_in_time = opens(instance, first) - opens(instance, 0) - instance.drone_time.item(0, first)
        if just_in_time > take_off:
            start = just_in_time - launch
            take_off = just_in_time
        own, arrive = fly(instance, trip.path, take_off)
        free_at[trip.drone] = arrive + rules.recovery_time
        flights.append(Flight(start, take_off, own[0].arrive, own[0].served, arrive, arrive, free_at[trip.drone]))
        deliveries.append(own)
    return TripTimes(tuple(flights), tuple(deliveries))
