"""Takes better plans, proofs and bounds from a run folder into the files of best-known plans."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from harness.formats import instance_json, plan_json
from harness.model import InputError, Instance, evaluate
from harness.run_folder import journal, manifest
from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import Case, Manifest
from harness.run_folder.outcome import SOLVED, Outcome
from harness.sets import loading, records
from harness.sets.catalogue import SETS
from harness.sets.families import FILES
from harness.sets.records import PROVERS, BestPlan
from harness.sets.references import margin

Runs = list[tuple[RunKey, Outcome]]


@dataclass(frozen=True)
class Update:
    """`taken` has each new record with the one it replaces. `unlike` counts cases under other data or rules."""

    taken: list[tuple[BestPlan, BestPlan | None]]
    unlike: int


def update(run_folder: Path, records_folder: Path, data: Path | None) -> Update:
    """Take what beats the records. A bound cannot be checked, so only those of our own provers count.

    A plan for an instance of a set is scored again, on the set's own data and rules. The user's own files are not in
    the run folder, so their plans keep the score that the referee gave them in the run.
    """
    record = manifest.read(run_folder)
    cases = {case.key: case for case in record.cases}
    held = {name: records.read(records_folder, name) for name in (*records.SETS, FILES)}
    by_place = {name: {_place(name, each): each for each in own} for name, own in held.items()}
    taken = []
    changed = set()
    unlike = 0
    for key, runs in _solved_runs(run_folder, record).items():
        case = cases[key]
        best = _best_of(runs, case, record)
        old = by_place[key.set].get(_place(key.set, best))
        if key.set != FILES:
            instance = loading.under(loading.load(f"{key.set}::{key.instance}", data), key.problem, {})
            if {case.fingerprint, (old or best).fingerprint} != {instance_json.fingerprint(instance)}:
                unlike += 1
                continue
            best = _scored_again(best, instance)
        if (new := _with_bound(_better(old, best), runs, record)) != old:
            by_place[key.set][_place(key.set, best)] = new
            taken.append((new, old))
            changed.add(key.set)
    for set_name in changed:
        records.write(records_folder, set_name, by_place[set_name].values())
    return Update(taken, unlike)


def _place(set_name: str, plan: BestPlan) -> tuple[str, ...]:
    """A set has a record for each instance and problem. The user's own files have one for each set of rules."""
    return (plan.fingerprint,) if set_name == FILES else (plan.instance, plan.problem)


def _solved_runs(folder: Path, record: Manifest) -> dict[CaseKey, Runs]:
    """For each case, the best run first, and then those with a bound."""
    found: dict[CaseKey, Runs] = defaultdict(list)
    for key, outcome in journal.read(folder):
        if key.solver not in record.identities:
            raise InputError(f"{folder}: the journal has a run of {key.solver}, which the manifest lacks")
        is_eligible = key.set == FILES or (key.set in records.SETS and key.problem in SETS[key.set].problems)
        has_a_plan = outcome.status in SOLVED and outcome.plan is not None  # a claim has none
        if is_eligible and has_a_plan and record.counts(key.solver, outcome.solver_hash):
            best, *others = sorted([*found[key.case], (key, outcome)], key=lambda run: run[1].objective or 0)
            found[key.case] = [best, *(run for run in others if run[1].bound is not None)]
    return found


def _best_of(runs: Runs, case: Case, record: Manifest) -> BestPlan:
    key, outcome = runs[0]
    solver = record.identities[key.solver]
    limits = Limits(time_limit=None) if solver.is_outside else case.budget(record.limits)
    finder = f"the plans of {key.solver}" if solver.is_outside else solver.unlabelled
    if outcome.from_start:
        finder += " from a given start"
    return BestPlan(
        instance=key.instance,
        problem=key.problem,
        fingerprint=case.fingerprint,
        objective=outcome.objective or 0.0,
        solver=finder,
        time_limit_s=limits.time_limit,
        iteration_limit=limits.iterations,
        seed=key.seed,
        routes=records.pack(plan_json.from_document(outcome.plan)),
    )


def _scored_again(best: BestPlan, instance: Instance) -> BestPlan:
    verdict = evaluate(instance, best.plan)
    if verdict.objective is None:
        raise InputError(f"the run's plan for {best.instance} breaks {verdict.violations[0]}")
    return replace(best, objective=float(f"{verdict.objective:.12g}"))


def _better(old: BestPlan | None, new: BestPlan) -> BestPlan:
    """A new plan keeps the old one's bound."""
    if old is None:
        return new
    if new.objective >= old.objective - margin(old.objective):
        return old
    return replace(new, bound=old.bound, bound_by=old.bound_by)


def _with_bound(plan: BestPlan, runs: Runs, record: Manifest) -> BestPlan:
    claims = [(plan.bound, plan.bound_by)] if plan.bound is not None and plan.bound_by else []
    for key, outcome in runs:
        if (solver := record.identities[key.solver].built_in or "") in PROVERS and outcome.bound is not None:
            claims.append((float(f"{outcome.bound:.12g}"), solver))
    if not claims:
        return plan
    bound, solver = max(claims, key=lambda claim: claim[0])
    slack = margin(plan.objective, PROVERS[solver] * plan.objective)
    if bound > plan.objective + slack:
        raise InputError(f"{plan.instance}: {solver} has the bound {bound:.9g}, but a plan has {plan.objective:.9g}")
    return replace(plan, bound=plan.objective if bound >= plan.objective - slack else bound, bound_by=solver)
