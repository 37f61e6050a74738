"""The executor for this machine."""

from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice

from harness.run_folder.outcome import Outcome
from harness.runner.executors.executor import K
from harness.runner.isolation.job import Job
from harness.runner.loading.registry import SolverSpec
from harness.runner.pools.pool import Pool


class Local:
    """This machine, with `slots` runs at a time."""

    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._pool = Pool()
        self._threads = ThreadPoolExecutor(slots)

    def warm_up(self, specs: list[SolverSpec]) -> None:
        self._pool.warm_up(specs)

    def run(self, jobs: Iterable[tuple[K, list[Job]]]) -> Generator[tuple[K, list[Outcome]], None, None]:
        waiting = iter(jobs)
        running: dict[Future[list[Outcome]], K] = {}
        while True:
            for key, batch in islice(waiting, self.slots - len(running)):
                running[self._threads.submit(self._pool.execute_all, batch)] = key
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)
