"""The operators of Sacramento, Pisinger and Ropke 2019: two removals and four repairs."""

import math

from solvers.alns.nearby import hard, price
from solvers.alns.state import Search
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import below, shuffle, uniform
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.candidates import DRONE, EITHER, TRUCK, clear
from solvers.kernels.routes.edits import drop_stop, remove, settle, settle_stale, take
from solvers.kernels.routes.insertion import insert, price_route
from solvers.kernels.routes.solution import NOWHERE
from solvers.kernels.routes.violations import is_anchor

RANDOM, CLUSTER = range(REMOVALS := 2)
GREEDY, NEARBY, CLOSEST_ROUTE, HEAVY_FIRST = range(REPAIRS := 4)

MOST_REMOVED = 40


@kernel
def improve_start(problem: Problem, search: Search) -> None:
    """Relocate each customer once by truck, then add sorties."""
    for customer in problem.customers:
        remove(problem, search.work, search.pending, customer, 0)
        settle_stale(problem, search.work)
        _by_truck(problem, search, take(search.pending, 0))
    _offer_sorties(problem, search, False)


@helper
def destroy(problem: Problem, search: Search, operator: int) -> None:
    """Remove customers at random, or round one of them."""
    random, customers, pending = search.prices.random, problem.customers, search.pending
    count = min(max(1 + below(random, 3), int(search.state[0].removal * len(customers))), MOST_REMOVED, len(customers))
    focus = customer = customers[below(random, len(customers))]
    while pending.size[0] < count:
        remove(problem, search.work, pending, customer, 0)
        if operator == RANDOM:
            customer = customers[below(random, len(customers))]
        else:
            first, second = _two_nearest_placed(problem, search, focus)
            customer = second if second != NOWHERE and uniform(random) < 0.5 else first
    settle_stale(problem, search.work)


@inline
def _two_nearest_placed(problem: Problem, search: Search, node: int) -> tuple[int, int]:
    first = second = NOWHERE
    for group in (problem.near[node], problem.customers):  # all customers only if no near one is placed
        for other in group:
            if other and other != first and search.work.places[other].route != NOWHERE:
                if first == NOWHERE or problem.drive[node, other] < problem.drive[node, first]:
                    first, second = other, first
                elif second == NOWHERE or problem.drive[node, other] < problem.drive[node, second]:
                    second = other
        if second != NOWHERE:
            break
    return first, second


@helper
def repair(problem: Problem, search: Search, operator: int) -> None:
    """Put the removed customers back, and then offer sorties."""
    pending, random = search.pending, search.prices.random
    shuffle(random, pending.customers, pending.size[0])
    for customer in pending.customers[: pending.size[0]]:
        search.history[customer].key = search.state[0].iteration + 1
    for slot in range(pending.size[0] - 1, -1, -1):
        if operator == HEAVY_FIRST and not problem.nodes[pending.customers[slot]].eligible:
            _by_truck(problem, search, take(pending, slot))
    if operator >= CLOSEST_ROUTE:
        for slot in range(pending.size[0] - 1, -1, -1):
            if _into_closest_route(problem, search, pending.customers[slot]):
                take(pending, slot)
        if not pending.size[0]:
            return
    while pending.size[0]:
        customer = take(pending, pending.size[0] - 1)
        if operator != NEARBY or not _nearby(problem, search, customer):
            _by_truck(problem, search, customer)
    _offer_sorties(problem, search, operator == NEARBY)


@helper
def _by_truck(problem: Problem, search: Search, customer: int) -> None:
    search.prices.style[0].means = TRUCK
    price(problem, search, customer)
    insert(problem, search.work, search.prices.options[0], customer)


@inline
def _nearby(problem: Problem, search: Search, customer: int) -> bool:
    """A random truck position beside a stop within the radius, or in a new route."""
    style, option = search.prices.style[0], search.prices.options[0]
    style.means, style.lottery, style.radius = TRUCK, hard(problem, search), search.state[0].radius
    price(problem, search, customer)
    style.lottery = style.radius = math.inf
    if option.route != NOWHERE:
        insert(problem, search.work, option, customer)
    return bool(option.route != NOWHERE)


@inline
def _into_closest_route(problem: Problem, search: Search, customer: int) -> bool:
    nearest, prices = _two_nearest_placed(problem, search, customer)[0], search.prices
    if nearest == NOWHERE:
        return False
    prices.style[0].means = EITHER
    clear(search.work, prices)
    price_route(problem, search.work, prices, customer, search.work.places[nearest].route)
    if prices.options[0].price >= hard(problem, search):
        return False
    insert(problem, search.work, prices.options[0], customer)
    return True


@helper
def _offer_sorties(problem: Problem, search: Search, at_random: bool) -> None:
    """Offer each light truck customer that no sortie depends on its best sortie, or one nearly as good.

    On a large instance, only those that this iteration has removed.
    """
    work, prices, pending, count = search.work, search.prices, search.pending, 0
    style, option = prices.style[0], prices.options[0]
    for index in range(work.used[0]):
        for position in range(1, work.routes[index].size - 1):
            node = work.stops[index, position].node
            was_removed = search.history[node].key == search.state[0].iteration + 1
            if problem.nodes[node].eligible and (was_removed or not search.state[0].is_large):
                search.queue[count] = node
                count += 1
    shuffle(prices.random, search.queue, count)
    for customer in search.queue[:count]:
        index, position = work.places[customer].route, work.places[customer].position
        route = work.routes[index]
        if is_anchor(work, index, position) or (route.size == 3 and route.flights):
            continue
        worth = route.cost if problem.by_cost else route.duration
        drop_stop(problem, work, pending, index, position, 0)
        settle(problem, work, index)
        saving = worth - (route.cost if problem.by_cost else route.duration)
        style.means = DRONE
        if at_random:
            style.lottery = saving + search.state[0].noise * search.state[0].value / len(problem.customers)
        price(problem, search, customer)
        style.lottery = math.inf
        if option.route == NOWHERE or (not at_random and option.price >= saving):
            option.route, option.launch, option.land = index, position - 1, NOWHERE
        insert(problem, work, option, customer)
