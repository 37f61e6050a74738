import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.report.results import loading
from harness.report.statistics import rankings, verdicts
from harness.report.statistics.rankings import Paired
from harness.report.tables import by_pair
from tests.report.folders import make, outcome


def in_words(ranking):
    return " ".join([verdicts.headline(ranking), *verdicts.details(ranking)])


@pytest.fixture
def rank(tmp_path):
    def ranking(values, **options):
        [found] = rankings.rankings(loading.load(make(tmp_path, values, **{"reference": 100} | options)).planned)
        return found

    return ranking


def test_holm():
    assert rankings.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert rankings.holm([0.6, 0.7]) == [1, 1]


def test_a_steady_lead_wins(rank):
    found = rank({"a": [103 + n / 10 for n in range(10)], "b": [101] * 10})
    assert verdicts.headline(found) == "b wins. Its gap is on average 2.45 percentage points lower than that of a."
    assert verdicts.details(found) == [
        "b against a: 95% interval 2.23 to 2.67; p = 0.002; wins 10, ties 0, losses 0.",
        "Mean gaps: b 1.00%, a 3.45%. They are against proven optima.",
    ]
    assert (found.problem, found.gaps) == ("fstsp", {"b": 1, "a": pytest.approx(3.45)})
    assert found.solved == {"a": (10, 10), "b": (10, 10)}


def test_every_pair_is_corrected_and_faces_the_better_solver(rank):
    found = rank({"a": [103] * 8, "b": [101] * 7 + [102], "c": [102] * 8})
    table = verdicts.as_table([found])
    assert table.drop(columns=["ci_low", "ci_high", "variant"]).to_dict("list") == {
        "problem": ["fstsp"] * 3,
        "solver": ["b", "b", "c"],
        "other": ["c", "a", "a"],
        "mean_advantage": [0.875, 1.875, 1],
        "wins": [7, 8, 8],
        "ties": [1, 0, 0],
        "losses": [0, 0, 0],
        "p_holm": pytest.approx([3 / 128] * 3),
        "verdict": ["b is better", "b is better", "c is better"],
        "solver_failed": [0] * 3,
        "other_failed": [0] * 3,
        "p_failed_holm": [1] * 3,
        "gaps_against": ["proven optima; proved by a test (8)"] * 3,
        "starved_runs": [0] * 3,
        "caveats": [""] * 3,
    }
    assert table.loc[1, ["ci_low", "ci_high"]].tolist() == pytest.approx([1.5, 2])
    assert verdicts.headline(found).endswith("0.88 percentage points lower than that of c, the next best.")


def test_a_leader_must_beat_every_other(rank):
    found = rank({"a": [100] * 10, "b": [101] * 10, "c": [100] * 9 + [190]})
    assert verdicts.headline(found) == (
        "There is no clear winner. The gaps of a and c differ by 9.00 percentage points, and that could be chance."
    )


@pytest.mark.parametrize(
    "values",
    [
        {"a": [101, 103] * 5, "b": [103, 101] * 5},
        {"a": [100] * 5, "b": [150] * 5},
        {"a": [100] * 9, "b": [100] * 9},
        {"a": [100] * 18 + [101] * 8, "b": [101] * 18 + [100] * 8},
        {"a": [100] * 9, "b": [100] * 4 + ["error"] * 5},
    ],
)
def test_otherwise_there_is_no_clear_difference(rank, values):
    found = rank(values)
    assert in_words(found).startswith("There is no clear winner. ")
    assert verdicts.verdict(found.pairs[0]) == "no clear difference"


def test_verdict_interval_and_test_are_all_about_the_mean(rank):
    """Most cases favour a, by a little, so ranks point to a with p < 0.001. The mean favours b, and not clearly."""
    found = rank({"a": [100] * 85 + [107] * 15, "b": [101] * 85 + [100] * 15})
    [pair] = found.pairs
    assert (pair.first, pair.mean, pair.wins, pair.losses) == ("b", pytest.approx(0.2), 15, 85)
    assert (pair.low < 0 < pair.high, pair.p > 0.4, rankings.winner(pair)) == (True, True, None)
    assert "minority" not in in_words(found)


