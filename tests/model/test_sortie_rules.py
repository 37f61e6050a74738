"""A battery, a free driver and several customers a sortie, on plans small enough to check by eye."""

import json
from dataclasses import replace

import pytest
from hypothesis import given

import harness
from harness.drawing import timetable
from harness.drawing.movements import spans_of
from harness.drawing.panel import Panel
from harness.formats.plans import plan_json
from harness.model import Node, Plan, Route, Sortie, evaluate
from harness.model.referee.energy import hover_power, leg_energy
from harness.sets import records
from solvers.kernels.problem import battery as batteries
from tests.strategies import instances
from tests.support import line, plan

HOP = plan([0, 1, 0], (0, 0, 2, 1))
ROUND = Plan((Route((0, 1, 0), (Sortie(0, 0, (2, 3), 1),)),))


def broken(instance, routes):
    return [str(each) for each in evaluate(instance, routes).violations]


def ordered(routes, *tasks):
    return Plan((replace(routes.routes[0], tasks=tuple(tuple(filter(None, own.split(", "))) for own in tasks)),))


@pytest.mark.parametrize(("hover", "used"), [("counted", 2 * 8 + 3 * 2 + 5 * 2), ("free", 2 * 8 + 3 * 2)])
def test_a_linear_battery_pays_for_the_load_on_the_way_out_and_for_hovering_but_not_for_service(hover, used):
    instance = line(
        12, Node(4.8, 0, demand=3), power=2, power_per_load=2, drone_speed=2.4, drone_service=2, hover=hover
    )
    assert evaluate(instance.with_rules(battery=used), HOP).feasible
    message = f"battery: route 0: sortie 0 takes {used}, over the battery of {used - 0.1:g}"
    assert broken(instance.with_rules(battery=used - 0.1), HOP) == [message]


def test_the_load_falls_at_each_delivery_and_each_customer_has_its_own_time():
    customers = Node(1, 0, demand=1, service=2), Node(3, 0, demand=4, window=(6, 9))
    instance = line(4, *customers, drone_stops=2, power_per_load=1, battery=6 + 2 * 5 + 1 + 1, drone_payload=5)
    verdict = evaluate(instance, ROUND)
    assert (verdict.objective, verdict.schedules[0].deliveries) == (11, (((2, 1, 1, 3), (3, 5, 6, 6)),))
    assert broken(instance.with_rules(battery=17), ROUND) == [
        "battery: route 0: sortie 0 takes 18, over the battery of 17"
    ]
    assert broken(instance.with_rules(drone_payload=4, drone_stops=1), ROUND) == [
        "drone_stops: route 0: sortie 0 serves 2 customers; the most is 1",
        "drone_payload: route 0: the parcels of sortie 0 weigh 5, over the payload of 4",
    ]
    late = line(4, customers[0], Node(3, 0, window=(0, 4)), drone_stops=2)
    assert broken(late, ROUND) == ["windows: route 0: node 3 is reached at 5, after its window closes at 4"]


def test_a_free_driver_serves_while_the_drone_is_on_its_way():
    instance, early = line(2, 4, truck_service=3, driver="free"), ordered(HOP, "launch 0", "serve, recover 0", "")
    assert [evaluate(instance, each).objective for each in (HOP, early)] == [11, 8]
    fixed = instance.with_rules(driver="fixed")
    assert broken(fixed, early) == ["driver: route 0: with driver=fixed, the order at position 1 is recover 0, serve"]
    assert evaluate(fixed, ordered(HOP, "launch 0", "recover 0, serve", "")).objective == 11


def test_a_launch_is_put_off_just_enough_and_that_can_put_off_another():
    """The truck waits at node 2 until 20. Sortie 1 passes over that wait, and sortie 0 lands after its launch."""
    nodes = 2, Node(4, 0, window=(20, 99)), 6, 1, 3
    routes = ordered(
        plan([0, 1, 2, 3, 0], (0, 0, 4, 1), (1, 1, 5, 3)),
        "launch 0",
        "serve, launch 1, recover 0",
        "serve",
        "recover 1, serve",
        "",
    )
    verdict = evaluate(line(*nodes, drones=2, endurance=5, driver="free"), routes)
    assert (verdict.objective, [flight.take_off for flight in verdict.schedules[0].flights]) == (28, [12, 17])
    assert broken(line(*nodes, drones=2, endurance=3.9, driver="free"), routes)[0].startswith("endurance")


