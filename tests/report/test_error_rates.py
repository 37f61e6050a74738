"""A sample of the simulation; docs/measurements.md has the whole."""

import pytest

from tests.report import simulation


@pytest.mark.slow
def test_equal_solvers_seldom_have_a_winner():
    assert sum(map(simulation.names_a_winner, range(200))) <= 10


@pytest.mark.slow
def test_the_gate_seldom_raises_a_false_alarm():
    assert sum(map(simulation.raises_an_alarm, range(100))) <= 2


@pytest.mark.parametrize("loss", simulation.LOSSES)
def test_the_gate_sees_a_loss_through_the_noise(loss):
    assert all(simulation.raises_an_alarm(seed, loss) for seed in range(10))