def test_a_clear_mean_against_most_cases_says_so(rank):
    text = in_words(rank({"a": [100] * 85 + [150] * 15, "b": [100.2] * 85 + [100] * 15}))
    assert text.startswith("b wins. Its gap is on average 7.33 percentage points lower")
    assert "p < 0.001; wins 15, ties 0, losses 85; the mean rests on large differences in a minority of the" in text


def test_seeds_are_averaged_first_and_only_those_that_both_have(rank):
    found = rank({"a": [(101, 103, 100), (110, 112, 100)], "b": [(104, 106), (111, 111)]})
    [pair] = found.pairs
    assert (pair.first, pair.mean, pair.wins, pair.ties) == ("a", 1.5, 1, 1)
    assert found.gaps == pytest.approx({"a": 26 / 6, "b": 8})
    assert "too few cases for any verdict, which takes 6 here; p = 1.000; wins 1, ties 1, losses 0." in in_words(found)


def test_runs_still_to_make_count_against_nobody(rank):
    found = rank({"good": [100] * 8 + [None] * 12, "poor": [105] * 20})
    assert in_words(found).startswith("This is partial, with 12 runs still to make. good wins. Its gap")
    assert (found.solved, found.pairs[0].first_failed) == ({"good": (8, 8), "poor": (20, 20)}, 0)


def test_a_solver_that_has_not_started_leaves_the_ranking_open(rank):
    text = in_words(rank({"a": [None] * 9, "b": [105] * 9, "c": [109] * 9}))
    assert "There is no clear winner. b and a have no run that both solved." in text


@pytest.mark.parametrize("failure", ["error", "invalid", "no_solution"])
def test_failures_count_in_their_own_right(rank, failure):
    found = rank({"fragile": [100, 100] + [failure] * 10, "steady": [300] * 12})
    [pair] = found.pairs
    assert (pair.first, pair.mean, pair.losses, pair.first_failed, pair.second_failed) == ("steady", -200, 2, 0, 10)
    assert (pair.p, pair.p_failed) == pytest.approx((0.5, 4 / 1024))
    assert (verdicts.verdict(pair), found.solved["fragile"]) == ("steady fails less", (2, 12))
    assert in_words(found).startswith("steady wins, as it fails less often than fragile.")
    assert "; more often without a plan: steady on 0 cases, fragile on 10, p = 0.004." in in_words(found)


def test_better_plans_do_not_win_with_more_failures(rank):
    found = rank({"a": [100] * 10 + ["error"], "b": [105] * 11})
    assert verdicts.headline(found) == (
        "There is no clear winner. The gap of a is 5.00 percentage points lower than that of b, "
        "but it fails more often."
    )
    assert in_words(rank({"a": [100] * 11, "b": [105] * 10 + ["error"]})).startswith("a wins")
    assert in_words(rank({"a": ["error"] + [100] * 10, "b": [105] * 10 + ["error"]})).startswith("a wins")


@pytest.mark.parametrize(
    ("p", "low", "p_failed", "expected"),
    [(0.049, 0.1, 1, "a"), (0.05, 0.1, 1, None), (0.049, 0, 1, None), (1, -1, 0.049, "a"), (1, -1, 0.05, None)],
)
def test_where_a_difference_becomes_clear(p, low, p_failed, expected):
    pair = Paired("a", "b", 0.5, low, 0.9, 9, 0, 0, p, 0, 1, p_failed)
    assert rankings.winner(pair) == rankings.winner(rankings._turned(pair)) == expected


def test_a_solver_that_declines_a_whole_problem_takes_no_part(rank):
    found = rank({"a": [101, 102, "error"], "b": ["unsupported", None, "unsupported"]})
    assert verdicts.headline(found) == "a solved 2 of 3 runs. There is no other solver to compare it with."
    assert verdicts.details(found) == ["Mean gaps: a 1.50% (2 of 3 runs). They are against proven optima."]
    found = rank({"a": ["error"]}, reference=None)
    assert in_words(found).startswith("a solved 0 of 1 runs. There is no other solver")
    assert math.isnan(found.gaps["a"])


