"""Solvers that misbehave get the right status or flag."""

import sys

import psutil
import pytest

import harness
from harness.runner.isolation import supervisor
from tests.support import PUPPET, line, said

TOWN = line(1, 2, 3)


@pytest.mark.parametrize(
    ("does", "status", "objective", "message"),
    [
        ("behave", "feasible", 6, ""),
        ("give-up", "no_solution", None, ""),
        ("claim-optimal", "optimal", 6, ""),
        ("throw", "error", 6, "ZeroDivisionError: oops"),
        ("segfault", "error", 6, "SIGSEGV; its last output: last words"),
        ("skip-a-customer", "invalid", None, "customer 1 is not served"),
        ("lie", "feasible", 6, "claimed 1 for a plan that scores 6"),
        ("fail-warm-up", "error", None, "no such library"),
        ("kill-watcher", "error", None, "the process that watched it died"),
        ("tell-name", "error", 6, "name=''"),
    ],
)
def test_status(execute, does, status, objective, message):
    outcome = execute(f"{PUPPET}:does={does}", harness.Instance(TOWN.nodes, name="secret"), time_limit=60)
    assert (outcome.status, outcome.objective) == (status, objective)
    assert message in said(outcome)
    assert ("misreported" in outcome.flags) == (does == "lie")


@pytest.mark.slow
def test_a_solver_that_never_returns_is_killed_and_keeps_its_plan(execute):
    outcome = execute(f"{PUPPET}:does=hang", TOWN, time_limit=1.5)
    assert (outcome.status, outcome.objective, "killed" in outcome.flags) == ("feasible", 6, True)


@pytest.mark.slow
def test_setting_up_slowly_is_on_the_clock_and_warming_up_is_not(execute):
    assert execute(f"{PUPPET}:seconds=0.32", TOWN, time_limit=0.3).status == "no_solution"
    assert execute(f"{PUPPET}:does=warm-slowly", TOWN, time_limit=1.5).status == "feasible"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux pins a run")
def test_a_second_thread_on_the_same_core_is_not_flagged(execute):
    assert "multicore" not in execute(f"{PUPPET}:does=thread", TOWN, time_limit=0.5).flags


@pytest.mark.parametrize(("cpu_s", "flags"), [(1.9, {"multicore"}), (1.0, set()), (0.5, {"starved"})])
def test_the_flags_go_by_the_cpu_time_that_a_run_has_had(cpu_s, flags):
    assert supervisor.flags_of(cpu_s, runtime_s=1.0).keys() == flags


def test_a_run_without_cpu_is_flagged(execute):
    assert "starved" in execute(f"{PUPPET}:does=sleep", TOWN, time_limit=0.4).flags


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process adopt those that leave its group")
def test_children_die_with_the_solver_even_in_a_session_of_their_own(execute, tmp_path):
    execute(f"{PUPPET}:does=spawn:log={tmp_path / 'pids'}", TOWN, time_limit=2)
    pids = [int(word) for word in (tmp_path / "pids").read_text().split()]
    assert [psutil.pid_exists(pid) for pid in pids] == [False, False]


def test_a_solver_over_the_memory_limit_fails_alone(execute):
    greedy = execute(f"{PUPPET}:does=hoard", TOWN, time_limit=30, memory_limit=300 * 2**20)
    assert (greedy.status, "over the memory limit" in greedy.message) == ("error", True)
    assert execute(PUPPET, TOWN, time_limit=30, memory_limit=300 * 2**20).status == "feasible"


def test_reaching_the_target_ends_the_run(execute):
    outcome = execute(f"{PUPPET}:does=hang", TOWN, time_limit=300, target=6)
    assert (outcome.status, "killed" in outcome.flags) == ("feasible", False)


def test_an_impossible_instance_is_infeasible_with_the_reason(execute):
    outcome = execute(PUPPET, line(harness.Node(1, 0, demand=3), truck_capacity=2), time_limit=1)
    assert (outcome.status, "customer 1 weighs 3" in outcome.message) == ("infeasible", True)
