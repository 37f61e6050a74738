"""A campaign: every solver and seed on every case, into one run folder, doing only what is missing."""

import random
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from importlib.util import find_spec

from harness.model import InputError, Instance
from harness.run_folder import journal, kept_instances, kept_measures, logs, manifest, resuming
from harness.run_folder.imported_runs import ImportedRuns
from harness.run_folder.journal import Journal
from harness.run_folder.keys import RunKey
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import MAX_RUNS, Case, Manifest, representatives
from harness.run_folder.outcome import Outcome
from harness.run_folder.reader import Folder
from harness.runner.campaigns.backlog import Backlog
from harness.runner.campaigns.batches import batches
from harness.runner.campaigns.request import Request
from harness.runner.changes.tracking import Tracker
from harness.runner.executors.executor import Executor
from harness.runner.executors.local import Local
from harness.runner.isolation.job import Job
from harness.runner.settings import Settings
from harness.runner.system import cores
from harness.sets.records import PROVERS

_OWN_FILES = (
    "results.csv",
    "summary.csv",
    "comparison.csv",
    "statistics.csv",
    "sensitivity.csv",
    "front.csv",
    "citations.bib",
    "report.html",
    "plans",
    "plots",
    kept_instances.NAME,
    manifest.NOTES,
)
_MEMORY_OF_A_PROOF = 4 * 2**30
_MEMORY_OF_A_SEARCH = 2**29


class Observer:
    """Told how a campaign goes. This one ignores it all."""

    def warn(self, text: str) -> None:
        pass

    def planned(self, to_do: int, done: int, slots: int, mean_limit_s: float) -> None:
        """`mean_limit_s` is 0 without a time limit."""

    def started(self) -> None:
        pass

    def finished_runs(self, count: int) -> None:
        pass

    def added(self, runs: int) -> None:
        pass


class Campaign:
    """Building one checks everything and writes nothing. `open` takes the folder, and `run` fills it."""

    def __init__(self, settings: Settings) -> None:
        self._request = Request(settings)
        self.folder = self._request.folder
        for case in self._request.cases.cases:
            settings.limits.for_job(case.customers)  # which refuses a limit that is too long

    def open(self) -> Journal:
        """The folder's journal, to be entered with `with`. A folder with other files of our names is refused."""
        if not (self.folder / journal.NAME).exists():
            for name in _OWN_FILES:
                if (self.folder / name).exists():
                    raise InputError(f"{self.folder} has a {name} but no {journal.NAME}; give another --out")
        self.folder.mkdir(parents=True, exist_ok=True)
        return Journal(self.folder)

    def run(self, log: Journal, observer: Observer) -> None:
        """Make the runs that the folder lacks."""
        request = self._request
        earlier = None
        record = request.manifest
        if (self.folder / manifest.NAME).exists() or not log.is_empty:
            record = resuming.extended(self.folder, manifest.read(self.folder), request.manifest)
            earlier = Folder(self.folder, request.settings.data, resumed_as=record)
        held = [(key, run.outcome) for key, run in earlier.runs.items()] if earlier else []
        request.attach_references(record, held, observer.warn)
        for text in (*record.warnings, *record.notes, *log.warnings):
            observer.warn(text)
        if record.size() > MAX_RUNS:
            raise InputError(
                f"{self.folder} would hold {record.size():,} runs; the most for one folder is {MAX_RUNS:,}"
            )
        with closing(self._executor(record, observer)) as executor:
            _Filling(request, record, earlier, log, observer).run(executor)

    def _executor(self, record: Manifest, observer: Observer) -> Executor:
        settings = self._request.settings
        if not settings.scheduler:
            return Local(settings.jobs or self._usual_jobs(observer))
        if not find_spec("distributed"):
            raise InputError("--scheduler needs Dask: install the extra `cluster`")
        from harness.runner.executors.cluster import Cluster

        return Cluster(settings.scheduler, record.code, observer.warn)

    def _usual_jobs(self, observer: Observer) -> int:
        """One for each core, or as many as a container's memory holds."""
        has_a_prover = any(spec.name in PROVERS for spec in self._request.specs.values())
        each = self._request.settings.memory_limit or (_MEMORY_OF_A_PROOF if has_a_prover else _MEMORY_OF_A_SEARCH)
        quota = cores.memory_quota()
        jobs = max(1, int(min(cores.count(), quota / each)))
        if jobs < cores.count():
            cause = f"memory is limited to {quota / 2**30:.1f} GB, and a run may take {each / 2**30:.1f} GB"
            observer.warn(f"{cause}, so {jobs} of the {cores.count()} cores are used; --jobs overrules that")
        return jobs


