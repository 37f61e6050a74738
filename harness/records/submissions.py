"""`harness records check`: an outsider's plan, set against the record for its case."""

from dataclasses import dataclass
from pathlib import Path

from harness.formats.plans import plan_files
from harness.model import InputError, Plan, evaluate, fingerprints
from harness.records import updating
from harness.sets import catalogue, loading, records, references
from harness.sets.records import BestPlan


@dataclass(frozen=True)
class Submission:
    """A plan for a case that has a record. `objective` is None if the plan breaks a rule."""

    set: str
    record: BestPlan
    plan: Plan
    objective: float | None
    violations: list[str]

    @property
    def refutes_a_proof(self) -> bool:
        """Whether it is below a value that no plan should be below."""
        known = references.bounds(self.record.fingerprint), self.record.bounds
        return self.objective is not None and any(each.refutes(self.objective) for each in known)

    @property
    def is_a_record(self) -> bool:
        """Whether it can take the record's place."""
        is_better = self.objective is not None and self.record.bounds.is_beaten_by(self.objective)
        return is_better and not self.refutes_a_proof

    def in_words(self) -> str:
        """The verdict."""
        record = self.record
        case = f"{record.instance} ({record.problem})"
        if self.objective is None:
            return "\n  ".join([f"{case}: the plan is infeasible", *self.violations])
        found = f"{case}: the plan is feasible, and scores {self.objective:.9g}."
        if self.refutes_a_proof:
            return f"{found} That is below a proven bound, so the proof is wrong. Please report this, with the plan."
        if not self.is_a_record:
            proved = ", which is optimal" if record.is_optimal else ""
            return f"{found} It does not beat our record of {record.objective:.9g}{proved}."
        found += f" It beats our record of {record.objective:.9g}."
        known = references.reference(record.fingerprint)
        if known and known.value + known.tolerance < self.objective:
            found += f" A published value is lower still: {known.value:.9g} ({known.source})."
        return found


def check(name: str, plan_file: Path, problem: str | None, folder: Path, data: Path | None) -> Submission:
    """Referee a plan on a set's own data and rules. `folder` holds the records."""
    entry = catalogue.find(name)
    sets = records.sets_in(folder)
    if entry is None or entry.set not in sets:
        raise InputError(f"{name} is not an instance of a set that has records. Those are {', '.join(sets)}")
    instance = loading.under(next(loading.read_entries([entry], data)), problem, {})
    fingerprint = fingerprints.fingerprint(instance)
    held = [each for each in records.read(folder, entry.set) if each.instance == entry.name]
    record = next((each for each in held if each.fingerprint == fingerprint), None)
    if record is None:
        others = f"; give --problem {' or '.join(each.problem for each in held)}" if held else ""
        raise InputError(f"{folder} has no record for {entry.name} under these rules{others}")
    plan = plan_files.read(plan_file, instance).plan
    verdict = evaluate(instance, plan)
    return Submission(entry.set, record, plan, verdict.objective, [str(each) for each in verdict.violations])


def add(submission: Submission, finder: str, folder: Path) -> None:
    """Put a better plan in its record's place. The record's bound stays."""
    old = submission.record
    found = BestPlan(
        instance=old.instance,
        problem=old.problem,
        fingerprint=old.fingerprint,
        objective=float(f"{submission.objective:.12g}"),
        solver=finder,
        time_limit_s=None,
        iteration_limit=None,
        seed=0,
        routes=records.pack(submission.plan),
    )
    new = updating.improved(old, found, [])
    held = records.read(folder, submission.set)
    records.write(folder, submission.set, [new if each == old else each for each in held])
