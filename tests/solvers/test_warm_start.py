"""The solvers that take a start begin from it, under every rule, and never end worse than it."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import harness
from harness.model import evaluate
from harness.model.codec import decode
from harness.protocol import Run
from harness.runner.loading import abilities, spellings
from solvers.kernels.problem.flat import flatten
from solvers.lkh import bridge, encoding, reading, scoring, warm_start
from tests import strategies
from tests.support import line, plan

BRIEFLY = {"anneal": 600, "alns": 30, "lkh": 8, "mip": 1, "exact": 1}


def objectives(solver, instance, iterations, start=None, seed=1):
    """What the referee gives each plan that the solver sends, with those plans."""
    sent = []
    run = Run(seed=seed, time_limit=None, iterations=iterations, send=sent.append, given_start=start)
    spellings.parse([solver])[0].build().solve(instance, run)
    plans = [decode(message) for message in sent if "routes" in message]
    return [(evaluate(instance, each).objective, each) for each in plans]


@pytest.mark.slow
@pytest.mark.parametrize("solver", BRIEFLY)
@settings(max_examples=120)
@given(
    st.one_of(strategies.instances(6), strategies.sortie_rule_instances(6), strategies.hostile_instances(6)),
    st.sampled_from([5, 3000]),
)
def test_the_start_comes_first_and_every_later_plan_is_feasible_and_better(solver, instance, effort):
    built = spellings.parse([solver])[0].build()
    assume(not abilities.refusal(built, instance))
    instance = abilities.narrowed(built, instance)
    found = objectives("anneal", instance, effort, seed=7)
    assume(found)
    objective, start = found[-1]
    values = [value for value, _ in objectives(solver, instance, BRIEFLY[solver], start)]
    assert values[0] == objective
    assert all(value is not None and value <= objective * (1 + 1e-9) for value in values)


@pytest.mark.slow
@pytest.mark.parametrize(("solver", "iterations"), [("anneal", 3000), ("alns", 20), ("lkh", 30)])
def test_a_short_search_improves_a_start_that_it_could_not_reach_from_nothing(solver, iterations):
    instance = harness.load("gen-100-1", "fstsp")
    good = objectives("anneal", instance, 2_000_000)[-1][1]
    [route] = good.routes
    worse = (harness.Plan((_without_its_sortie(route, number),)) for number in range(len(route.sorties)))
    spoilt = max(worse, key=lambda plan: evaluate(instance, plan).objective or 0)
    before = evaluate(instance, spoilt).objective
    assert objectives(solver, instance, iterations)[-1][0] > before
    assert objectives(solver, instance, 10 * iterations, spoilt)[-1][0] < before


def _without_its_sortie(route, number):
    """The truck takes that customer, just after the launch."""
    gone = route.sorties[number]
    stops = (*route.stops[: gone.launch + 1], *gone.customers, *route.stops[gone.launch + 1 :])

    def moved(position):
        return position + 1 if position > gone.launch else position

    kept = [each for each in route.sorties if each is not gone]
    return harness.Route(stops, tuple(harness.Sortie(0, moved(s.launch), s.customers, moved(s.land)) for s in kept))


@pytest.mark.parametrize(("problem", "rules"), [("fstsp", {}), ("tspmd", {}), ("fstsp", {"loops": True})])
def test_lkhs_points_read_back_as_the_plan_that_they_were_written_from(problem, rules):
    instance = harness.load("gen-15-3", problem, rules)
    objective, start = objectives("anneal", instance, 20_000)[-1]
    flat = flatten(instance)
    points = encoding.encode(flat, 15, 1)
    context = reading.create(flat, points, bridge.new_link(1.0))
    tour = warm_start.live_points(points, start)
    scoring.read_tour(context, np.array([0, *tour]))
    assert len(set(tour)) == len(tour)
    assert start.dcus > 3
    assert context.link.objective == pytest.approx(objective)


@pytest.mark.parametrize("solver", ["anneal", "lkh"])
def test_a_start_with_more_revisits_than_a_solution_has_room_for(solver):
    instance = line(1, 2, 3, revisits=True)
    values = [value for value, _ in objectives(solver, instance, 200, plan([0, *[1, 2, 3] * 20, 0]))]
    assert values[-1] <= 6 < values[0]
