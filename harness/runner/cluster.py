"""The Dask executor. Each worker runs jobs through its own pool, so clock and isolation are the local ones.

A job carries its instance and any solver file, and an outcome its plan: no file system is shared.
"""

import threading
import uuid
from collections.abc import Generator, Iterable
from importlib.metadata import version
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker

from harness.model import InputError
from harness.runner.executors import K
from harness.runner.job import Job, Outcome
from harness.runner.pool import Pool
from harness.runner.registry import SolverSpec

_WAIT_FOR_WORKERS_S = 3600
_RESUBMISSIONS = 3


class _WorkerPool(WorkerPlugin):  # type: ignore[misc]
    """Holds a pool on each worker for as long as the campaign lasts."""

    def __init__(self, specs: list[SolverSpec]) -> None:
        self._specs, self._release = specs, version("truck-drone-harness")

    def setup(self, worker: Any) -> None:
        self._pool, self._lock = Pool(), threading.Lock()

    def teardown(self, worker: Any) -> None:
        self._pool.close()

    def execute(self, job: Job) -> Outcome:
        if (found := version("truck-drone-harness")) != self._release:
            raise InputError(f"a worker has release {found} of the harness; this machine has {self._release}")
        with self._lock:
            self._pool.warm_up(self._specs)
        return self._pool.execute(job)


def _execute(plugin: str, job: Job) -> Outcome:
    pool: _WorkerPool = get_worker().plugins[plugin]
    return pool.execute(job)


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address} ({error})") from None
        self._name = f"harness-{uuid.uuid4().hex}"
        self._registered = False

    @property
    def slots(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def warm_up(self, specs: list[SolverSpec]) -> None:
        self._client.register_plugin(_WorkerPool(specs), name=self._name)
        self._registered = True
        try:
            self._client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_S)
        except TimeoutError:
            raise InputError(f"no worker joined the scheduler in {_WAIT_FOR_WORKERS_S} s") from None

    def run(self, jobs: Iterable[tuple[K, Job]]) -> Generator[tuple[K, Outcome], None, None]:
        waiting, finished = iter(jobs), as_completed(loop=self._client.loop)
        running: dict[str, tuple[K, Job, int]] = {}

        def submit(key: K, job: Job, tries: int) -> None:
            future = self._client.submit(_execute, self._name, job, pure=False)
            running[future.key] = key, job, tries
            finished.add(future)

        while True:
            # More than there are slots, so that a cluster that adapts to its load sees a queue.
            for key, job in islice(waiting, max(0, 2 * self.slots + 50 - len(running))):
                submit(key, job, 0)
            if not running:
                return
            future = next(finished)
            key, job, tries = running.pop(future.key)
            try:
                outcome = future.result()
            except KilledWorker:
                if tries < _RESUBMISSIONS:
                    submit(key, job, tries + 1)
                    continue
                outcome = Outcome("error", "every worker that took it died")
            except InputError:
                raise
            except Exception as error:
                raise ConnectionError(f"the cluster failed ({type(error).__name__}: {error})") from None
            yield key, outcome

    def close(self) -> None:
        try:
            if self._registered and self._client.status == "running":
                self._client.unregister_worker_plugin(self._name)
        finally:
            self._client.close()
