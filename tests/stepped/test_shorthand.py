"""The shorthand and the kicks of `lkh`."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from solvers.kernels.compilation.jit import kernel
from solvers.kernels.problem.flat import flatten
from solvers.kernels.routes.plans import to_plan
from solvers.kernels.routes.schedule import schedule
from solvers.lkh import bridge, encoding, kicks, live, reading, shorthand
from tests.support import line, plan


def searching(instance, seed=1):
    problem = flatten(instance)
    context = reading.create(problem, encoding.encode(problem, len(instance.nodes), 1), bridge.new_link(1.0))
    return live.create(context, np.zeros((1, 1), np.int64), 3, seed)


@kernel
def spell_out(search, numbers, has_guest):
    reading.begin(search.context)
    for position in range(len(numbers)):
        shorthand.read_short(search.context, search.point_at, numbers[position], has_guest[position], True)
    is_whole = shorthand.finish(search.context, search.point_at)
    schedule(search.context.problem, search.context.solution, 0)
    return is_whole


@kernel
def kick_and_keep(search):
    kicks.kick(search)
    search.state.kept = search.state.tried
    for position in range(search.state.tried):
        search.kept[position] = search.tried[position]


@pytest.mark.parametrize(
    ("tour", "expected"),
    [
        ([(1, 1), (2, 2), (3, 3), (2, 3)], plan([0, 1, 3, 0], (0, 1, 2, 2))),  # launched at the last stop
        ([(2, 0), (2, 2), (1, 1), (3, 3)], plan([0, 1, 3, 0], (0, 0, 2, 1))),  # lands at the next
        ([(2, 0), (1, 1), (3, 1), (2, 2), (3, 3)], plan([0, 1, 0], (0, 0, 2, 1), (0, 1, 3, 2))),  # lands for a launch
    ],
)
def test_the_shorthand_supplies_a_sorties_other_end(tour, expected):
    search, flown = searching(line(10, 4, 7)), {colour for colour, place in tour if colour != place}
    numbers = np.array([search.point_at[point] for point in tour])
    assert spell_out(search, numbers, np.array([colour in flown for colour, _ in tour]))
    assert to_plan(search.context.solution) == expected


@settings(max_examples=20)
@given(st.integers(3, 12), st.integers(0, 1000))
def test_kicks_keep_every_own_point_and_repeat_none(nodes, seed):
    search = searching(harness.load(f"gen-{nodes}-1"), seed)
    own = list(encoding.own_points(search.context.points).values())
    search.kept[: len(own)], search.state.kept = own, len(own)
    for _ in range(200):
        kick_and_keep(search)
        tour = search.kept[: search.state.kept].tolist()
        assert len(set(tour)) == len(tour)
        assert set(own) <= set(tour)