@pytest.mark.parametrize(
    ("tasks", "fault"),
    [
        (["launch 0", "recover 0"], "there are 2 lists of tasks for 3 stops"),
        (
            ["launch 0", "recover 0, launch 1, recover 1", ""],
            "the tasks at position 1 must be, in some order: serve, recover 0, launch 1, recover 1",
        ),
        (
            ["launch 0", "serve, launch 1, recover 0, recover 1", ""],
            "drone 0 is launched on sortie 1 before it is recovered from sortie 0",
        ),
        (["launch 0", "serve, recover 0, recover 1, launch 1", ""], "sortie 1 is recovered before it is launched"),
    ],
)
def test_tasks_that_cannot_be_done(tasks, fault):
    routes = ordered(plan([0, 1, 0], (0, 0, 2, 1), (0, 1, 3, 1)), *tasks)
    assert broken(line(1, 2, 3, loops=True, driver="free"), routes) == [f"tasks: route 0: {fault}"]


@pytest.mark.slow
@given(instances(6))
def test_what_a_fixed_driver_does_a_free_one_may(execute, instance):
    if found := execute("anneal", instance, iterations=100).plan:
        routes = plan_json.from_document(found)
        verdict = evaluate(instance, routes)
        spelt = Plan(
            tuple(replace(route, tasks=own.tasks) for route, own in zip(routes.routes, verdict.schedules, strict=True))
        )
        assert evaluate(instance.with_rules(driver="free"), spelt) == evaluate(instance, spelt) == verdict


def test_the_rules_survive_json_and_records_and_are_drawn_and_timed(tmp_path):
    instance = line(2, 4, 5, drone_stops=None, driver="free", battery=99, truck_service=3, energy_model="linear")
    routes = ordered(ROUND, "launch 0", "serve, recover 0", "")
    harness.save(instance, tmp_path / "instance.json")
    harness.save(routes, tmp_path / "plan.json")
    assert (harness.load(tmp_path / "instance.json").rules, harness.load_plan(tmp_path / "plan.json")) == (
        instance.rules,
        routes,
    )
    packed = json.loads(json.dumps(records.pack(routes)))
    assert records.BestPlan("", "", "", 0, "", 1, None, 1, packed).plan == routes
    done = [
        (vehicle.name(), each.node, each.start)
        for vehicle, each in timetable.entries(Panel("", instance, routes))
        if each.task == "deliver"
    ]
    assert done == [("truck", 1, 2), ("drone 0", 2, 4), ("drone 0", 3, 5)]
    assert harness.plot(instance, routes).axes[0].lines[2].get_xdata()[:4].tolist() == [0, 4, 5, 2]
    assert spans_of(Panel("", instance, routes).vehicles[1])["flying"] == [(0, 4), (4, 1), (5, 3)]


@pytest.mark.slow
def test_murray_and_rajs_plans_have_their_published_objectives(data):
    path = data.parent / "reference/murray_raj_plans.jsonl"
    if not path.exists():
        pytest.skip("needs Murray and Raj's plans, which do not ship")
    published = sorted(map(json.loads, path.read_text().splitlines()), key=lambda each: each["instance"])
    assert len(published) == 1920
    for each in published:
        verdict = evaluate(harness.load(each["instance"]), plan_json.from_document({"routes": each["routes"]}))
        assert verdict.objective == pytest.approx(each["objective"], abs=0.02), (each["instance"], verdict.violations)


def test_hovering_by_murray_and_raj():
    thrust = 9.8 * 1.5
    assert hover_power(harness.Rules(energy_model="murray-raj")) == pytest.approx(
        (0.8554 / 0.3051 + 0.3177) * thrust**1.5
    )


@pytest.mark.parametrize(("time", "load"), [(0, 2), (1, 1), (5, 0), (100, 2)])
def test_a_leg_by_murray_and_raj(time, load):
    """The solvers work it out in their own way."""
    rules = harness.Rules(energy_model="murray-raj", drone_speed=31.2928)
    battery = batteries.battery_of(rules)
    vertical, cruise, hover = batteries.drain_rates(battery, load)
    cruising = max(time - battery.climb_time - battery.descent_time, 0)
    theirs = hover * (vertical + cruise * cruising) if time > 0 else 0
    assert leg_energy(rules, time, load) == pytest.approx(theirs, rel=1e-12)
