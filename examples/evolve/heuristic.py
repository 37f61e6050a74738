"""Simulated annealing on the order of the customers, with constants that were guessed. evolve.py mutates them."""

import math
import random

from solvers import toolkit

HEAT = 0.3  # the first temperature, as a share of the best objective
COOLING = 1.0  # the power of the time left by which it falls
REVERSALS = 0.1  # reversals for each swap

supports = toolkit.SUPPORTS


def solve(instance, run):
    splitter = toolkit.Splitter(instance)
    order = list(instance.customers)
    present = best = splitter.objective(order)
    run.submit(splitter.plan(order))
    while len(order) > 1 and (progress := run.progress()) < 1:
        first, last = sorted(random.sample(range(len(order)), 2))
        changed = order.copy()
        if random.random() < REVERSALS / (1 + REVERSALS):
            changed[first : last + 1] = reversed(order[first : last + 1])
        else:
            changed[first], changed[last] = order[last], order[first]
        objective = splitter.objective(changed)
        if objective < present - HEAT * best * (1 - progress) ** COOLING * math.log(1 - random.random()):
            order, present = changed, objective
        if present < best:
            best = present
            run.submit(splitter.plan(order))
