"""A campaign: every solver and seed on every case, into one run folder, doing only what is missing."""

import random
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path

from harness.model import InputError
from harness.runner import cases, cores, identity, journal, manifest
from harness.runner.executors import Executor, Local
from harness.runner.job import Job
from harness.runner.journal import Journal, RunKey
from harness.runner.manifest import Block, Case, Manifest
from harness.runner.settings import Settings
from harness.runner.vetting import vetted
from harness.sets.references import margin

MAX_RUNS = 2_000_000


class Observer:
    """Told how a campaign goes. This one ignores it all."""

    def notice(self, text: str) -> None:
        pass

    def planned(self, to_do: int, done: int, slots: int) -> None:
        pass

    def started(self) -> None:
        pass

    def finished_run(self) -> None:
        pass


class Campaign:
    """Building one checks everything and writes nothing. `open` takes the folder, and `run` fills it."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._specs = {spec.label: spec for spec in vetted(settings.solvers)}
        if not self._specs:
            raise InputError("there is no solver to run; give --solvers")
        self._cases = cases.gather(settings)
        if (runs := len(self._cases.cases) * len(self._specs) * settings.seeds) > MAX_RUNS:
            raise InputError(f"that is {runs:,} runs; the most for one folder is {MAX_RUNS:,}")
        block = Block(solvers=list(self._specs), seeds=settings.seeds, cases=list(range(len(self._cases.cases))))
        rules = {name: str(value).lower() for name, value in settings.rules.items()}
        hashes = {label: identity.code_hash(spec) for label, spec in self._specs.items()}
        self._asked = manifest.create(settings.limits, rules, self._cases.notices, self._cases.cases, block, hashes)
        self.folder = settings.out or _new_folder(self._cases.cases[0].set)

    def open(self) -> Journal:
        """The folder's journal, to be entered with `with`."""
        if self.folder.exists() and not (self.folder / journal.NAME).exists():
            for name in ("results.csv", "summary.csv", "comparison.csv", "report.html", "plans", "plots"):
                if (self.folder / name).exists():
                    raise InputError(f"{self.folder} has a {name} but no {journal.NAME}; give another --out")
        self.folder.mkdir(parents=True, exist_ok=True)
        return Journal(self.folder)

    def run(self, log: Journal, observer: Observer) -> None:
        resumed = (self.folder / manifest.NAME).exists() or log.held
        merged = manifest.merge(self.folder, manifest.read(self.folder), self._asked) if resumed else self._asked
        for notice in (*merged.notices, *log.notices):
            observer.notice(notice)
        asked = sorted(self._asked.planned())
        random.Random(0).shuffle(asked)  # so that the machine's drift hits all solvers alike
        to_do = _to_do(asked, log, merged, observer)
        with closing(self._executor(observer)) as executor:
            log.mend()
            manifest.write(self.folder, merged)
            observer.planned(len(to_do), len(asked) - len(to_do), executor.slots)
            if not to_do:
                return
            executor.warm_up([self._specs[label] for label in {key.solver for key in to_do}])
            observer.started()
            with closing(executor.run(self._jobs(to_do))) as outcomes:
                for key, outcome in outcomes:
                    outcome.solver_hash = merged.code[key.solver].hash
                    log.append(key, outcome)
                    observer.finished_run()

    def _executor(self, observer: Observer) -> Executor:
        if self._settings.scheduler:
            if not find_spec("distributed"):
                raise InputError("--scheduler needs Dask: install the extra `cluster`")
            from harness.runner.cluster import Cluster

            return Cluster(self._settings.scheduler, observer.notice)
        return Local(self._settings.jobs or cores.count())

    def _jobs(self, keys: list[RunKey]) -> Iterator[tuple[RunKey, Job]]:
        limits = self._settings.limits
        targets = {case.key: _target(case) for case in self._cases.cases} if limits.stop_at_optimum else {}
        for key in keys:
            instance = self._cases.instances[key[:3]].pickled()
            yield key, Job(self._specs[key.solver], instance, key.seed, limits, targets.get(key[:3]))


def _to_do(asked: list[RunKey], log: Journal, record: Manifest, observer: Observer) -> list[RunKey]:
    """The runs that were never made, that ended in an error, or whose solver has changed since."""
    statuses = {key: status for key, status, code in log.held if record.counts(key.solver, code)}
    to_do = [key for key in asked if statuses.get(key, "error") == "error"]
    made = {key for key, _, _ in log.held}
    for (solver, failed), count in Counter((key.solver, key in statuses) for key in to_do if key in made).items():
        cause = "they ended in an error" if failed else "its code has changed"
        observer.notice(f"{solver}: {count:,} of its runs will be made again, as {cause}")
    return to_do


def _target(case: Case) -> float | None:
    known = case.reference
    return known.value + margin(known.value, known.tolerance) if known and known.kind == "optimum" else None


def _new_folder(set_name: str) -> Path:
    stem = f"reports/runs/{datetime.now():%Y%m%d-%H%M%S}-{set_name}"
    names = (Path(f"{stem}-{number}" if number > 1 else stem) for number in range(1, 1000))
    return next(name for name in names if not name.exists())