class _Filling:
    """One command's work in a folder that it has locked. `record` is the folder's manifest with the request in it."""

    def __init__(
        self, request: Request, record: Manifest, earlier: Folder | None, log: Journal, observer: Observer
    ) -> None:
        self._request = request
        self._record = record
        self._earlier = earlier
        self._log = log
        self._observer = observer
        self._backlog = Backlog(record, earlier)
        self._cases = {case.key: case for case in record.cases}
        self._run_as = representatives(record.cases)
        self._own_key = {self._run_as[case.key]: case.key for case in request.cases.cases}  # ours that is the same

    def run(self, executor: Executor) -> None:
        asked = self._asked()
        self._log.go_on_from(self._earlier.end if self._earlier else 0)
        kept_instances.write(self._request.folder, self._record.cases, self._instance_of)
        kept_measures.write(self._request.folder, self._request.cases.measures.values())
        self._save_the_manifest()
        for imported in self._request.imports:
            self._take_in(imported)
        self._say_what_is_assumed(asked)
        to_do = self._backlog.to_do(asked, self._changes(), self._observer.warn)
        seconds = sum(self._limits_of(key).time_limit or 0.0 for key in to_do)
        self._observer.planned(len(to_do), len(asked) - len(to_do), executor.slots, seconds / max(len(to_do), 1))
        if to_do:
            self._make(to_do, executor)

    def _asked(self) -> list[RunKey]:
        own = (key for key in self._request.manifest.planned() if key.solver in self._request.specs)
        asked = sorted({self._in_the_folder(key) for key in own})
        random.Random(0).shuffle(asked)  # so that the machine's drift hits all solvers alike
        return asked

    def _in_the_folder(self, key: RunKey) -> RunKey:
        return RunKey(*self._run_as[key.case], key.solver, key.seed)

    def _changes(self) -> dict[str, str]:
        """What has changed of each solver since the folder's last command."""
        before = self._earlier.manifest.code if self._earlier else {}
        changes = {
            label: before[label].change_to(code)
            for label, code in self._request.manifest.code.items()
            if label in before
        }
        return {label: change for label, change in changes.items() if change}

    def _say_what_is_assumed(self, asked: list[RunKey]) -> None:
        before = self._earlier.manifest.code if self._earlier else {}
        with_kept_runs = {key.solver for key in asked if self._backlog.is_done(key)}
        for label, spec in self._request.specs.items():
            code = self._record.code[label]
            if code.settings:
                self._observer.warn(f"{label} runs with {code.settings}, which changes the speed of compiled code")
            was_not_watched = spec.is_outside_python and label in before and before[label].reads is None
            if label in with_kept_runs and (code.may_read_unseen or was_not_watched):
                self._add_a_warn(
                    f"{label}: its earlier runs are kept, as its code and the files that it names are unchanged. But "
                    "the harness could not see all that it reads. If any of that has changed, give it another label"
                )

    def _add_a_warn(self, text: str) -> None:
        if text not in self._record.warnings:
            self._record.warnings.append(text)
            self._save_the_manifest()
            self._observer.warn(text)

    def _instance_of(self, case: Case) -> Instance | None:
        if case.key in self._request.cases.instances:
            return self._request.cases.instances[case.key].get()
        return self._earlier.instance(case) if self._earlier else None

    def _save_the_manifest(self) -> None:
        manifest.write(self._request.folder, self._record)

    def _take_in(self, imported: ImportedRuns) -> None:
        """Add those of these runs to the journal that it lacks."""
        taken = []
        for own_key, outcome in imported.runs.items():
            key = self._in_the_folder(own_key)
            if self._backlog.wants(key, outcome):
                outcome.rebase_versions(self._request.manifest.versions if outcome.host else {}, self._record.versions)
                self._keep(key, outcome)
                if own_key in imported.logs:
                    logs.copy(*imported.logs[own_key], self._request.folder, key)
                taken.append((key, outcome))
        self._log.append_all(taken)

    def _keep(self, key: RunKey, outcome: Outcome) -> None:
        outcome.solver_hash = self._record.code[key.solver].hash
        logs.keep(self._request.folder, key, outcome)
        self._backlog.add(key, outcome)

    def _make(self, to_do: list[RunKey], executor: Executor) -> None:
        specs = [self._request.specs[label] for label in {key.solver for key in to_do}]
        track = partial(Tracker, save=self._save_the_manifest, warn=self._add_a_warn)
        trackers = {spec.label: track(spec, self._record.code[spec.label]) for spec in specs}
        try:
            executor.warm_up(specs)
            self._observer.started()
            self._make_all([key for key in to_do if not self._backlog.pacer_of(key)], executor, trackers)
            paced = [key for key in to_do if self._backlog.pacer_of(key)]
            self._pass_over([key for key in paced if self._backlog.pace_for(key) is None])
            self._make_all([key for key in paced if self._backlog.pace_for(key) is not None], executor, trackers)
        finally:
            for tracker in trackers.values():
                tracker.look()

    def _make_all(self, to_do: list[RunKey], executor: Executor, trackers: dict[str, Tracker]) -> None:
        """Make these runs, and then again those that were starved."""
        while to_do:
            with closing(executor.run(self._jobs(to_do))) as finished:
                for keys, outcomes in finished:
                    self._record_a_batch(list(zip(keys, outcomes, strict=True)), trackers[keys[0].solver])
            to_do = self._backlog.starved(to_do, self._observer.warn)
            self._observer.added(len(to_do))

    def _pass_over(self, keys: list[RunKey]) -> None:
        """Record the runs for which the pacer has given no time. They count against no solver."""
        cause = f"it has no time limit, as {self._record.limits.like} has crashed on this case or has not run on it"
        runs = [(key, Outcome("unsupported", cause)) for key in keys]
        for key, outcome in runs:
            self._keep(key, outcome)
        self._log.append_all(runs)
        self._observer.finished_runs(len(runs))

    def _record_a_batch(self, runs: list[tuple[RunKey, Outcome]], tracker: Tracker) -> None:
        for key, outcome in runs:
            tracker.take(outcome.checked().files)
            outcome.divide_times(self._record.limits.time_factor)
            is_a_pacer = key.solver == self._record.limits.like
            outcome.paced_s = outcome.pace if is_a_pacer else self._backlog.pace_for(key)
            outcome.rebase_versions({}, self._record.versions)
            self._keep(key, outcome)
        self._log.append_all(runs)
        self._observer.finished_runs(len(runs))

    def _limits_of(self, key: RunKey) -> Limits:
        case = self._cases[key.case]
        return self._record.budget(case, key.solver).at_the_pace(self._backlog.pace_for(key)).for_job(case.customers)

    def _jobs(self, keys: list[RunKey]) -> Iterator[tuple[tuple[RunKey, ...], list[Job]]]:
        sizes = {label: spec.batch_size for label, spec in self._request.specs.items()}
        for batch in batches(keys, self._cases, sizes, self._limits_of):
            yield batch, [self._job_for(key) for key in batch]

    def _job_for(self, key: RunKey) -> Job:
        request = self._request
        case = self._own_key[key.case]
        may_stop = request.settings.stop_at_optimum and key.solver != self._record.limits.like
        target = _target(self._cases[key.case]) if may_stop else None
        instance = request.cases.instances[case].pickled()
        return Job(
            request.specs[key.solver], instance, key.seed, self._limits_of(key), target, request.starts.plans.get(case)
        )


def _target(case: Case) -> float | None:
    """The objective at which a run has reached a proven optimum."""
    for known in (case.reference, case.own_reference):
        if known and known.kind == "optimum":
            return known.printed.most
    return None
