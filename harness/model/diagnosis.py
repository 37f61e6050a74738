"""Simple proofs that an instance has no feasible plan, each naming the customer at fault."""

import numpy as np

from harness.model.evaluator import exceeds
from harness.model.geometry import Matrix
from harness.model.instance import Instance


def impossibility(instance: Instance) -> str | None:
    """Why no plan can exist, or None if these checks find no reason."""
    capacity, trucks = instance.rules.truck_capacity, instance.rules.trucks
    if capacity is not None:
        for customer in instance.customers:
            if exceeds(demand := instance.nodes[customer].demand, capacity):
                weight = f"{demand:g}, over the truck capacity of {capacity:g}"
                return f"the parcel of {_label(instance, customer)} weighs {weight}"
        total = sum(instance.nodes[customer].demand for customer in instance.customers)
        if trucks is not None and exceeds(total, trucks * capacity):
            return f"the parcels weigh {total:g}, over the truck capacity of {trucks} × {capacity:g}"
    if any(node.window for node in instance.nodes):
        return _missed_window(instance)
    return None


def _missed_window(instance: Instance) -> str | None:
    start = (instance.nodes[0].window or (0.0,))[0]
    # Any mix of driving and flying is a lower bound, even without the triangle inequality.
    driven = start + _shortest_from_depot(instance.truck_time)
    mixed = start + _shortest_from_depot(np.minimum(instance.truck_time, instance.drone_time))
    for customer in instance.customers:
        window = instance.nodes[customer].window
        soonest = (mixed if instance.rules.drones and instance.eligible(customer) else driven)[customer]
        if window and exceeds(soonest, window[1]):
            who = _label(instance, customer)
            return f"the window of {who} closes at {window[1]:g}, but nothing can arrive before {soonest:g}"
    return None


def _shortest_from_depot(times: Matrix) -> Matrix:
    best, settled = times[0].copy(), np.zeros(len(times), dtype=bool)
    for _ in range(len(times)):
        node = int(np.where(settled, np.inf, best).argmin())
        settled[node] = True
        np.minimum(best, best[node] + times[node], out=best)
    return np.asarray(best)


def _label(instance: Instance, customer: int) -> str:
    name = instance.nodes[customer].name
    return f"customer {customer} ({name})" if name else f"customer {customer}"
