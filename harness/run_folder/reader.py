"""The one reader of a run folder: which of its runs count, and their instances and plans."""

import json
import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.formats.plans import plan_json
from harness.formats.text.private import hashed_host, without_home
from harness.model import InputError, Instance, Plan, evaluate, fingerprints
from harness.model.bounds import EXACT, Bounds
from harness.model.own_measure import OwnMeasure
from harness.run_folder import journal, logs, manifest, proofs
from harness.run_folder.kept_instances import Damaged, KeptInstances
from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.manifest import Case, Manifest, representatives
from harness.run_folder.outcome import FAILED, SOLVED, Outcome
from harness.sets import loading

Trace = NDArray[np.float64]  # a row for each better plan: its time and its objective


@dataclass
class Run:
    """The last try of a run. Its plan stays on disk, as a folder may have a million."""

    key: RunKey
    outcome: Outcome  # without its plan and its trace
    trace: Trace = field(default_factory=lambda: np.empty((0, 2)))
    line: int = 0  # of the journal
    start: int = 0  # where that line begins
    earlier: tuple["Run", ...] = ()  # its other tries by the same code

    @property
    def has_a_plan(self) -> bool:
        """Whether it has one, which a run that has failed may have too."""
        return self.outcome.objective is not None

    @property
    def objective(self) -> float:
        """The objective that counts. It is infinite if the run has failed, or is only a claim."""
        if self.outcome.objective is None or self.outcome.status not in SOLVED:
            return math.inf
        return self.outcome.objective

    def as_measured(self, instance: Instance) -> Instance:
        """The instance with this run's stored numbers in place of the user's functions, which are never run."""
        stored = self.outcome.measures
        return instance.with_measures(
            OwnMeasure.recorded(name, stored.get(name, math.nan)) for name in instance.rules.own_measures
        )

    @property
    def tries(self) -> tuple["Run", ...]:
        return (*self.earlier, self)


