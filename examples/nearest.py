"""A solver in one file: harness run --solvers examples/nearest.py,anneal --set gen --per-size 2"""

from harness.model import Plan, Route, Sortie

supports = {"drones"}  # beyond plain FSTSP; `harness solvers` lists the names


def solve(instance, run):
    order, left = [0], list(instance.customers)
    while left:  # always go to the nearest customer
        order.append(min(left, key=lambda customer: instance.truck_time[order[-1], customer]))
        left.remove(order[-1])
    order.append(0)
    run.submit(Plan((Route(tuple(order)),)))  # hand over each plan as soon as you have it

    stops, sorties, position = [0], [], 1
    while position < len(order):  # let the drone take every other customer
        if position + 1 < len(order) and len(order) > 3:
            sorties.append(Sortie(drone=0, launch=len(stops) - 1, customers=(order[position],), land=len(stops)))
            position += 1
        stops.append(order[position])
        position += 1
    run.submit(Plan((Route(tuple(stops), tuple(sorties)),)))  # the better of the two counts
