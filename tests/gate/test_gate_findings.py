"""What the gate finds, and the words that it says it in."""

import math
from dataclasses import astuple

import pytest

from harness import InputError
from harness.gate import checking
from harness.report.results import loading
from tests.report.folders import make, outcome

PROOF = outcome(100, status="optimal")


@pytest.fixture
def verdict(tmp_path):
    def check(before, now, tolerance=None, changed=None, **options):
        old, new = (each if isinstance(each, dict) else {"a": each} for each in (before, now))
        old = loading.load(make(tmp_path / "old", old, **options)).planned
        new = loading.load(make(tmp_path / "new", new, **options | (changed or {}))).planned
        return checking.check(new, old, tolerance)

    return check


@pytest.fixture
def found(verdict):
    return lambda *given, **options: [astuple(each)[1:] for each in verdict(*given, **options).regressions]


def kinds(findings):
    return {kind for _, kind, _ in findings}


def sized(*sizes):
    return [{"customers": size} for size in sizes]


def test_the_verdict_says_what_was_checked_and_how(verdict):
    timed = verdict({"a": [100, 100, "error"], "b": [100]}, {"a": [(100.5, 7), 100.5, "error"], "b": [99]})
    assert timed.method == "paired over instances, at a level of 0.01 and a tolerance of 1% in the mean"
    assert sorted(timed.checked) == [*(("a", f"case-{n} (fstsp)") for n in range(3)), ("b", "case-0 (fstsp)")]
    assert timed.remarks == [
        "a: objective +0.500% on average over 2 runs",
        "b: objective -1.000% on average over 1 runs",
        "1 runs are not in the baseline, and were checked only for faults",
    ]
    assert timed.regressions == []
    assert verdict([1], [1], iterations=5).method == "run by run, with a tolerance of 1e-06%"
    assert verdict([1], [1], 0).method.endswith("tolerance of 0% in the mean")


@pytest.mark.parametrize(
    ("before", "now", "kind", "detail"),
    [
        (100, 101, "worse", "seed 1: 100 became 101 (+1%)"),
        (100, None, "missing case", "seed 1 is in the baseline and not in the run"),
        (100, outcome(9, status="error", message="Oops"), "new failure", "seed 1 was feasible and is error. Oops"),
        (100, "unsupported", "new failure", "seed 1 was feasible and is unsupported."),
        ("no_solution", "invalid", "new failure", "seed 1 was no_solution and is invalid."),
        (100, (100, "invalid"), "new failure", "seed 2 was absent and is invalid."),
        (100, (100, "error"), "new failure", "seed 2 was absent and is error."),
        (100, (100, outcome(100, flags=["misreported"])), "new failure", "seed 2 was absent and is feasible."),
        (PROOF, 100, "lost proof", "seed 1 was optimal and is feasible"),
        (PROOF, "no_solution", "new failure", "seed 1 was optimal and is no_solution."),
        ("infeasible", "no_solution", "lost proof", "seed 1 was infeasible and is no_solution"),
        (outcome(100, bound=90), outcome(100, bound=89.9), "weaker bound", "seed 1: 90 became 89.9"),
    ],
)
def test_run_by_run(found, before, now, kind, detail):
    assert found([before, 5], [now, 5], iterations=5) == [("case-0 (fstsp)", kind, detail)]


@pytest.mark.parametrize(
    ("before", "now"),
    [
        ("no_solution", 100),
        ("no_solution", "no_solution"),
        ("error", "error"),
        (None, 100),
        (100, (100, "no_solution")),
        (outcome(100, bound=90), PROOF),
        (outcome(200, bound=90), outcome(201, bound=89)),
    ],
)
def test_what_is_no_regression_run_by_run(found, before, now):
    assert found([before, 5], [now, 5], 0.6, iterations=5) == []


