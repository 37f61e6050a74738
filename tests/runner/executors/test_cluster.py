"""A real scheduler and workers, on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import warnings
from types import SimpleNamespace

import psutil
import pytest

import harness
from harness.runner.changes import identity
from harness.runner.loading import spellings
from harness.runner.system import cores
from tests.runner.campaigns import test_whole_study
from tests.runner.campaigns.test_interruptions import alive, lines, wait_for
from tests.runner.isolation.test_residents import UNFORKABLE
from tests.runner.programs.test_serving import starts, waiter
from tests.support import HARNESS, PUPPET, ROOT, line

pytestmark = pytest.mark.slow

pytest.importorskip("distributed", reason="needs the extra `cluster`")


@pytest.fixture
def cluster(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )

    def start(*arguments, **variables):
        command = [sys.executable, "-m", "dask", *arguments, *local]
        return subprocess.Popen(
            command, cwd=tmp_path, env=os.environ | variables, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", str(port))]

    def is_listening():
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    wait_for(is_listening)

    def worker(*arguments, **variables):
        processes.append(start("worker", address, *arguments, **variables))
        return processes[-1]

    yield address, worker
    for process in processes:
        for each in psutil.Process(process.pid).children() if process.poll() is None else ():
            each.kill()
        process.kill()
        process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_rows_of_a_local_run(cluster, tmp_path):
    address, worker = cluster
    workers = [worker("--nthreads", "1", "--no-nanny") for _ in range(2)]
    solvers = ["hga", f"{PUPPET}:seconds=0.15"]
    settings = {
        "set": "gen",
        "only": "gen-10-[1-6]",
        "problem": "fstsp",
        "seeds": 3,
        "iterations": 70,
        "plots": False,
    }
    local = harness.run(solvers, **settings, out=tmp_path / "local")
    lost = []

    def kill_a_busy_worker():
        def busy():
            return [each for each in workers if len(psutil.Process(each.pid).children(recursive=True)) >= 4]

        wait_for(lambda: lines(tmp_path / "dask/journal.jsonl") >= 4)
        wait_for(lambda: lost.extend(busy()[:1]) or lost)
        lost[0].kill()

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    remote = harness.run(solvers, **settings, scheduler=address, out=tmp_path / "dask")
    killer.join()
    columns = ["instance", "solver", "seed", "status", "objective", "dcus", "iterations", "host"]
    assert len(lost) == 1
    assert remote[columns].equals(local[columns])
    for path in local["plan"]:
        assert (tmp_path / "dask" / path).read_text() == (tmp_path / "local" / path).read_text()


OBSERVER = """
import json, os, time
def solve(instance, run):
    began = time.time()
    time.sleep(0.2)
    run.report(remark=json.dumps([began, time.time(), [name for name in os.environ if "MALLOC" in name]]))
