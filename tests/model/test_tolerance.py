import math

import pytest

from harness.model import Instance, Node, evaluate
from harness.model.diagnosis import impossibility
from harness.model.tolerance import exceeds, is_late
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
