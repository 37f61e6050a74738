"""The Dask executor. Each worker runs jobs through its own pool, so clock and isolation are the local ones.

A job carries its instance and any solver file, and an outcome its plan: no file system is shared.
"""

import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterable
from importlib.metadata import version
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker

from harness.model import InputError
from harness.runner import cores
from harness.runner.executors import K
from harness.runner.job import Job, Outcome
from harness.runner.pool import Pool
from harness.runner.registry import SolverSpec

_LOOK_EVERY_S, _REMIND_EVERY_S = 2.0, 300.0
_RESUBMISSIONS = 3


class _WorkerPool(WorkerPlugin):  # type: ignore[misc]
    """Holds a pool on each worker for as long as the campaign lasts."""

    def __init__(self, specs: list[SolverSpec]) -> None:
        self._specs, self._release = specs, version("truck-drone-harness")

    def setup(self, worker: Any) -> None:
        self._pool, self._lock, self._slots = Pool(waits=True), threading.Lock(), threading.Semaphore(cores.count())

    def teardown(self, worker: Any) -> None:
        self._pool.close()

    def execute(self, job: Job) -> Outcome:
        if (found := version("truck-drone-harness")) != self._release:
            raise InputError(f"a worker has release {found} of the harness; this machine has {self._release}")
        with self._lock:
            self._pool.warm_up(self._specs)
        with self._slots:
            return self._pool.execute(job)


def _execute(plugin: str, job: Job) -> Outcome:
    pool: _WorkerPool = get_worker().plugins[plugin]
    return pool.execute(job)


class Cluster:
    def __init__(self, address: str, notice: Callable[[str], None]) -> None:
        self._notice, self._idle_since, self._next_word = notice, time.monotonic(), 0.0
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
        threads = self._client.nthreads()
        for address, count in self._client.run(cores.count, on_error="ignore").items():
            if threads.get(address, 0) > count:
                self._notice(
                    f"a worker has {threads[address]} threads, but will make {count} runs at a time: one a core"
                )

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
            future = self._next(finished)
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

    def _next(self, finished: Any) -> Any:
        """Workers may be in a queue for any time, so there is no limit; but the wait is never silent."""
        next_look = time.monotonic() + _LOOK_EVERY_S
        while not finished.has_ready():
            time.sleep(0.005)
            if time.monotonic() > next_look:
                self._look_for_workers()
                next_look = time.monotonic() + _LOOK_EVERY_S
        return next(finished)

    def _look_for_workers(self) -> None:
        now = time.monotonic()
        if self._client.status != "running":
            raise ConnectionError("the cluster failed (its scheduler has gone)")
        if self._client.nthreads():
            self._idle_since, self._next_word = now, 0.0
        elif now >= self._next_word:
            self._next_word = now + _REMIND_EVERY_S
            waited = f"has had no worker for {now - self._idle_since:.0f} s"
            self._notice(f"the scheduler {waited}. Waiting for one; Ctrl-C stops, and the finished runs are kept")

    def close(self) -> None:
        try:
            if self._registered and self._client.status == "running":
                self._client.unregister_worker_plugin(self._name)
        finally:
            self._client.close()
