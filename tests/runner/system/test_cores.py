import math
import os
import sys

import pytest

from harness.runner.system import cores

linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux pins")


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, math.inf),
        ("0::/pod/box", {"pod/cpu.max": "200000 100000", "pod/box/cpu.max": "400000 100000"}, 2),
        ("4:cpu,cpuacct:/docker/x", {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 0.5),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, math.inf),
    ],
)
def test_a_quota_is_found_in_either_kind_of_control_group(tmp_path, groups, files, expected):
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert cores.quota(tmp_path) == expected


@pytest.fixture
def machine(monkeypatch):
    """Three cores of numbers that no real run holds. It lists each pinning."""
    first, pinned = 1000 + 3 * os.getpid(), []
    monkeypatch.setattr(cores, "_threads_by_core", lambda: {first + n: [n] for n in range(3)})
    monkeypatch.setattr(os, "sched_setaffinity", lambda _, cpus: pinned.append(min(cpus)), raising=False)
    monkeypatch.setattr(cores.processes, "present_cpu", lambda: 1)
    return pinned


@pytest.mark.parametrize(("quota", "count"), [(0.5, 1), (2.9, 2), (math.inf, 3)])
def test_there_are_no_more_runs_than_the_quota_allows(machine, monkeypatch, quota, count):
    monkeypatch.setattr(cores, "quota", lambda: quota)
    assert cores.count() == count


@linux
def test_a_run_starts_where_the_kernel_put_it_unless_another_holds_that_core(machine):
    with cores.Lease(), cores.Lease(), cores.Lease(), cores.Lease():
        assert machine == [1, 0, 2]


@linux
def test_on_a_worker_a_run_waits_for_a_core(machine, monkeypatch):
    with cores.Lease(), cores.Lease() as second, cores.Lease():
        monkeypatch.setattr(cores.time, "sleep", lambda _: machine.append("waited") or second.release())
        with cores.Lease(waits=True):
            assert machine[3:] == ["waited", 0]


@linux
@pytest.mark.parametrize(("share", "idle", "core"), [(0.5, [0, 0, 1], 2), (1, [1, 0, 1], 1), (0.5, [0, 0, 0], 1)])
def test_a_run_that_shares_its_core_with_an_unseen_one_moves_to_an_idle_core(machine, monkeypatch, share, idle, core):
    now = 0.0
    monkeypatch.setattr(cores.time, "monotonic", lambda: now)
    monkeypatch.setattr(cores.processes, "cpu_time", lambda _: share * now)
    monkeypatch.setattr(cores, "_idle_times", lambda: {cpu: part * now for cpu, part in enumerate(idle)})
    with cores.Lease() as lease:
        for _ in range(50):
            now += 0.1
            lease.avoid_crowding([])
        assert machine[-1] == core


@pytest.mark.parametrize(
    ("groups", "name", "text", "expected"),
    [
        ("0::/", "memory.max", "1000", 1000),
        ("0::/", "memory.max", "max", math.inf),
        ("5:memory:/docker/x", "memory/memory.limit_in_bytes", "2000", 2000),
    ],
)
def test_a_limit_on_memory_is_found(tmp_path, groups, name, text, expected):
    for path, content in ((tmp_path / "proc/self/cgroup", groups), (tmp_path / "sys/fs/cgroup" / name, text)):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content + "\n")
    assert cores.memory_quota(tmp_path) == expected


@pytest.mark.parametrize(
    ("solver", "more", "jobs"), [("exact", [], 2), ("hga", [], 8), ("hga", ["--memory-limit", "3G"], 3)]
)
def test_there_are_no_more_runs_than_the_memory_holds(cli, tmp_path, monkeypatch, solver, more, jobs):
    monkeypatch.setattr(cores, "count", lambda: 8)
    monkeypatch.setattr(cores, "memory_quota", lambda: 9 * 2**30)
    monkeypatch.setattr("harness.runner.executors.local.Local.warm_up", lambda *_: None)
    monkeypatch.setattr("harness.runner.executors.local.Local.run", lambda *_: (each for each in ()))
    output = cli("run", "--solvers", solver, "--instances", "gen-7-1", *more, "--no-plots", "--out", tmp_path)[1]
    assert f"{jobs} at a time" in output