@pytest.mark.parametrize("iterations", [None, 5])
def test_each_solver_answers_for_itself(verdict, iterations):
    before = {"a": [100] * 9, "b": [PROOF] * 9, "c": [100] * 9}
    now = {"a": [105] * 9, "b": [100] * 9, "c": [100] * 9}
    findings = verdict(before, now, iterations=iterations).regressions
    assert {(each.solver, each.kind) for each in findings} >= {("a", "worse"), ("b", "lost proof")}
    assert {each.solver for each in findings} == {"a", "b"}


def test_small_objectives_are_judged_as_large_ones_are(found):
    before = [outcome(0.002, bound=0.0018)] * 12
    assert kinds(found(before, [0.002] * 12)) == {"lost bound", "weaker bound"}
    assert found(before, [outcome(0.002, bound=0.00179)] * 12) == []


def test_a_group_has_ten_cases_and_twice_the_tolerance(found):
    def loses(count, objective):
        details = sized(*[6] * count, *[39] * 200)
        return bool(found([100] * (200 + count), [objective] * count + [100] * 200, 3, details=details))

    assert (loses(14, 106.1), loses(14, 105.9), loses(9, 109)) == (True, False, False)


def test_only_a_true_optimum_can_be_lost(found):
    lost = [("case-0 (fstsp)", "lost optimum", "seed 1: 100 became 100.1 (+0.1%)")]
    assert found([100], [100.1], 1, iterations=5, reference=100) == lost
    assert found([PROOF], [100.1], 1, iterations=5)[:1] == lost
    assert found([100], [100.1], 1, iterations=5, reference=100, kind="best_known") == []
    assert found([100], [100], iterations=5, reference=100, changed={"reference": None}) == []


@pytest.mark.parametrize("cases", [1, 3, 30])
def test_a_solver_that_has_lost_all_its_proofs_and_bounds(found, cases):
    assert kinds(found([PROOF] * cases, [100] * cases)) == {"lost proof", "lost bound", "weaker bound"}


def test_under_a_clock_a_few_proofs_come_and_go(found):
    near = outcome(100, bound=99.9)
    assert found([PROOF] * 9, [PROOF] * 3 + [near] * 6) == []
    assert found([PROOF] * 2 + [near] * 7, [near] * 9) == []
    lost = found([PROOF] * 20 + [near], [near] * 20 + [PROOF])
    assert len(lost) == 20
    assert lost[0] == ("case-0 (fstsp)", "lost proof", "one of 20 such cases, where 1 went the other way")


def test_under_a_clock_bounds_may_not_fall_by_more_than_the_tolerance(found):
    before = [outcome(200, bound=180)] * 12 + [200] * 30
    assert found(before, [outcome(200, bound=178.2)] * 12 + [200] * 30) == []
    assert found(before, [outcome(200, bound=177)] * 12 + [200] * 30) == [
        ("all cases", "weaker bound", "by 1.50% of the objective on average over 12 cases (p = 0)")
    ]


def test_a_solver_that_ran_out_of_time_before_may_do_so_elsewhere_but_not_more(found):
    before = ["no_solution"] + [100] * 19
    assert found(before, [100] * 18 + ["no_solution"] * 2) == []
    assert kinds(found(before, [100] * 18 + ["no_solution"] * 2, iterations=5)) == {"new failure"}
    assert kinds(found(before, [100] * 19 + ["error"])) == {"new failure"}
    assert kinds(found(before, [100] * 2 + ["no_solution"] * 18)) == {"new failure"}
    assert len(found({"a": before, "b": [100]}, {"a": before, "b": ["no_solution"]})) == 1


def test_the_mean_must_be_both_over_the_tolerance_and_sure(found):
    assert found([100] * 30, [100.9] * 30) == []
    assert found([100] * 6, [108, 96] * 3) == []
    (case, kind, detail), *worst = found([100] * 30, [101 + n / 100 for n in range(30)])
    assert (case, kind) == ("all cases", "worse") and detail.startswith("by 1.14% on average over 30 cases (p = ")
    assert [case for case, _, _ in worst] == [f"case-{n} (fstsp)" for n in range(29, 19, -1)]


