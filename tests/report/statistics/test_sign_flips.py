import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from harness.report.statistics import sign_flips
from harness.report.statistics.sign_flips import mean_of


def by_every_flip(values):
    totals = np.array(list(product((1, -1), repeat=len(values)))) @ values
    return np.mean(totals >= sum(values) - 1e-9), np.mean(totals <= sum(values) + 1e-9)


@given(st.lists(st.integers(-4, 9), min_size=1, max_size=10))
def test_the_p_values_are_those_of_flipping_every_sign(values):
    found = mean_of(values)
    assert (found.p_above, found.p_below, found.value) == pytest.approx((*by_every_flip(values), np.mean(values)))


@given(st.lists(st.integers(-4, 9), min_size=6, max_size=10))
def test_the_interval_holds_just_the_means_that_the_test_accepts(values):
    found, values = mean_of(values), np.array(values)
    assert by_every_flip(values - found.low + 1e-4)[0] < 0.025 <= by_every_flip(values - found.low)[0]
    assert by_every_flip(values - found.high - 1e-4)[1] < 0.025 <= by_every_flip(values - found.high)[1]


@pytest.mark.parametrize("ties", [0, 74])
def test_18_equal_wins_and_8_equal_losses(ties):
    assert mean_of([0.1 + 0.2] * 9 + [0.3] * 9 + [-0.3] * 8 + [1e-6] * ties).p == pytest.approx(0.0755, abs=5e-5)
    assert 2 * sign_flips.sign_test(18, 8) == pytest.approx(0.0755, abs=5e-5)


def test_too_few_cases_show_nothing():
    five, six, none = mean_of([1] * 5), mean_of([2] * 6), mean_of([])
    assert (five.low, five.high, five.p) == (-math.inf, math.inf, pytest.approx(1 / 16))
    assert (six.low, six.high, mean_of([1, -1]).p) == (2, 2, 1)
    assert math.isnan(none.value) and (none.low, none.high, none.p_above, none.p_below) == (-math.inf, math.inf, 1, 1)


@pytest.mark.parametrize("sign", [1, -1])
def test_draws_agree_with_the_t_test_on_normal_data_and_err_towards_no_difference(sign):
    values = stats.norm.ppf((np.arange(301) + 0.5) / 301) + sign * 0.115
    found, usual = mean_of(values), stats.ttest_1samp(values, 0)
    assert usual.pvalue < found.p < usual.pvalue + 0.008
    assert (found.low, found.high) == pytest.approx(tuple(usual.confidence_interval()), abs=0.005)
    assert mean_of(values[::-1]) == found


def test_an_overwhelming_lead_gets_a_p_value_below_what_draws_can_show():
    values = 5 + np.arange(40) / 40
    assert mean_of(values).p_above == pytest.approx(math.exp(-(values.sum() ** 2) / (2 * values @ values)))
    assert max(mean_of(-values).p_below, mean_of(values).p_above) < 1e-8


@pytest.mark.parametrize("level", [0.05, 0.004, 1e-6])
@pytest.mark.parametrize("count", [20, 60])
def test_at_any_level_the_ends_of_the_interval_are_where_the_test_turns(level, count):
    """At the lowest level, draws can show nothing and Hoeffding's bound decides."""
    values = 5 + np.sqrt(np.arange(count))
    found = mean_of(values, level)
    if found.low == -math.inf:
        assert (count, level, found.high) == (20, 1e-6, math.inf)
        return
    for end, outwards in ((found.low, -1e-4), (found.high, 1e-4)):
        assert mean_of(values - end - outwards).p < level <= mean_of(values - end + outwards).p


@given(st.integers(0, 3000), st.integers(0, 3000))
def test_the_sign_test_and_the_chances_of_subsets_are_binomial(wins, losses):
    tosses = wins + losses
    assert sign_flips.sign_test(wins, losses) == pytest.approx(stats.binom.sf(wins - 1, tosses, 0.5), rel=1e-9)
    assert sign_flips._chances_of_heads(tosses)[wins] == pytest.approx(stats.binom.pmf(wins, tosses, 0.5), rel=1e-7)