"""


def test_a_late_worker_with_a_nanny_and_too_many_threads_gives_local_conditions(cluster, tmp_path, monkeypatch):
    address, worker = cluster
    (tmp_path / "observer.py").write_text(OBSERVER)
    said = []

    def hear(text, **_):
        said.append(text)
        worker("--nthreads", str(cores.count() + 2))

    monkeypatch.setattr("harness.api.campaigns.warnings", SimpleNamespace(warn=hear))
    settings = {"instances": "gen-7-1", "problem": "fstsp", "seeds": 4 * cores.count(), "out": tmp_path / "run"}
    seen = [
        json.loads(text[text.index("[") :])  # a sleeper is also told that it had little CPU
        for text in harness.run(str(tmp_path / "observer.py"), scheduler=address, plots=False, **settings)["message"]
    ]
    assert len(said) == 1 and "has had no worker" in said[0]
    assert [tuned for _, _, tuned in seen if tuned] == []
    assert max(sum(start <= moment < end for start, end, _ in seen) for moment, _, _ in seen) <= cores.count()


@pytest.mark.parametrize(
    ("file", "added", "reason"),
    [
        ("solvers/truck/routing.py", "# edited", "has other code for truck"),
        ("harness/model/tolerance.py", "# edited", "has other code for the harness itself"),
        ("harness/__init__.py", "raise ImportError('not installed')", "has no harness, or another release"),
    ],
)
def test_a_worker_with_other_code_is_refused(cluster, tmp_path, file, added, reason):
    address, worker = cluster
    for package in ("harness", "solvers"):
        shutil.copytree(ROOT / package, tmp_path / "theirs" / package)
    with (tmp_path / "theirs" / file).open("a") as source:
        source.write(added)
    worker("--nthreads", "1", "--no-nanny", PYTHONPATH=str(tmp_path / "theirs"))
    with pytest.raises(harness.InputError, match=reason), warnings.catch_warnings(action="ignore"):
        harness.run("truck", instances="gen-7-1", iterations=1, scheduler=address, plots=False, out=tmp_path / "run")
    assert lines(tmp_path / "run/journal.jsonl") == 0


def test_a_worker_must_have_the_same_neighbours_files_and_settings(tmp_path, monkeypatch):
    from harness.runner.executors.worker import Original

    for name, text in (("mine.py", "import beside"), ("beside.py", "x = 1"), ("w.npz", "1")):
        (tmp_path / name).write_text(text)
    [spec] = spellings.parse([f"{tmp_path / 'mine.py'}:model={tmp_path / 'w.npz'}"])
    original, inputs = Original.of(spec), identity.of(spec).inputs
    (tmp_path / "mine.py").unlink()  # which travels with the job
    assert original.difference(inputs) is None
    (tmp_path / "w.npz").write_text("2")
    assert "for the option model" in original.difference(inputs)
    (tmp_path / "beside.py").write_text("x = 2")
    assert "beside.py" in original.difference(inputs)
    monkeypatch.setenv("NUMBA_OPT", "0")
    assert "NUMBA_OPT=0" in original.difference(inputs)


def test_a_killed_client_leaves_nothing_on_the_cluster(cluster, tmp_path):
    from distributed import Client

    address, worker = cluster
    host = psutil.Process(worker("--nthreads", "1", "--no-nanny").pid)
    cases = ["--instances", "gen-7-1", "--time-limit", "3600", "--scheduler", address, "--out", tmp_path / "run"]
    client = subprocess.Popen([*HARNESS, "run", "--solvers", f"{PUPPET}:does=hang:log={tmp_path / 'pids'}", *cases])
    wait_for(lambda: lines(tmp_path / "pids") == 1)
    family = host.children(recursive=True)
    client.kill()
    client.wait()
    assert len(family) == 4  # two warm processes, a supervisor and the solver
    wait_for(lambda: not any(map(alive, family)))
    with Client(address) as visitor:
        plugins = visitor.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.worker_plugins))
    assert not [name for name in plugins if "harness" in name]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_whole_study_and_a_function_from_python(cluster, tmp_path):
    address, worker = cluster
    worker("--nthreads", "2", "--no-nanny")
    harness.run(config=test_whole_study.lay_out(tmp_path / "study"), scheduler=address, out=tmp_path / "run")
    test_whole_study.check(tmp_path / "run")

    def mine(instance, run):
        run.submit(harness.Plan((harness.Route((0, *instance.customers, 0)),)))

    rows = harness.run(mine, instances=line(1, 2), scheduler=address, plots=False, out=tmp_path / "python")
    assert rows["objective"].tolist() == [4]


def test_a_secured_cluster_and_its_client_are_taken_and_left_open(tmp_path):
    from distributed import Client, LocalCluster

    one_worker = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "host": "127.0.0.1", "protocol": "tls"}
    with LocalCluster(security=True, dashboard_address=None, **one_worker) as secured, Client(secured) as client:
        assert secured.scheduler_address.startswith("tls://")
        for name, scheduler in {"cluster": secured, "client": client}.items():
            rows = harness.run(PUPPET, instances=line(1, 2), scheduler=scheduler, plots=False, out=tmp_path / name)
            assert rows["objective"].tolist() == [4]
        assert client.status == "running"


def test_solvers_that_stay_warm_run_on_a_cluster_survive_an_overrun_and_then_leave(cluster, tmp_path):
    address, worker = cluster
    worker("--nthreads", "2", "--no-nanny")
    solvers = {"served": waiter(tmp_path, does="overrun"), "unforked": f"{UNFORKABLE}:does=hang"}
    settings = {"instances": [line(1, 2, 3)], "seeds": 4, "time_limit": 0.6, "plots": False}
    rows = harness.run(solvers, **settings, scheduler=address, out=tmp_path / "run")
    assert rows["objective"].tolist() == [8] * 8 and rows["shared_process"].all()
    assert rows["flags"].str.contains("killed").tolist() == [True, False, False, False] * 2
    wait_for(lambda: not any(map(psutil.pid_exists, starts(tmp_path))))
