"""`harness report --at` shows the runs as they stood, and claims nothing that came later."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.report.results import earlier
from harness.run_folder.limits import Limits
from harness.run_folder.reader import Run
from tests.report.folders import make, outcome

SLOW = outcome(100, trace=[(0.1, 120.0), (0.4, 110.0), (0.9, 100.0)], time_to_best_s=0.9, dcus=3)
PROVED_LATE = outcome(105, status="optimal", bound=105.0, trace=[(0.2, 105.0)], time_to_best_s=0.2)
PROVED_EARLY = outcome(100, status="optimal", bound=100.0, trace=[(0.2, 100.0)], time_to_best_s=0.2, runtime_s=0.3)
LATE = outcome(100, trace=[(0.7, 100.0)], time_to_best_s=0.7)


@pytest.mark.slow
def test_each_kind_of_run(tmp_path, cli):
    folder = make(tmp_path, {"a": [SLOW, PROVED_LATE, PROVED_EARLY, LATE, "error"]})
    cli("report", folder, "--no-plots")
    before = (folder / "results.csv").read_bytes()
    status, printed, _ = cli("report", folder, "--at", 0.5)
    rows = pd.read_csv(folder / "at-0.5/results.csv")
    assert (status, "paces itself to its whole limit" in printed) == (0, True)
    assert rows["status"].tolist() == ["feasible", "feasible", "optimal", "no_solution", "error"]
    assert rows["gap_pct"].tolist()[:3] == [10, 0, 0]  # against the best plan at the end
    assert rows["dcus"].isna().tolist() == [True, False, False, True, True]
    assert rows["bound"].notna().tolist() == [False, False, True, False, False]
    assert set(rows["time_limit_s"]) == {0.5}
    assert all((folder / "at-0.5" / path).is_file() for path in rows["plan"].dropna()) and rows["plan"].count() == 2
    assert "paces itself" in (folder / "at-0.5/report.html").read_text()
    assert (folder / "results.csv").read_bytes() == before


def test_the_ranking_may_be_another(tmp_path):
    folder = make(tmp_path, {"slow": [SLOW] * 8, "fast": [outcome(105, trace=[(0.1, 105.0)])] * 8})
    assert "slow wins" in harness.load_run(folder).verdicts[0]
    early = harness.load_run(folder, at="0.5n")
    assert "fast wins" in early.verdicts[0]
    assert early.traces["time_s"].max() == 0.4


@pytest.mark.parametrize(("at", "words"), [("2", "later than the time limit"), ("soon", "seconds"), ("0", "above 0")])
def test_a_bad_time_is_refused(at, words, tmp_path, cli):
    status, _, errors = cli("report", make(tmp_path, {"a": [SLOW]}), "--at", at)
    assert (status, words in errors) == (2, True)


@given(st.lists(st.floats(0.001, 1), min_size=1, max_size=8, unique=True), st.floats(0.001, 1))
def test_the_objective_is_that_of_the_last_plan_in_time(times, seconds):
    steps = [(time, 100.0 - number) for number, time in enumerate(sorted(times))]
    whole = outcome(steps[-1][1], trace=steps)
    cut = earlier.as_it_stood(Run(None, whole, np.array(steps)), Limits(seconds)).outcome
    assert cut.objective == min((objective for time, objective in steps if time <= seconds), default=None)