def test_each_problem_has_its_own_ranking(tmp_path):
    folder = make(tmp_path, {"a": [1, 5], "b": [2, 4]}, details=[{}, {"problem": "tspmd"}])
    found = rankings.rankings(loading.load(folder).planned)
    assert [(each.problem, *each.gaps) for each in found] == [("fstsp", "a", "b"), ("tspmd", "b", "a")]


def test_six_cases_are_too_few_for_three_solvers(rank):
    found = rank({"a": [100] * 6, "b": [300 + n for n in range(6)], "c": [400 + n for n in range(6)]})
    assert "a and b differ by 202.50 percentage points, and there are too few cases" in verdicts.headline(found)
    assert "too few cases for any verdict, which takes 7 here; p = 0.094" in verdicts.details(found)[0]
    assert [(pair.low, pair.high) for pair in found.pairs] == [(-math.inf, math.inf)] * 3


@given(st.lists(st.lists(st.integers(-3, 9), min_size=1, max_size=11), min_size=1, max_size=6))
def test_an_interval_leaves_out_zero_just_when_the_corrected_test_is_clear(samples):
    quiet = {"first_failed": False, "second_failed": False, "starved": False, "starved_second": False}
    frames = [pd.DataFrame({"case": range(len(each)), "advantage": each} | quiet) for each in samples]
    for pair in rankings.corrected([rankings.paired("a", "b", frame) for frame in frames]):
        assert (pair.low > 0 or pair.high < 0) == (pair.p < 0.05)


def test_a_starved_run_is_named_in_the_verdict_if_it_can_have_lost_anything(rank):
    starved = [outcome(110, flags=["killed", "starved"], runtime_s=seconds) for seconds in (1, 0.5, 0.49)]
    found = rank({"a": [outcome(100, flags=["starved"])] + [100] * 7, "b": [*starved, *[110] * 4, None]})
    caveats = "But a was starved of CPU in 1 of its 8 runs, and b was starved of CPU in 2 of its 7 runs."
    assert verdicts.headline(found).endswith(caveats)
    assert by_pair.table(found).rows[0][2].text == "a is better (starved runs: 3)"
    printed = by_pair.for_print(found, {})
    assert (printed.rows[0][2].text, printed.note) == ("a is better (1)", "(1) starved runs: 3.")
    assert verdicts.as_table([found])["starved_runs"].tolist() == [3]
    assert rank({"a": starved}, iterations=5).caveats == []


def test_compiler_settings_are_named_in_the_verdict(tmp_path):
    [found] = rankings.rankings(loading.load(make(tmp_path, {"a": [1], "b": [2]})).planned, {"a": "", "b": "X=1"})
    assert found.caveats == ["b ran with X=1"]


@pytest.mark.parametrize(("mean", "wins", "is_said"), [(0.1, 9, True), (0.1, 10, False), (0.1, 11, False)])
def test_a_mean_that_goes_against_most_cases_says_so(mean, wins, is_said):
    pair = Paired("a", "b", mean, 0.05, 0.2, wins, 0, 10, 0.001, 0, 0, 1.0)
    assert ("a minority of the cases" in verdicts.evidence(pair)) == is_said
    assert "; p = 0.001; " in verdicts.evidence(pair)


def test_a_pair_that_is_turned_round_has_its_differences_turned_too(rank):
    [pair] = rank({"a": [102], "b": [100]}).pairs
    assert (pair.first, pair.differences) == ("b", (2.0,))


def test_without_a_plan_or_a_reference_gaps_are_against_nothing(tmp_path):
    [found] = rankings.rankings(loading.load(make(tmp_path, {"a": ["no_solution"]})).planned)
    assert found.against == "nothing"
