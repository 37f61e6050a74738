"""Cases and warm imports that are kept, so that one candidate after another can be run on them at little cost."""

import contextlib
import threading
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from harness.model import InputError
from harness.run_folder import own_references
from harness.run_folder.keys import RunKey
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import Case
from harness.run_folder.outcome import MOST_TRIES, SOLVED, Outcome
from harness.runner import cases
from harness.runner.campaigns import manifests
from harness.runner.campaigns.batches import batches
from harness.runner.changes import identity
from harness.runner.isolation.job import Groundwork, Job, Policy
from harness.runner.loading import registry
from harness.runner.loading.registry import SolverSpec
from harness.runner.pools.pool import Pool
from harness.runner.settings import Settings
from harness.runner.system import cores
from harness.sets.references import Reference

ITERATIONS_A_CUSTOMER = 10_000  # of anneal, for a case without a reference. A count gives the same on every machine
MOST_GROUNDWORKS = 4  # that are kept while no call needs them

_ALWAYS_THERE = {"numpy", "harness", "harness.model", "harness.protocol"}  # in every warm process


class Bench:
    """Several threads may use it. All its work goes through `slots`, one for each core, so none starves a run.

    Attributes
    ----------
    manifest
        The cases, each with a reference; and the limits.
    """

    def __init__(self, settings: Settings, warm_up_s: float) -> None:
        self.cases = cases.gather(settings)
        self.manifest = manifests.without_solvers(settings, self.cases)
        self._by_key = {case.key: case for case in self.manifest.cases}
        self._seeds = settings.seeds
        for case in self.manifest.cases:
            settings.limits.for_job(case.customers)  # which refuses a limit that is too long
        if settings.references:
            own_references.attach(self.manifest, settings.references, self.manifest.warnings.append)
        self.slots = ThreadPoolExecutor(settings.jobs or cores.count())
        self._pool = Pool(Policy(waits=True))
        self._policy = Policy(waits=True, warm_up_s=warm_up_s, warm_up_bytes=settings.memory_limit)
        self._users: Counter[Groundwork] = Counter()  # the last one was asked for last
        self._lock = threading.Lock()
        try:
            self._find_the_missing_references()
        except BaseException:
            self.close()
            raise

    def keys(self, label: str) -> list[RunKey]:
        return [RunKey(*case, label, seed) for case in self._by_key for seed in self._seeds]

    def run(self, spec: SolverSpec) -> dict[RunKey, Outcome]:
        """Run a solver on every case. If it does not load, that is the outcome of them all."""
        keys = self.keys(spec.label)
        with self._in_use(_groundwork_of(spec)) as groundwork, contextlib.ExitStack() as stack:

            def load() -> tuple[Pool, Outcome | None, int]:
                pool = stack.enter_context(self._pool.for_a_while(spec, groundwork, self._policy))
                return pool, *pool.how_warm(spec)

            pool, failure, size = self.slots.submit(load).result()
            if failure:
                return {key: replace(failure) for key in keys}
            together = batches(keys, self._by_key, {spec.label: size}, self._limits_of)
            outcomes = self.slots.map(partial(self._make, pool, spec), together)
            return {
                key: each
                for batch, own in zip(together, outcomes, strict=True)
                for key, each in zip(batch, own, strict=True)
            }

    def close(self) -> None:
        self._pool.close()
        self.slots.shutdown(cancel_futures=True)

    def _limits_of(self, key: RunKey) -> Limits:
        return self.manifest.limits.for_job(self._by_key[key.case].customers)

    def _make(self, pool: Pool, spec: SolverSpec, batch: tuple[RunKey, ...]) -> list[Outcome]:
        limits = self._limits_of(batch[0])
        jobs = [Job(spec, self.cases.instances[key.case].pickled(), key.seed, limits) for key in batch]
        for _ in range(MOST_TRIES):
            outcomes = [each.checked() for each in pool.execute_all(jobs)]
            if not any(each.is_worth_another_try(limits) for each in outcomes):
                break
        for outcome in outcomes:
            outcome.divide_times(self.manifest.limits.time_factor)
            outcome.rebase_versions({}, self.manifest.versions)
        return outcomes

    @contextlib.contextmanager
    def _in_use(self, groundwork: Groundwork) -> Iterator[Groundwork]:
        with self._lock:
            self._users[groundwork] = self._users.pop(groundwork, 0) + 1
        try:
            yield groundwork
        finally:
            with self._lock:
                self._users[groundwork] -= 1
                for idle in [each for each, users in self._users.items() if not users][:-MOST_GROUNDWORKS]:
                    del self._users[idle]
                    self._pool.dismiss(idle)

    def _find_the_missing_references(self) -> None:
        """Against its own best plan, every candidate would have a gap of 0."""
        anneal = SolverSpec("anneal", "anneal")

        def find(pool: Pool, case: Case) -> None:
            count = ITERATIONS_A_CUSTOMER * max(case.customers, 1)
            outcome = pool.execute(Job(anneal, self.cases.instances[case.key].pickled(), 1, Limits(None, count)))
            if outcome.checked().objective is None or outcome.status not in SOLVED:
                cause = f"it has no reference, and anneal finds no plan for it ({outcome.message})"
                raise InputError(
                    f"no gap can be measured on {case.title}, as {cause}; give references, or leave it out"
                )
            case.reference = Reference(outcome.objective or 0.0, "best_known", f"anneal, {count:,} iterations", 0.0)

        lacking = [case for case in self.manifest.cases if not (case.reference or case.own_reference)]
        with Pool(Policy(waits=True)) as pool:
            list(self.slots.map(partial(find, pool), lacking))


def _groundwork_of(spec: SolverSpec) -> Groundwork:
    """It has no library that the solver would not load itself. So no candidate depends on those before it."""
    if spec.is_built_in:
        return Groundwork(solver=SolverSpec(spec.name, spec.name), reads_options=True)
    if spec.command:
        libraries = {"harness.runner.programs.factory"}
    elif spec.in_memory:
        libraries = {"cloudpickle", *spec.in_memory.libraries}
    elif spec.source is not None:
        libraries = identity.libraries(spec)
    else:
        libraries = {registry.installed()[spec.name].module}
    return Groundwork(tuple(sorted(libraries - _ALWAYS_THERE)), reads_options=bool(spec.options or spec.command))
