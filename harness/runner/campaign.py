"""A campaign: every solver and seed on every case, into one run folder, doing only what is missing."""

import random
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path

from harness.formats.files import well_formed
from harness.model import InputError, evaluate
from harness.run_folder import (
    claimed_values,
    journal,
    kept_instances,
    logs,
    manifest,
    own_references,
    resuming,
    variants,
)
from harness.run_folder.entrants import Identity
from harness.run_folder.guests import Guest
from harness.run_folder.journal import Journal
from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.manifest import MAX_RUNS, Block, Case, Manifest, stand_ins
from harness.run_folder.outcome import Outcome
from harness.runner import cases, cores, identity, outside_plans, rivals, starts
from harness.runner.backlog import Backlog
from harness.runner.batches import batches
from harness.runner.executors import Executor, Local
from harness.runner.job import Job
from harness.runner.settings import Settings
from harness.runner.validation import refuse_equal_labels, validated
from harness.sets.records import PROVERS
from harness.sets.references import margin

_MEMORY_OF_A_PROOF = 4 * 2**30
_MEMORY_OF_A_SEARCH = 2**29


class Observer:
    """Told how a campaign goes. This one ignores it all."""

    def notice(self, text: str) -> None:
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
        self._settings = settings
        specs = validated(settings.solvers, settings.varied_options)
        if not (specs or settings.plans or settings.values or settings.with_):
            raise InputError("there is no solver to run; give --solvers")
        self._cases = cases.gather(settings)
        self.folder = settings.out or _new_folder(self._cases.cases[0].set)
        self._starts = self._find_starts()
        start_of = {spec.label: self._starts.hash for spec in specs}  # one that only makes the baseline has none
        blocks = []
        if specs:
            compared = [index for index, case in enumerate(self._cases.cases) if not case.key.is_baseline]
            labels = [spec.label for spec in specs]
            blocks.append(Block(solvers=labels, first_seed=settings.seeds[0], seeds=settings.seeds[-1], cases=compared))
        for name, baselines in self._baselines().items():
            blocks.append(Block(solvers=[name], seeds=1, cases=baselines))
            if name not in [spec.spelling for spec in specs]:
                specs += validated([name])
        refuse_equal_labels(specs)
        self._specs = {spec.label: spec for spec in specs}
        self._limits = {case.key: case.budget(settings.limits).for_job(case.customers) for case in self._cases.cases}
        self._asked = manifest.create(
            limits=settings.limits,
            rules={name: str(value).lower() for name, value in settings.rules.items()},
            varied=list(settings.varied_rules),
            notices=self._cases.notices,
            left_out=self._cases.left_out,
            cases=self._cases.cases,
            blocks=blocks,
            identities={label: Identity.of(spec, start_of.get(label, "")) for label, spec in self._specs.items()},
            code={label: identity.of(spec) for label, spec in self._specs.items()},
        )
        self._refuse_too_many(
            (len(settings.plans) + len(settings.values)) * len(settings.seeds) * len(self._cases.distinct)
        )
        self._guests: list[Guest] = []
        self._invite_guests()
        if not (self.folder / manifest.NAME).exists():  # so that a bad file leaves no empty folder behind
            self._attach_references(self._asked, [], lambda _: None)
        self._own_key: dict[CaseKey, CaseKey] = {}  # for each case that the folder runs, ours that is the same

    def _find_starts(self) -> starts.Starts:
        source = self._settings.start
        if source is None:
            return starts.Starts()
        if source.resolve() == self.folder.resolve():
            raise InputError(f"--start and --out are both {source}, so the starts would change; give another --out")
        return starts.find(source, self._cases, self._cases.notices.append)

    def _refuse_too_many(self, further_runs: int) -> None:
        if (runs := self._asked.size() + further_runs) > MAX_RUNS:
            raise InputError(f"that is {runs:,} runs; the most for one folder is {MAX_RUNS:,}")

    def _note(self, text: str) -> None:
        self._asked.notices.append(well_formed(text))

    def _invite_guests(self) -> None:
        settings = self._settings
        for label, path in settings.plans.items():
            self._refuse_if_taken(label, path)
            self._invite(outside_plans.guest(label, path, self._cases, settings.seeds, self._note))
        for label, path in settings.values.items():
            self._refuse_if_taken(label, path)
            chosen = self._cases
            self._invite(claimed_values.guest(label, path, chosen.cases, chosen.names, settings.seeds, self._note))
        records = [self._asked]
        if settings.with_ and (self.folder / manifest.NAME).exists():
            records.append(manifest.read(self.folder))
        for folder in map(Path, dict.fromkeys(settings.with_)):
            if folder.resolve() == self.folder.resolve():
                raise InputError(f"--with and --out are both {folder}; to add solvers to that run, leave out --with")
            for guest in rivals.guests(folder, self._cases, settings.limits, settings.seeds, self._note):
                self._invite(rivals.named_apart(guest, records))

    def _refuse_if_taken(self, label: str, path: Path) -> None:
        if holder := self._asked.identities.get(label):
            raise InputError(f"{holder.spelling} and {path} both have the label {label}; change one")

    def _attach_references(
        self, record: Manifest, held: list[tuple[RunKey, Outcome]], notice: Callable[[str], None]
    ) -> None:
        """Give the cases the user's own references, and check those against every plan that is known by now."""
        if self._settings.references is None:
            return
        own_references.attach(record, self._settings.references, notice)
        runs = [*held, *(run for guest in self._guests for run in guest.runs.items())]
        known = [(key.case, outcome.objective, key.solver) for key, outcome in runs if outcome.objective is not None]
        for case, plan in self._starts.plans.items():
            known.append((case, evaluate(self._cases.instances[case].get(), plan).objective or 0.0, "--start"))
        own_references.refuse_if_beaten(record, known)

    def _invite(self, guest: Guest) -> None:
        self._guests.append(guest)
        self._asked.blocks += guest.blocks(self._asked.cases)
        self._asked.identities.setdefault(guest.label, guest.identity)
        self._asked.code.setdefault(guest.label, guest.code)

    def _baselines(self) -> dict[str, list[int]]:
        """The drone-free baselines, by the solver that makes them."""
        found: dict[str, list[int]] = {}
        for index, case in enumerate(self._cases.cases):
            if case.key.is_baseline:
                solver = variants.drone_free_solver(self._cases.instances[case.key].get().rules)
                found.setdefault(solver, []).append(index)
        return found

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
        merged = resuming.extended(self.folder, manifest.read(self.folder), self._asked) if resumed else self._asked
        self._attach_references(merged, log.held, observer.notice)
        for notice in (*merged.notices, *log.notices):
            observer.notice(notice)
        if (runs := merged.size()) > MAX_RUNS:
            raise InputError(f"{self.folder} would hold {runs:,} runs; the most for one folder is {MAX_RUNS:,}")
        for label in self._specs:
            if settings := merged.code[label].settings:
                observer.notice(f"{label} runs with {settings}, which changes the speed of compiled code")
        run_as = stand_ins(merged.cases)
        self._own_key = {run_as[case.key]: case.key for case in self._cases.cases}
        own_runs = (key for key in self._asked.planned() if key.solver in self._specs)
        asked = sorted({RunKey(*run_as[key.case], key.solver, key.seed) for key in own_runs})
        random.Random(0).shuffle(asked)  # so that the machine's drift hits all solvers alike
        backlog = Backlog(merged, log.held)
        with closing(self._executor(merged, observer)) as executor:
            log.mend()
            manifest.write(self.folder, merged)
            kept_instances.keep(self.folder, self._cases.compared, lambda case: self._cases.instances[case.key].get())
            for guest in self._guests:
                self._take_in(guest, merged, log, backlog)
            to_do = backlog.to_do(asked, observer.notice)
            seconds = sum(self._limits[self._own_key[key.case]].time_limit or 0.0 for key in to_do)
            observer.planned(len(to_do), len(asked) - len(to_do), executor.slots, seconds / max(len(to_do), 1))
            if not to_do:
                return
            watches = {label: identity.FileWatch(spec) for label, spec in self._specs.items()}
            executor.warm_up([self._specs[label] for label in {key.solver for key in to_do}])
            observer.started()
            while to_do:
                with closing(executor.run(self._jobs(to_do, merged))) as outcomes:
                    for keys, own in outcomes:
                        self._note_outputs(merged, keys[0].solver, watches[keys[0].solver], observer)
                        self._record(list(zip(keys, own, strict=True)), merged, log, backlog)
                        observer.finished_runs(len(keys))
                to_do = backlog.starved(to_do, observer.notice)
                observer.added(len(to_do))

    def _record(self, runs: list[tuple[RunKey, Outcome]], record: Manifest, log: Journal, backlog: Backlog) -> None:
        for key, outcome in runs:
            outcome.solver_hash = record.code[key.solver].hash
            outcome.divide_times(record.limits.time_factor)
            logs.keep(self.folder, key, outcome)
            backlog.add(key, outcome)
        log.append_all(runs)

    def _take_in(self, guest: Guest, record: Manifest, log: Journal, backlog: Backlog) -> None:
        """Add those of a guest's runs to the journal that it lacks."""
        run_as = stand_ins(record.cases)
        taken = []
        for own_key, outcome in guest.runs.items():
            key = RunKey(*run_as[own_key.case], own_key.solver, own_key.seed)
            if not backlog.wants(key, outcome):
                continue
            outcome.solver_hash = record.code[guest.label].hash
            logs.keep(self.folder, key, outcome)
            if own_key in guest.logs:
                logs.copy(*guest.logs[own_key], self.folder, key)
            backlog.add(key, outcome)
            taken.append((key, outcome))
        log.append_all(taken)

    def _note_outputs(self, record: Manifest, solver: str, watch: identity.FileWatch, observer: Observer) -> None:
        """A file that changes while the solver runs is its output, so a resume must not take it for a new model."""
        code = record.code[solver]
        for option in watch.written():
            if option not in code.outputs:
                if option in code.inputs:
                    notice = f"{solver}: the file of its option {option} changed while it ran, and is taken for output"
                    record.notices.append(notice)
                    observer.notice(notice)
                code.outputs = [*code.outputs, option]
                manifest.write(self.folder, record)

    def _executor(self, record: Manifest, observer: Observer) -> Executor:
        if self._settings.scheduler:
            if not find_spec("distributed"):
                raise InputError("--scheduler needs Dask: install the extra `cluster`")
            from harness.runner.cluster import Cluster

            return Cluster(self._settings.scheduler, record.code, observer.notice)
        return Local(self._settings.jobs or self._usual_jobs(observer))

    def _usual_jobs(self, observer: Observer) -> int:
        """One for each core, or as many as a container's memory holds."""
        has_a_prover = any(spec.name in PROVERS for spec in self._specs.values())
        each = self._settings.memory_limit or (_MEMORY_OF_A_PROOF if has_a_prover else _MEMORY_OF_A_SEARCH)
        quota = cores.memory_quota()
        jobs = max(1, int(min(cores.count(), quota / each)))
        if jobs < cores.count():
            cause = f"memory is limited to {quota / 2**30:.1f} GB, and a run may take {each / 2**30:.1f} GB"
            observer.notice(f"{cause}, so {jobs} of the {cores.count()} cores are used; --jobs overrules that")
        return jobs

    def _jobs(self, keys: list[RunKey], record: Manifest) -> Iterator[tuple[tuple[RunKey, ...], list[Job]]]:
        targets = {case.key: _target(case) for case in record.cases} if self._settings.stop_at_optimum else {}

        def job_for(key: RunKey) -> Job:
            case = self._own_key[key.case]
            instance = self._cases.instances[case].pickled()
            start = self._starts.plans.get(case)
            return Job(self._specs[key.solver], instance, key.seed, self._limits[case], targets.get(key.case), start)

        sizes = {label: spec.batch_size for label, spec in self._specs.items()}
        for batch in batches(keys, record, sizes):
            yield batch, [job_for(key) for key in batch]


def _target(case: Case) -> float | None:
    for known in (case.reference, case.own_reference):
        if known and known.kind == "optimum":
            return known.value + margin(known.value, known.tolerance)
    return None


def _new_folder(set_name: str) -> Path:
    stem = f"reports/runs/{datetime.now():%Y%m%d-%H%M%S}-{set_name}"
    names = (Path(f"{stem}-{number}" if number > 1 else stem) for number in range(1, 1000))
    return next(name for name in names if not name.exists())
