"""What to say when a search has found no plan, and has not said why."""

import math

import numpy as np

from harness.model import Instance, Plan, Route, evaluate
from harness.model.tolerance import exceeds
from harness.model.windows import deadline, opens


def explanation(instance: Instance) -> str:
    """The rules that the closest of a few plain plans without drones breaks.

    That proves nothing, but it tells a fleet that is too small from an address that is in the wrong place.
    """
    by_closing = sorted(instance.customers, key=lambda customer: deadline(instance, customer))
    plans = (_cut_into_routes(instance, order) for order in (_nearest_first(instance), by_closing))
    verdict = min((evaluate(instance, plan) for plan in plans), key=lambda each: len(each.violations))
    if verdict.feasible:
        return "it gave no plan, although a plain one without drones keeps every rule"
    return f"it gave no plan; the closest plain one without drones breaks {verdict.faults_in_short()}"


def _nearest_first(instance: Instance) -> list[int]:
    order = [0]
    left = list(instance.customers)
    while left:
        order.append(left.pop(int(np.argmin(instance.truck_time[order[-1], left]))))
    return order[1:]


def _cut_into_routes(instance: Instance, order: list[int]) -> Plan:
    """A new truck starts wherever the next customer would not fit, for as long as there is one."""
    rules = instance.rules
    routes = [[0]]
    load = 0.0
    clock = 0.0
    for customer in order:
        demand = instance.nodes[customer].demand
        served = _served_at(instance, routes[-1][-1], clock, customer)
        home = served + instance.service(customer) + instance.truck_time.item(customer, 0)
        is_late = served > deadline(instance, customer) or home > deadline(instance, 0)
        is_full = exceeds(load + demand, rules.truck_capacity) or exceeds(home, rules.route_limit)
        if (is_late or is_full) and len(routes[-1]) > 1 and len(routes) < (rules.trucks or math.inf):
            routes.append([0])
            load = 0.0
            served = _served_at(instance, 0, 0.0, customer)
        routes[-1].append(customer)
        load += demand
        clock = served + instance.service(customer)
    return Plan(tuple(Route((*stops, 0)) for stops in routes))


def _served_at(instance: Instance, last: int, left_at: float, customer: int) -> float:
    arrival: float = left_at + instance.truck_time.item(last, customer)
    return max(arrival, opens(instance, customer) - opens(instance, 0))