class Folder:
    """A run folder of any format.

    Only the last try of a run counts, and only if the solver as it is now has made it. Each such plan is refereed
    again, wherever its instance can be had. So no reader of a folder has to trust the journal.

    Parameters
    ----------
    path
        The folder.
    data
        Where to look first for a set's files, if the folder has no copy of one of its instances.
    resumed_as
        For a resume, the manifest that it is about to write, whose code then decides which runs count. A resume writes
        the instances again and repeats the runs that are `refuted`. Otherwise, either kind of damage is an error.

    Attributes
    ----------
    runs
        Those that count, in the order in which they were first made.
    outdated
        The runs that only other code has made.
    unpaced
        The runs that had the time of a pacer's run which no longer counts.
    refuted
        The runs whose figures are not those of their plans.
    end
        Of the journal's last whole line.
    """

    def __init__(self, path: Path, data: Path | None = None, *, resumed_as: Manifest | None = None) -> None:
        self.path = path
        self.manifest: Manifest = manifest.read(path)
        self.cases = {case.key: case for case in self.manifest.cases}
        self.runs: dict[RunKey, Run] = {}
        self.outdated: set[RunKey] = set()
        self.unpaced: set[RunKey] = set()
        self.refuted: set[RunKey] = set()
        self.end = 0
        self._data = data
        self._is_being_mended = resumed_as is not None
        self._read_the_journal(resumed_as or self.manifest)
        self._referee()
        self._drop_the_unpaced()

    @cached_property
    def run_as(self) -> dict[CaseKey, CaseKey]:
        """For each case, the one that was run for it."""
        return representatives(self.manifest.cases)

    def runs_by_case(self) -> dict[CaseKey, list[Run]]:
        """The runs of each case that has any, by solver and seed."""
        found = defaultdict(list)
        for key in sorted(self.runs):
            found[key.case].append(self.runs[key])
        return dict(found)

    def best_runs(self) -> dict[CaseKey, Run]:
        """The best run of each case that has been solved."""
        best = {case: min(runs, key=lambda run: run.objective) for case, runs in self.runs_by_case().items()}
        return {case: run for case, run in best.items() if run.objective < math.inf}

    def bounds(self, case: Case, runs: list[Run]) -> Bounds:
        """Join what was known of a case with what these runs of it have shown."""
        known = case.reference.bounds if case.reference else Bounds()
        return known.joined(*(proofs.shown_by(self.manifest.identities[run.key.solver], run.outcome) for run in runs))

    def instance(self, case: Case) -> Instance | None:
        """The folder's own copy, or else that of its set if the files are on this machine."""
        try:
            kept = self._instances.get(case)
        except Damaged:
            if not self._is_being_mended:
                raise
            kept = None
        if kept is not None:
            return kept
        found = loading.at_hand(case.set, case.instance, self._data)
        found = found and replace(found, rules=case.parsed_rules())
        return found if found and fingerprints.data_hash(found) == case.data_hash else None

    def plan(self, run: Run) -> Plan:
        """The plan of a run that has one."""
        return plan_json.from_document(self.plan_document(run))

    def plan_document(self, run: Run) -> dict[str, Any]:
        """The same as JSON has it."""
        with (self.path / journal.NAME).open("rb") as file:
            file.seek(run.start)
            document: dict[str, Any] = json.loads(file.readline())["plan"]
        return document

    def log(self, run: Run) -> str:
        """The path of a run's log within the folder. It is empty if there is none."""
        path = logs.path_of(run.key) if run.outcome.status in FAILED else ""
        return path if path and logs.exists(self.path, path) else ""

    def to_take_away(self, run: Run, into: Manifest) -> Outcome:
        """A run's whole outcome, as another folder may hold it."""
        outcome = replace(run.outcome, host=hashed_host(run.outcome.host), message=without_home(run.outcome.message))
        outcome.trace = [(time, objective) for time, objective in run.trace.tolist()]
        if run.has_a_plan:
            outcome.plan = self.plan_document(run)
        if not self.manifest.identities[run.key.solver].is_outside:
            outcome.rebase_versions(self.manifest.versions, into.versions)
        return outcome

    @cached_property
    def _instances(self) -> KeptInstances:
        return KeptInstances(self.path, is_complete=self.manifest.format >= 4)

    def _read_the_journal(self, latest: Manifest) -> None:
        if not (self.path / journal.NAME).is_file():
            raise InputError(f"{self.path} has no {journal.NAME}, which holds its runs; put that file back")
        for line in journal.lines(self.path):
            key = self._known_key(line)
            self.end = line.end
            if not latest.counts(key.solver, line.outcome.solver_hash):
                self.outdated.add(key)
                continue
            outcome = line.outcome
            run = Run(key, outcome, np.array(outcome.trace, dtype=float).reshape(-1, 2), line.number, line.start)
            outcome.plan = None
            outcome.trace = []
            if key in self.runs and not outcome.claim:
                run.earlier = self.runs[key].tries
            self.runs[key] = run
        self.outdated -= self.runs.keys()

    def _drop_the_unpaced(self) -> None:
        for key, run in self.runs.items():
            pacer = self.manifest.pacer_of(self.cases[key.case], key)
            if pacer and (pacer not in self.runs or self.runs[pacer].outcome.paced_s != run.outcome.paced_s):
                self.unpaced.add(key)
        for key in self.unpaced:
            del self.runs[key]

    def _known_key(self, line: journal.Line) -> RunKey:
        key = line.key
        where = f"{self.path / journal.NAME}, line {line.number}"
        if key.case not in self.cases:
            raise InputError(f"{where}: the journal has a run on {key.instance}, which the manifest lacks")
        if key.solver in self.manifest.identities:
            return key
        for label in self.manifest.identities:  # formats 1 to 3 spelt out the home folder
            if re.fullmatch(re.escape(label).replace(r"\~", "/.*"), key.solver):
                return key._replace(solver=label)
        raise InputError(f"{where}: the journal has a run of {key.solver}, which the manifest lacks")

    def _referee(self) -> None:
        for case, runs in self.runs_by_case().items():
            with_plans = [run for run in runs if run.has_a_plan]
            instance = self.instance(self.cases[case]) if with_plans else None
            for run in with_plans:
                fault = self._fault_of(run, instance)
                if fault and not self._is_being_mended:
                    claim = f"{run.key.solver}'s plan for {case.instance} has the objective {run.outcome.objective:.9g}"
                    where = f"{self.path / journal.NAME}, line {run.line}"
                    raise InputError(f"{where}: {claim}, but {fault}; resume the campaign to make that run again")
                if fault:
                    self.refuted.add(run.key)
                    del self.runs[run.key]

    def _fault_of(self, run: Run, instance: Instance | None) -> str | None:
        """Without the instance, only its trace can speak against a run."""
        stored = run.outcome.objective or 0.0
        if instance is not None:
            try:
                plan = self.plan(run)
            except InputError as error:
                return f"it is malformed ({error})"
            for name in instance.rules.own_measures:
                if run.outcome.measures.get(name, -1) < 0:
                    return f"it has no value of {name}"
            verdict = evaluate(run.as_measured(instance), plan)
            objective = verdict.objective
            if objective is None:
                return "the referee refuses it"
            if not math.isclose(objective, stored, rel_tol=EXACT):
                return f"the referee gives it {objective:.9g}"
            if plan.dcus != run.outcome.dcus:
                return f"its Dcus is {plan.dcus}, and not {run.outcome.dcus}"
            if "makespan" not in run.outcome.measures:  # formats 1 to 3 kept few
                run.outcome.take_measures(instance, verdict.measures)
        if len(run.trace) and not math.isclose(run.trace[-1, 1], stored, rel_tol=EXACT):
            return f"its trace ends at {run.trace[-1, 1]:.9g}"
        return None

    def outdated_by_solver(self) -> dict[str, int]:
        """How many runs of each solver are `outdated`."""
        return dict(Counter(key.solver for key in sorted(self.outdated)))
