"""A sample of the simulation; docs/measurements.md has the whole."""

import numpy as np
import pandas as pd
import pytest

from harness.report.statistics import rankings
from tests.report.statistics import simulation

pytestmark = pytest.mark.slow


def test_equal_solvers_seldom_have_a_winner():
    assert sum(map(simulation.names_a_winner, range(200))) <= 10


def test_a_better_solver_wins_through_the_noise():
    draw = np.random.default_rng(1)
    better = simulation.campaign(draw, "better", 3, 25, ties=0.5, spread=1, failures=0)
    worse = simulation.campaign(draw, "worse", 3, 25, ties=0, spread=8, failures=0)
    [ranking] = rankings.rankings(pd.concat([worse, better], ignore_index=True))
    assert rankings.winner(ranking.pairs[0]) == "better"


def test_the_gate_seldom_raises_a_false_alarm():
    assert sum(map(simulation.raises_an_alarm, range(100))) <= 2


@pytest.mark.parametrize("loss", simulation.LOSSES)
def test_the_gate_sees_a_loss_through_the_noise(loss):
    assert all(simulation.raises_an_alarm(seed, loss) for seed in range(10))
