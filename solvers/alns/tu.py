"""The operators of Tu, Dat and Dung 2018: seven removals and six insertions."""

import math

from solvers.alns.nearby import price
from solvers.alns.state import Search
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import below, shuffle, uniform
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.candidates import EITHER, TRUCK
from solvers.kernels.routes.edits import remove, settle_stale, sortie_of, take
from solvers.kernels.routes.insertion import insert, price_all
from solvers.kernels.routes.solution import NOWHERE, Fleet

RANDOM, SPARING, DETOUR, EDGES, HISTORY, SHAW, RARELY_REMOVED = range(REMOVALS := 7)
CHEAPEST, SECOND, NOISY_CHEAPEST, NOISY_SECOND, REGRET_2, REGRET_3 = range(INSERTIONS := 6)

FEWEST_AT_MOST = 5  # a quarter of a tiny instance would be too few to get anywhere


@kernel
def build_start(problem: Problem, search: Search) -> None:
    """Truck-only, by k-cheapest insertion with k = 3."""
    prices, count = search.prices, len(problem.customers)
    for slot in range(count):
        search.queue[slot] = problem.customers[slot]
    shuffle(prices.random, search.queue, count)
    prices.style[0].means, prices.style[0].keep = TRUCK, 3
    for customer in search.queue[:count]:
        price_all(problem, search.work, prices, customer)
        rank = below(prices.random, 3)
        breaks_a_rule = (
            prices.options[rank].price > prices.options[0].price + 0.01 * prices.style[0].weight * problem.leg
        )
        limited = problem.windows or min(problem.capacity, problem.route_limit) < math.inf
        insert(problem, search.work, prices.options[0 if breaks_a_rule or limited else rank], customer)


@helper
def destroy(problem: Problem, search: Search, operator: int) -> None:
    """Remove the customers that rank first. A stop takes the customers of its sorties with it."""
    random = search.prices.random
    seed = problem.customers[below(random, len(problem.customers))]
    customers = search.queue[: _list_removable(problem, search, seed)]
    most = min(max(int(search.state[0].removal * len(customers)), FEWEST_AT_MOST), len(customers))
    fewest = min(max(int(0.02 * len(customers)), 1), most)
    for customer in customers:
        search.history[customer].key = _urgency(problem, search, operator, customer, seed)
    for _ in range(fewest + below(random, most - fewest + 1)):
        first = NOWHERE
        for customer in customers:
            placed = search.work.places[customer].route != NOWHERE
            if placed and (first == NOWHERE or search.history[customer].key > search.history[first].key):
                first = customer
        if first != NOWHERE:
            search.history[first].removals += 1
            remove(problem, search.work, search.pending, first, 0)
    settle_stale(problem, search.work)


@inline
def _list_removable(problem: Problem, search: Search, seed: int) -> int:
    """Fill the queue with all the customers or, on a large instance, the seed's neighbours. Returns their number."""
    count = 0
    for node in problem.near[seed] if search.state[0].is_large else problem.customers:
        search.queue[count] = node or seed
        count += 1
    return count


@inline
def _urgency(problem: Problem, search: Search, operator: int, customer: int, seed: int) -> float:
    past, chance = search.history[customer], uniform(search.prices.random)
    edges, detour = _edges_and_detour(problem, search.work, customer)
    past.least_cost = min(past.least_cost, edges)
    if operator == RANDOM:
        return chance
    if operator == SPARING:
        return float(chance / (1 + past.removals))
    if operator == RARELY_REMOVED:
        return float(chance - past.removals)
    if operator == SHAW:
        other_role = _flown(search.work, customer) != _flown(search.work, seed)
        return float(-problem.drive[seed, customer] - problem.leg * other_role)
    measure = detour if operator == DETOUR else edges if operator == EDGES else edges - past.least_cost
    return float(measure * (0.5 + chance) + 1e-9 * problem.leg * chance)  # or it would pick the same ones each time


@inline
def _flown(fleet: Fleet, customer: int) -> bool:
    place = fleet.places[customer]
    return bool(fleet.stops[place.route, place.position].node != customer)


@inline
def _edges_and_detour(problem: Problem, fleet: Fleet, customer: int) -> tuple[float, float]:
    """The time on the two legs at a customer, and how much longer they are than going straight."""
    index, position = fleet.places[customer].route, fleet.places[customer].position
    stops = fleet.stops[index]
    if _flown(fleet, customer):
        a, b = stops[position].node, stops[fleet.sorties[index, sortie_of(fleet, index, customer)].land].node
        edges = problem.fly[a, customer] + problem.fly[customer, b]
        return edges, edges - problem.fly[a, b]
    a, b = stops[position - 1].node, stops[position + 1].node
    edges = problem.drive[a, customer] + problem.drive[customer, b]
    return edges, edges - problem.drive[a, b]


@helper
def repair(problem: Problem, search: Search, operator: int) -> None:
    """Again and again, price every removed customer everywhere and insert the one that the operator picks."""
    prices, pending, style = search.prices, search.pending, search.prices.style[0]
    style.means, style.keep = EITHER, 3
    style.noise = search.state[0].noise if operator in (NOISY_CHEAPEST, NOISY_SECOND) else 0.0
    second = operator in (SECOND, NOISY_SECOND)
    while pending.size[0]:
        chosen, lowest = 0, math.inf
        for slot in range(pending.size[0]):
            price(problem, search, pending.customers[slot])
            options = prices.options
            rank = 1 if second and options[1].route != NOWHERE else 0
            key = options[rank].price
            if operator >= REGRET_2:
                regret = min(options[1].price, 1e300) - key
                regret += min(options[2].price, 1e300) - key if operator == REGRET_3 else 0.0
                key = -regret
            if slot == 0 or key < lowest:
                chosen, lowest = slot, key
                search.chosen[0] = options[rank]
        insert(problem, search.work, search.chosen[0], take(pending, chosen))
