"""Each pruning of `exact` with several drones, against a witness: a plan that the referee has accepted.

The limit is the witness's own makespan, to the tick. So a pruning that cuts even one tick too much loses some witness.
"""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.model import Instance, Node, Plan, Route, Rules, Sortie, evaluate
from solvers.exact.network import networks
from solvers.exact.several_drones import cover, duals, full_route, splitting, tree
from solvers.exact.several_drones.boxes import BoxSearch, OpenRoute
from solvers.exact.several_drones.full_route import Box
from solvers.exact.several_drones.sequencing import Sequencer
from solvers.exact.several_drones.ticks import Clock, clock_for, in_ticks
from tests.brute_force import RouteSearch
from tests.strategies import several_drones_instance
from tests.support import line

seeds = st.integers(0, 10**9)
WHOLE_NUMBERS = Clock(1.0, is_a_grid=True)


def whole_instance(draw, customers, has_handling=False):
    """Small whole times make ties common. Large ones make the tables of earnings round their delays."""
    most = draw.choice([3, 12, 400])
    matrices = {}
    is_symmetric = draw.random() < 0.5
    for name in ("truck_time", "drone_time"):
        times = np.array([[draw.randint(0, most) for _ in range(customers + 1)] for _ in range(customers + 1)])
        matrices[name] = np.triu(times, 1) + (np.triu(times, 1).T if is_symmetric else np.tril(times, -1))
    rules = Rules(
        drones=draw.randint(2, 4),
        truck_service=draw.choice([0, 0, 1]),
        drone_service=draw.choice([0, 0, 1]),
        depot_sorties=draw.random() < 0.5,
        launch_time=draw.choice([0, 1]) if has_handling else 0,
        recovery_time=draw.choice([0, 2]) if has_handling else 0,
        depot_launch_free=draw.random() < 0.5,
    )
    return Instance([Node()] * (customers + 1), rules, matrices=matrices)


