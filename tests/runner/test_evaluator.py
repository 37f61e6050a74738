"""`harness.Evaluator` gives one candidate after another a score, whatever is wrong with it."""

import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import harness
from harness import InputError
from harness.report.results.columns import COLUMNS
from harness.runner.changes import identity
from harness.runner.loading import spellings
from tests.benchmarks import evaluator_cost
from tests.runner.campaigns.test_interruptions import alive, wait_for
from tests.support import ROOT, line

TOWNS = [line(1, 2, 3, drone_speed=2), line(1, 2, 3, 4, drone_speed=2)]
OPTIMA = [4, 5]


def in_order(order="instance.customers"):
    return f"from harness.model import Plan\ndef solve(instance, run):\n    return Plan.from_nodes({order})\n"


@pytest.fixture(scope="module")
def evaluator(tmp_path_factory):
    references = tmp_path_factory.mktemp("evaluator") / "references.csv"
    references.write_text("instance,value\ninstance-1,4\ninstance-2,5\n")
    limits = {"time_limit": 30, "warm_up_limit": 3, "memory_limit": "500M"}
    with harness.Evaluator(instances=TOWNS, references=references, **limits) as evaluate:
        yield evaluate


@pytest.fixture
def evaluate(evaluator, tmp_path):
    def call(source, name="candidate.py"):
        (tmp_path / name).write_text(source)
        return evaluator(tmp_path / name)

    return call


def test_the_score_is_the_mean_gap_of_rows_like_those_of_a_campaign(evaluate):
    outcome = evaluate(in_order())
    assert (outcome.score, outcome.cases["gap_pct"].tolist()) == (55, [50, 60])
    assert list(outcome.cases.columns) == COLUMNS
    assert outcome.feedback.splitlines()[1].startswith("instance-2 (fstsp, seed 1) has a gap of 60.00%, 8 against 5.")


def test_the_feedback_says_where_vehicles_wait(evaluate):
    feedback = evaluate(in_order("instance.customers[:-1], [(0, instance.customers[-1], 1)]")).feedback
    assert "Drones serve 1 of its 4 customers. Trucks wait 2.5 in all: 2.5 at node 1." in feedback


def test_a_changed_module_beside_it_is_read_anew(evaluate, tmp_path):
    scores = []
    for order in ("instance.customers", "(2, 1, *instance.customers[2:])"):
        (tmp_path / "helper.py").write_text(in_order(order))
        scores.append(evaluate("from helper import solve\n").score)
    assert scores == [55, 100]


def test_a_feasible_plan_is_never_worse_than_a_crash(evaluate):
    outcome = evaluate(in_order("(3, 1, *instance.customers[3:], 2)"))
    assert outcome.cases["gap_pct"].max() > 100 == outcome.score and "above 100% counts as 100" in outcome.feedback


@pytest.mark.parametrize(
    ("source", "told"),
    [
        ("def solve(:\n", r"line 1\n.*\n.*\nSyntaxError"),
        ("x = 1\n\nx / 0\n", r"line 3, in <module>\n    x / 0"),
        ("x = 1\n", "must define a function solve"),
        ("# coding: none\n", "cannot be read"),
        ("import os\nos.abort()\n", "its process died"),
        ("def solve(instance, run):\n    return {}[7]\n", r"as 1 other run did: KeyError: 7[\s\S]*line 2, in solve"),
        (in_order("[1, 2]"), "ended as invalid.*customer 3 is not served"),
        (f"{in_order()}def decline(instance):\n    return 'no'\n", "ended as unsupported"),
        pytest.param("while True:\n    pass\n", "it took over 3 s", marks=pytest.mark.slow),
        pytest.param("def solve(a, b): ...\ndef decline(_):\n    while 1: pass\n", "over 3 s", marks=pytest.mark.slow),
        ("import time\nx = b'x' * 10**9\ntime.sleep(2)\n", "over the memory limit of 500 MB"),
    ],
)
def test_a_broken_candidate_scores_100_and_is_told_why(evaluate, source, told):
    outcome = evaluate(source)
    assert (outcome.score, len(outcome.cases)) == (100, 2)
    assert re.search(told, outcome.feedback), outcome.feedback


def test_a_candidate_that_does_not_load_is_tried_once(evaluate, tmp_path):
    evaluate(f"open({str(tmp_path / 'tries')!r}, 'a').write('.')\nraise ImportError\n")
    assert (tmp_path / "tries").read_text() == "."


def test_one_failed_case_counts_as_100(evaluate):
    assert evaluate(in_order("[1, 2, 3]")).score == (50 + 100) / 2


def test_it_takes_whatever_a_campaign_takes(evaluator, evaluate):
    def in_batches(instances, run):
        return [harness.Plan.from_nodes(each.customers) for each in instances]

    in_batches.batch_size = 2
    assert evaluator(in_batches).score == evaluator(ROOT / "examples/nearest.pl").score == 55
    assert evaluate(f"forks = False\n{in_order()}").cases["shared_process"].all()
    with pytest.raises(InputError, match="no such file"):
        evaluator("missing.py")
    with pytest.raises(InputError, match="did you mean 'anneal'"):
        evaluator("aneal")


def test_threads_get_their_own_scores(evaluate):
    sources = [in_order(), in_order("[1, 2, 3]"), "raise ImportError"] * 3
    with ThreadPoolExecutor(5) as threads:
        outcomes = threads.map(evaluate, sources, [f"candidate_{number}.py" for number in range(9)])
    assert [each.score for each in outcomes] == [55, 75, 100] * 3


def test_only_the_libraries_that_a_candidate_loads_itself_are_kept_for_it(tmp_path):
    (tmp_path / "helper.py").write_text("from solvers.toolkit import split\n")
    (tmp_path / "mine.py").write_text(
        "import helper, json, missing\nimport scipy.sparse\ndef solve(a, b):\n    import pandas\n"
    )
    [spec] = spellings.parse([str(tmp_path / "mine.py")])
    assert identity.libraries(spec) == {"solvers.toolkit", "scipy.sparse"}


@pytest.mark.parametrize("limit", [None, 0, "like:anneal"])
def test_it_needs_a_time_limit(limit):
    with pytest.raises(InputError, match="time_limit"):
        harness.Evaluator(instances=TOWNS, time_limit=limit, iterations=5)


@pytest.mark.slow
def test_new_instances_get_references_and_nothing_is_left_afterwards(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = psutil.Process().children(recursive=True)
    with harness.Evaluator(instances=TOWNS, time_limit=0.2) as evaluate:
        cases = evaluate("truck").cases
        family = set(psutil.Process().children(recursive=True)) - set(before)
    assert (cases["reference"].tolist(), cases["reference_source"][0]) == (OPTIMA, "anneal, 30,000 iterations")
    wait_for(lambda: not any(map(alive, family)))
    assert family and not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="is closed"):
        evaluate("truck")


@pytest.mark.slow
def test_broken_candidates_leak_no_process_and_no_file(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    _, early, late = evaluator_cost.measure(6 * len(evaluator_cost.BROKEN), tmp_path)
    assert all(now <= before for now, before in zip(late[1:], early[1:], strict=True)), (early, late)


@pytest.mark.slow
def test_the_example_improves_its_gap_on_instances_that_it_never_saw():
    printed = subprocess.check_output([sys.executable, ROOT / "examples/evolve/evolve.py", "12"], text=True)
    before, after = map(float, re.findall(r"(-?[\d.]+)%", printed.splitlines()[-1]))
    assert after < before - 2
