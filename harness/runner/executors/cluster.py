"""The Dask executor. Each worker runs jobs through its own pool, so clock and isolation are the local ones.

A job carries its instance and any solver file, and an outcome its plan: no file system is shared. Nothing is
registered with the cluster, so nothing stays there when a campaign ends, however it ends.
"""

import contextlib
import pickle
import time
import uuid
from collections.abc import Callable, Generator, Iterable, Mapping
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker, as_completed

from harness.model import InputError
from harness.run_folder.outcome import Outcome
from harness.run_folder.solver_records import Code
from harness.runner.executors import worker
from harness.runner.executors.executor import K
from harness.runner.isolation.job import Job
from harness.runner.loading.registry import SolverSpec
from harness.runner.system import cores

_LOOK_EVERY_S = 2.0
_REMIND_EVERY_S = 300.0
_RESUBMISSIONS = 3


def _portable_task() -> Callable[[bytes], bytes]:
    """A function that is sent whole, and takes and gives bytes. So Dask can pass it on without the harness."""

    def run_on_a_worker(payload: bytes) -> bytes:
        import pickle
        import socket

        try:
            from harness.runner.executors.worker import execute
        except ImportError as error:
            cause = f"has no harness, or another release of it ({error})"
            return pickle.dumps(f"the worker on {socket.gethostname()} {cause}")
        return execute(payload)

    return run_on_a_worker


class Cluster:
    """`scheduler` is an address, a Dask cluster, or a client. The last two may be secured, and are left open."""

    def __init__(self, scheduler: Any, code: Mapping[str, Code], warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._idle_since = time.monotonic()
        self._next_word = 0.0
        self._owns_the_client = not isinstance(scheduler, Client)
        try:
            self._client = Client(scheduler, timeout=10, set_as_default=False) if self._owns_the_client else scheduler
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {scheduler} ({error})") from None
        self._name = f"harness-{uuid.uuid4().hex}"
        self._code = code
        self._originals: list[worker.Original] = []

    @property
    def slots(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def warm_up(self, specs: list[SolverSpec]) -> None:
        self._originals = [worker.Original.of(spec) for spec in specs]
        threads = self._client.nthreads()
        for address, count in self._client.run(cores.count, on_error="ignore").items():
            if threads.get(address, 0) > count:
                self._warn(f"a worker has {threads[address]} threads, but will make {count} runs at a time: one a core")

    def run(self, jobs: Iterable[tuple[K, list[Job]]]) -> Generator[tuple[K, list[Outcome]], None, None]:
        task = _portable_task()
        waiting = iter(jobs)
        finished = as_completed(loop=self._client.loop)
        running: dict[str, tuple[K, list[Job], int]] = {}

        def submit(key: K, batch: list[Job], tries: int) -> None:
            inputs = {each.spec.label: self._code[each.spec.label].inputs for each in self._originals}
            payload = pickle.dumps(worker.Payload(self._name, self._originals, inputs, batch))
            future = self._client.submit(task, payload, key=f"{self._name}-{uuid.uuid4().hex}")
            running[future.key] = key, batch, tries
            finished.add(future)

        while True:
            # More than there are slots, so that a cluster that adapts to its load sees a queue.
            for key, batch in islice(waiting, max(0, 2 * self.slots + 50 - len(running))):
                submit(key, batch, 0)
            if not running:
                return
            future = self._next(finished)
            key, batch, tries = running.pop(future.key)
            try:
                answer = pickle.loads(future.result())
            except KilledWorker:
                if tries < _RESUBMISSIONS:
                    submit(key, batch, tries + 1)
                    continue
                answer = [Outcome("error", "every worker that took it died") for _ in batch]
            except Exception as error:
                raise ConnectionError(f"the cluster failed ({type(error).__name__}: {error})") from None
            if isinstance(answer, str):
                raise InputError(f"{answer}; stop that worker or make it like this machine, and then resume")
            yield key, answer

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
            self._idle_since = now
            self._next_word = 0.0
        elif now >= self._next_word:
            self._next_word = now + _REMIND_EVERY_S
            waited = f"has had no worker for {now - self._idle_since:.0f} s"
            self._warn(f"the scheduler {waited}. Waiting for one; Ctrl-C stops, and the finished runs are kept")

    def close(self) -> None:
        try:
            if self._originals and self._client.status == "running":
                with contextlib.suppress(OSError):  # a worker that is not told will see it for itself
                    self._client.run(worker.release, self._name, on_error="ignore")
        finally:
            if self._owns_the_client:
                self._client.close()