def witness(instance, draw):
    """A random route. Each other customer in turn gets its best sortie, so that the drones are kept busy."""
    while True:
        order = draw.sample(instance.customers, len(instance.customers))
        count = draw.randint(0, len(order) // 2 + 1)
        route = Route((0, *order[:count], 0))
        for customer in order[count:]:
            route = route and with_its_best_sortie(instance, route, customer)
        if route:
            return route, evaluate(instance, Plan((route,)))


def with_its_best_sortie(instance, route, customer):
    best = None
    least = math.inf
    for drone in range(min(len(route.sorties) + 1, instance.rules.drones)):
        for launch, land in itertools.combinations(range(len(route.stops)), 2):
            if any(each.drone == drone and each.launch < land and launch < each.land for each in route.sorties):
                continue
            longer = Route(route.stops, (*route.sorties, Sortie(drone, launch, (customer,), land)))
            verdict = evaluate(instance, Plan((longer,)))
            if {each.rule for each in verdict.violations} <= {"unserved"}:
                value = verdict.schedules[0].duration + 1e-3 * (land - launch)
                if value < least:
                    best, least = longer, value
    return best


def ticks_of(instance, clock=WHOLE_NUMBERS):
    return in_ticks(networks(instance)[0], instance.rules.drones, clock)


def numbered(instance, stops):
    """The end depot has a number of its own."""
    return np.array([*stops[:-1], len(instance.nodes)])


def routes_listed(ticks, limit):
    search = tree.create(ticks)
    listed = []
    while (outcome := tree.advance(ticks, search, limit, 7)) != tree.FINISHED:
        if outcome == tree.AT_A_ROUTE:
            listed.append((*tree.present_stops(search)[:-1].tolist(), 0))
    return listed


@pytest.mark.slow
@settings(max_examples=300)
@given(seeds, st.booleans())
def test_the_tree_lists_the_route_of_a_witness(seed, has_handling):
    """This covers the forced flights, the driver's handling, the drones' time with its discounts, and the symmetry."""
    draw = random.Random(seed)
    instance = whole_instance(draw, draw.randint(2, 6), has_handling)
    route, verdict = witness(instance, draw)
    ticks = ticks_of(instance)
    listed = routes_listed(ticks, round(verdict.objective))
    assert route.stops in listed or (ticks.is_symmetric and route.stops[::-1] in listed)
    assert len(listed) == len(set(listed))


def test_the_discounts_prune_a_route_whose_drones_are_all_needed_on_one_part():
    """The example in `drone_time`: only the first leg has sorties, so two drones can serve two customers, not three."""

    def listed(flown):
        drive, fly = np.full((2, 2 + flown, 2 + flown), math.inf)
        drive[0, 1] = drive[1, 0] = 50
        fly[0, 2:] = fly[2:, 1] = 25
        instance = Instance([Node()] * (2 + flown), Rules(drones=2), matrices={"truck_time": drive, "drone_time": fly})
        return routes_listed(ticks_of(instance), 100)

    assert (listed(2), listed(3)) == ([(0, 1, 0)], [])


def box_round(verdict, driven, slack, draw):
    """A random box that holds the witness, as often as not with no room to spare."""
    visits = verdict.schedules[0].visits
    ready = [visit.depart if visit.served is None else visit.served for visit in visits]
    delays = np.rint(np.array(ready) - driven[: len(visits)]).astype(np.int64)
    spare = draw.choice([0, 0, 1, slack])
    low = np.maximum.accumulate([max(delay - draw.randint(0, spare), 0) for delay in delays])
    high = np.minimum.accumulate([min(delay + draw.randint(0, spare), slack) for delay in delays][::-1])[::-1]
    return Box(low, high.copy())


@pytest.mark.slow
@settings(max_examples=300)
@given(seeds)
def test_a_box_that_holds_a_witness_is_refuted_by_no_duals_and_has_a_cover(seed):
    """This covers the dominated sorties, the rounded delays, and the three prunings of the search for a cover."""
    draw = random.Random(seed)
    instance = whole_instance(draw, draw.randint(3, 9))
    route, verdict = witness(instance, draw)
    ticks = ticks_of(instance)
    nodes = len(ticks.drive)
    loaded = full_route.create(nodes)
    assert full_route.load(ticks, numbered(instance, route.stops), round(verdict.objective), loaded)
    box = box_round(verdict, loaded.driven, int(loaded.state.slack), draw)
    full_route.select_sorties(loaded, box)
    own = np.array([draw.randint(1, 1000) for _ in range(nodes)])
    as_drawn = own.copy()
    assert not duals.refute(loaded, box, ticks.drones, own, duals.create(nodes))
    for each in (own, as_drawn):
        search = cover.create(nodes, ticks.drones)
        cover.begin(loaded, box, each, search)
        assert cover.go_on(loaded, box, each, 10**9, search) == cover.FOUND


def first_fit(search, route, limit):
    """Take one box at a time, as if the route were put aside after each."""
    while not route.is_refuted:
        if fit := search.work_on(route, limit, 1):
            return fit
    return None


def best_with_stops(instance, stops):
    search = RouteSearch(instance, (), 0)
    search.best = math.inf
    search.extend(Route(stops), [customer for customer in instance.customers if customer not in stops])
    return search.best


@settings(max_examples=100)
@given(seeds)
def test_the_boxes_find_the_best_plan_on_a_route_and_none_a_tick_below(seed):
    draw = random.Random(seed)
    instance = whole_instance(draw, draw.randint(3, 6))
    stops = (0, *draw.sample(instance.customers, max(len(instance.customers) - draw.randint(2, 4), 2)), 0)
    best = best_with_stops(instance, stops)
    ticks = ticks_of(instance)
    search = BoxSearch(ticks, lambda _: None)
    route = OpenRoute(numbered(instance, stops), np.ones(len(ticks.drive), np.int64))
    limit = round(best) + draw.choice([0, 1, 30])
    while fit := first_fit(search, route, limit):  # what was refuted under one limit is not searched under the next
        assert evaluate(instance, fit.plan).objective == fit.makespan <= limit
        limit = fit.makespan - 1
    assert limit == best - 1


@given(st.lists(st.integers(0, 6), min_size=2, max_size=4), st.integers(0, 3), st.integers(0, 5))
def test_each_rising_sequence_of_delays_is_in_exactly_one_half_of_a_box(delays, position, delay):
    whole = Box(np.zeros(len(delays), np.int64), np.full(len(delays), 6))
    halves = splitting.halves(whole, splitting.Split(position % len(delays), delay))
    rising = np.sort(delays)
    assert sorted(bool(np.all((half.low <= rising) & (rising <= half.high))) for half in halves) == [False, True]


@settings(max_examples=100)
@given(seeds)
def test_rounding_down_to_ticks_keeps_a_witness_under_every_rule(seed):
    instance = several_drones_instance(seed, 4)
    search = RouteSearch(instance, instance.customers, 0) if seed % 4 == 0 else None
    route = search.route if search else a_plan_if_any(instance, random.Random(seed))
    if route is not None:
        makespan = evaluate(instance, Plan((route,))).objective
        clock = clock_for(makespan, 0.0)
        ticks = ticks_of(instance, clock)
        work = OpenRoute(numbered(instance, route.stops), np.ones(len(ticks.drive), np.int64))
        assert first_fit(BoxSearch(ticks, lambda _: None), work, clock.of_limit(makespan))


def a_plan_if_any(instance, draw):
    order = draw.sample(instance.customers, len(instance.customers))
    count = draw.randint(1, len(order))
    route = Route((0, *order[:count], 0))
    for customer in order[count:]:
        route = route and with_its_best_sortie(instance, route, customer)
    return route if route and evaluate(instance, Plan((route,))).feasible else None


@pytest.mark.slow
@settings(max_examples=150)
@given(seeds)
def test_the_sequencing_finds_the_best_plan_on_a_route_and_the_referee_plays_each_as_it_does(seed):
    """Whole times make drones tie, and then the order of the plan's list decides who outlasts its endurance."""
    draw = random.Random(seed)
    instance = whole_instance(draw, draw.randint(3, 4), has_handling=True)
    longest = int(instance.drone_time.max())
    limited = draw.choice(["endurance", "battery"])
    instance = instance.with_rules(
        **{limited: draw.choice([None, draw.randint(longest + 1, 2 * longest + 4)])},
        hover=draw.choice(["counted", "counted", "free-at-depot"]),
        endurance_includes_launch=draw.random() < 0.5,
    )
    stops = (0, *draw.sample(instance.customers, len(instance.customers) - draw.randint(2, 3) or 1), 0)
    best = best_with_stops(instance, stops)
    sequencer = Sequencer(instance, networks(instance)[0], stops, lambda: min(best, 1e9), lambda _: None)
    objectives = {evaluate(instance, plan).objective for plan in sequencer.plans()}
    assert objectives == (set() if best == math.inf else {best})


@pytest.mark.parametrize("rules", [{"truck_service": 1}, {"launch_time": 1, "depot_launch_free": True}])
def test_a_plan_is_not_taken_to_be_as_good_backwards_where_the_depots_differ(rules):
    assert ticks_of(line(2, 5, drones=2)).is_symmetric
    assert not ticks_of(line(2, 5, drones=2, **rules)).is_symmetric
