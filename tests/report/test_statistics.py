import numpy as np
import pytest
from scipy import stats

from harness.report import results, statistics
from tests.report.folders import make


def ranking(folder, values):
    [found] = statistics.rankings(results.load(make(folder, values, reference=100)).planned)
    return found


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_the_interval_and_the_test_are_scipys():
    differences = [1.0, 2.5, -0.5, 0.0, 3.0, 1.5, 0.7]
    pair = statistics.paired("a", "b", differences)
    assert (pair.low, pair.high) == pytest.approx(tuple(stats.ttest_1samp(differences, 0).confidence_interval()))
    assert (pair.p, pair.wins, pair.ties, pair.losses) == (4 / 64, 5, 1, 1)


def test_a_steady_lead_wins(tmp_path):
    found = ranking(tmp_path, {"b": [103 + n / 10 for n in range(10)], "a": [101] * 10})
    assert found.answer.startswith("a wins, 2.45 points of gap ahead of b")


@pytest.mark.parametrize(
    "values",
    [
        {"a": [101, 103] * 5, "b": [103, 101] * 5},
        {"a": [100] * 3, "b": [150] * 3},
        {"a": [100] * 9, "b": [100] * 9},
    ],
)
def test_otherwise_there_is_no_clear_difference(tmp_path, values):
    assert ranking(tmp_path, values).answer.startswith("no clear difference")


@pytest.mark.parametrize("failure", ["error", "no_solution", "unsupported", None])
def test_a_failed_or_missing_run_counts_against_its_solver(tmp_path, failure):
    found = ranking(tmp_path, {"fragile": [100, 100] + [failure] * 10, "steady": [300] * 12})
    assert (next(iter(found.gaps)), found.pairs[0].wins) == ("steady", 10)


def test_noise_is_seldom_called_a_difference():
    draw = np.random.default_rng(1)
    assert sum(statistics.paired("a", "b", draw.normal(size=30)).clear for _ in range(200)) <= 12
