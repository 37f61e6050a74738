import math

import pytest

from harness.model import Instance, Node, Plan, Route, Sortie, evaluate
from harness.model.referee.diagnosis import impossibility
from harness.model.tolerance import PROOF, SEARCH, exceeds, most
from harness.model.windows import deadline, is_late
from tests.support import line, plan

EPOCH = 1_790_000_000


@pytest.mark.parametrize("origin", [0, 480, EPOCH, EPOCH + 0.1, 1000 * EPOCH])
def test_the_clocks_origin_does_not_move_a_window(origin):
    def town(closes):
        return Instance([Node(0, 0, window=(origin, origin + 1000)), Node(31.2, 0, window=(origin, origin + closes))])

    assert (evaluate(town(31.2), plan([0, 1, 0])).objective, impossibility(town(31.2))) == (62.4, None)
    assert not evaluate(town(31.1), plan([0, 1, 0])).feasible
    assert "nothing can arrive" in impossibility(town(31.1))


def test_nor_does_a_depot_without_a_window():
    def feasible(closes):
        nodes = Node(1, 0, window=(EPOCH, math.inf)), Node(32, 0, window=(0, EPOCH + closes))
        return evaluate(line(*nodes), plan([0, 1, 2, 0])).feasible

    assert (feasible(31), feasible(30.99)) == (True, False)


@pytest.mark.parametrize("far", [0.4, 0.5, 0.6, 0.9])
def test_an_endurance_that_is_met_exactly_holds_late_in_the_day(far):
    nodes, routes = (Node(0.1, 0, window=(EPOCH, math.inf)), 0.2, far, 0.3), plan([0, 1, 2, 3, 0], (0, 2, 4, 3))
    assert evaluate(line(*nodes, endurance=far - 0.2), routes).feasible
    assert not evaluate(line(*nodes, endurance=far - 0.201), routes).feasible


@pytest.mark.parametrize("limit", [1e-12, 1e-4, 1, 1e9])
def test_a_limit_allows_one_part_in_a_billion_in_any_unit(limit):
    instance = line(Node(1, 0, window=(limit, 2 * limit)), Node(1, 0, window=(3 * limit, math.inf)))
    for excess, is_over in ((0, False), (0.9e-9, False), (1.1e-9, True)):
        assert exceeds(limit * (1 + excess), limit) == is_late(instance, 1, limit * (2 + excess)) == is_over
    assert not exceeds(limit, None) and not is_late(instance, 0, limit) and not exceeds(0, 0)


HOP = plan([0, 1, 0], (0, 0, 2, 1))  # the truck takes 20; the drone flies 10 at once, and lands after 10
PARCELS = (Node(10, 0, demand=2), Node(4, 0, demand=3))


@pytest.mark.parametrize(
    ("rule", "need"),
    [("truck_capacity", 5), ("drone_payload", 3), ("route_limit", 20), ("endurance", 10), ("battery", 10)],
)
@pytest.mark.parametrize(("short", "is_kept"), [(0, True), (0.9e-9, True), (1.1e-9, False), (0.005, False)])
def test_every_limit_at_its_edge(rule, need, short, is_kept):
    violations = evaluate(line(*PARCELS, **{rule: need * (1 - short)}), HOP).violations
    assert [each.rule for each in violations] == ([] if is_kept else [rule])


@pytest.mark.parametrize(("node", "need"), [(0, 20), (1, 10), (2, 4)])
@pytest.mark.parametrize(("short", "is_kept"), [(0, True), (0.9e-9, True), (1.1e-9, False)])
def test_every_window_at_its_edge(node, need, short, is_kept):
    nodes = [
        Node(x, 0, window=(0, need * (1 - short)) if index == node else None) for index, x in enumerate((0, 10, 4))
    ]
    assert evaluate(Instance(nodes), HOP).feasible == is_kept


@pytest.mark.parametrize(("short", "is_kept"), [(0.9e-9, True), (1.1e-9, False)])
def test_the_parcels_of_one_sortie_at_their_edge(short, is_kept):
    instance = line(*PARCELS, Node(6, 0, demand=1), drone_stops=2, drone_payload=4 * (1 - short))
    assert evaluate(instance, Plan((Route((0, 1, 0), (Sortie(0, 0, (2, 3), 1),)),))).feasible == is_kept


def test_a_parcel_of_the_payload_flies_although_its_weight_was_summed():
    assert evaluate(line(10, Node(4, 0, demand=0.1 + 0.2), drone_payload=0.3), HOP).objective == 20


def test_a_message_has_the_digits_that_tell_an_amount_from_its_limit():
    [violation] = evaluate(line(*PARCELS, route_limit=19.9999999), HOP).violations
    assert violation.message == "route 0: it takes 20, over the limit of 19.9999999"


@pytest.mark.parametrize("limit", [1e-6, 0.3, 1e9])
def test_a_search_allows_less_than_the_referee_and_a_proof_more(limit):
    town = line(Node(1, 0, window=(0, limit)))
    assert limit < most(limit, SEARCH) < most(limit) < most(limit, PROOF) < limit * (1 + 1.001e-9)
    assert limit < deadline(town, 1, SEARCH) < deadline(town, 1) < deadline(town, 1, PROOF)
    assert most(None) == most(math.inf) == deadline(town, 0) == math.inf


def test_an_amount_that_is_just_the_most_keeps_its_limit():
    town = line(Node(1, 0, window=(0, 7)))
    assert not exceeds(most(7), 7) and not is_late(town, 1, deadline(town, 1))


@pytest.mark.parametrize(("limit", "shown"), [(19.123456789, "19.1235"), (19.99999912345678, "19.9999991235")])
def test_a_message_has_six_digits_or_twelve(limit, shown):
    [violation] = evaluate(line(*PARCELS, route_limit=limit), HOP).violations
    assert violation.message.endswith(f"over the limit of {shown}")


@pytest.mark.parametrize(("count", "ending"), [(3, ""), (4, " and 1 more")])
def test_a_message_names_three_violations_and_counts_the_rest(count, ending):
    verdict = evaluate(line(*[Node(1, 0, window=(0, 0.5))] * count), plan([0, *range(1, count + 1), 0]))
    assert len(verdict.violations) == count
    assert verdict.faults_in_short() == "; ".join(map(str, verdict.violations[:3])) + ending


def test_a_later_start_moves_each_delivery_and_no_task():
    nodes = [Node(0, 0, window=(100, 999)), *PARCELS]
    [early], [late] = evaluate(line(*PARCELS), HOP).schedules, evaluate(Instance(nodes), HOP).schedules
    assert (late.deliveries, late.tasks) == ((((2, 104, 104, 104),),), early.tasks)
