"""Simulated annealing on the order of the customers. The toolkit's split decides which of them the drone serves."""

import math
import random

from solvers import toolkit

supports = toolkit.SUPPORTS


def solve(instance, run, heat=0.02, reverse=True):
    splitter = toolkit.Splitter(instance)
    order = list(instance.customers)
    present = best = splitter.objective(order)
    run.submit(splitter.plan(order))
    tried = 0
    while len(order) > 1 and (progress := run.progress(tried)) < 1:
        tried += 1
        first, last = sorted(random.sample(range(len(order)), 2))  # the harness has seeded `random`
        changed = order.copy()
        if reverse and random.random() < 0.5:
            changed[first : last + 1] = reversed(order[first : last + 1])
        else:
            changed[first], changed[last] = order[last], order[first]
        objective = splitter.objective(changed)
        if objective < present - heat * best * (1 - progress) * math.log(1 - random.random()):
            order, present = changed, objective
        if present < best:
            best = present
            run.submit(splitter.plan(order))
    run.report(iterations=tried)