def test_a_few_cases_are_judged_by_the_t_test_and_fewer_by_the_tolerance(found):
    assert found([100] * 3, [105, 105.1, 105.2])[0][2] == "by 5.10% on average over 3 cases (p = 0.00012)"
    assert found([100] * 3, [105, 100, 100]) == []
    assert found([100] * 2, [105, 100]) == [
        ("all cases", "worse", "by 2.47% on average over 2 cases (too few for a test)"),
        ("case-0 (fstsp)", "worse", "100 became 105 (+5%)"),
    ]


def test_seeds_are_averaged_before_the_test(found):
    assert found([(100, 100)], [(110, 91)]) == []
    assert found([(100, 100)], [(100, 104.04)])[0][2].startswith("by 2.00% on average over 1 cases")


@pytest.mark.parametrize(
    ("details", "group"),
    [
        (sized(*[6] * 100, *[39] * 25), "s, fstsp, 39 customers"),
        (sized(*[39] * 100, *[6] * 25), "s, fstsp, 6 customers"),
        (sized(*range(125)), "the largest cases"),
        ([{}] * 100 + [{"problem": "tspmd"}] * 25, "s, tspmd"),
    ],
)
def test_a_loss_cannot_hide_in_a_group(found, details, group):
    case, kind, detail = found([100] * 125, [100] * 100 + [104.9] * 25, details=details)[0]
    assert (case, kind, detail) == (group, "worse", "by 4.90% on average over 25 cases (p = 3e-08)")
    assert found([100] * 125, [100] * 100 + [101.9] * 25, details=details) == []


@pytest.mark.parametrize(
    ("losses", "gain", "tolerance", "named"),
    [
        ([120] * 4, 100, None, 4),
        ([111] * 3, 94, None, 3),
        ([111] * 3, 93, None, 0),
        ([109] * 4, 100, None, 0),
        ([124] * 2, 100, None, 0),
        ([126, 111], 93, None, 1),
        ([126], 92, None, 0),
        ([130] * 4, 100, 31, 0),
    ],
)
def test_large_losses_in_a_few_cases_count_where_no_gain_is_as_large(found, losses, gain, tolerance, named):
    now = [*losses, *[gain] * 3] + [100] * (97 - len(losses))
    assert len(found([100] * 100, now, tolerance)) == named


@pytest.mark.parametrize(
    ("before", "options", "message"),
    [
        ([1], {"tolerance": -1}, "the tolerance is -1; it must be a percentage, 0 or more"),
        ([1], {"tolerance": math.inf}, "the tolerance is inf; it must be a percentage, 0 or more"),
        ([None], {}, "the baseline holds no finished run"),
        ([1], {"changed": {"iterations": 5}}, "for case-0 the baseline has --time-limit 1, the run none"),
        ([1], {"iterations": 4, "changed": {"iterations": 5}}, "for case-0 the baseline has --iterations 4, the run 5"),
        ([1], {"changed": {"details": [{"set": "t"}]}}, "no case of the baseline (s fstsp) is in the run (t fstsp)"),
        ([1], {"changed": {"data": "e"}}, "case-0 is not the baseline's"),
        ([1], {"changed": {"rules": "drones=2"}}, "for case-0 the baseline has drones=default, not 2"),
    ],
)
def test_what_cannot_be_compared(verdict, before, options, message):
    with pytest.raises(InputError) as error:
        verdict(before, [1], **options)
    assert str(error.value).rpartition(": ")[2] == message


def test_a_run_with_nothing_finished_lacks_every_case(found):
    assert kinds(found([1, 2], [None, None])) == {"missing case"}


def test_a_baseline_of_another_set_is_refused(verdict):
    with pytest.raises(InputError, match="no case of the baseline"):
        verdict([1], [1], details=[{"set": "t"}], changed={"details": [{"set": "murray20"}]})


def test_the_gate_remarks_on_starved_runs(verdict):
    remarks = verdict([1], [outcome(1, flags=["starved"])]).remarks
    assert remarks[-1] == "a: 1 of its runs were starved of CPU, and may be worse for that alone"
