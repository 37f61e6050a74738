"""Takes better plans, proofs and bounds from a run folder into the files of best-known plans."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from harness.formats import instance_json, plan_json
from harness.model import InputError, Instance, evaluate
from harness.runner import journal, manifest
from harness.runner.job import SOLVED, Limits, Outcome
from harness.runner.journal import CaseKey, RunKey
from harness.runner.manifest import Manifest
from harness.sets import loading, records
from harness.sets.catalogue import SETS
from harness.sets.records import PROVERS, BestPlan
from harness.sets.references import margin

Runs = list[tuple[RunKey, Outcome]]


@dataclass(frozen=True)
class Update:
    """`taken` has each new record with the one it replaces. `unlike` counts cases under other data or rules."""

    taken: list[tuple[BestPlan, BestPlan | None]]
    unlike: int


def update(run_folder: Path, records_folder: Path, data: Path | None) -> Update:
    """Each plan is scored again, on the set's own data and rules. A bound cannot be, so only our own count."""
    record = manifest.read(run_folder)
    cases = {case.key: case for case in record.cases}
    held = {
        name: {(each.instance, each.problem): each for each in records.read(records_folder, name)}
        for name in records.SETS
    }
    taken = []
    changed = set()
    unlike = 0
    for key, runs in _solved_runs(run_folder, record).items():
        set_name, name, problem, _ = key
        instance = loading.under(loading.load(f"{set_name}::{name}", data), problem, {})
        case = cases[key]
        old = held[set_name].get((name, problem))
        own = instance_json.data_hash(instance), instance_json.rules_text(instance.rules)
        if (case.data_hash, case.rules) != own or (old and old.fingerprint != instance_json.fingerprint(instance)):
            unlike += 1
        elif (new := _with_bound(_with_plan(old, instance, runs, record), runs, record)) != old:
            held[set_name][name, problem] = new
            taken.append((new, old))
            changed.add(set_name)
    for set_name in changed:
        records.write(records_folder, set_name, held[set_name].values())
    return Update(taken, unlike)


def _solved_runs(folder: Path, record: Manifest) -> dict[CaseKey, Runs]:
    """For each case, the best run first, and then those with a bound."""
    found: dict[CaseKey, Runs] = defaultdict(list)
    for key, outcome in journal.read(folder):
        if key.solver not in record.identities:
            raise InputError(f"{folder}: the journal has a run of {key.solver}, which the manifest lacks")
        is_eligible = key.set in records.SETS and key.problem in SETS[key.set].problems
        if is_eligible and outcome.status in SOLVED and record.counts(key.solver, outcome.solver_hash):
            best, *others = sorted([*found[key.case], (key, outcome)], key=lambda run: run[1].objective or 0)
            found[key.case] = [best, *(run for run in others if run[1].bound is not None)]
    return found


def _with_plan(old: BestPlan | None, instance: Instance, runs: Runs, record: Manifest) -> BestPlan:
    key, outcome = runs[0]
    plan = plan_json.from_document(outcome.plan)
    verdict = evaluate(instance, plan)
    if verdict.objective is None:
        raise InputError(f"the run's plan for {key.instance} breaks {verdict.violations[0]}")
    if old and verdict.objective >= old.objective - margin(old.objective):
        return old
    solver = record.identities[key.solver]
    limits = Limits(time_limit=None) if solver.is_outside else record.limits.for_case(len(instance.customers))
    finder = f"the plans of {key.solver}" if solver.is_outside else solver.unlabelled
    if outcome.from_start:
        finder += " from a given start"
    return BestPlan(
        instance=key.instance,
        problem=key.problem,
        fingerprint=instance_json.fingerprint(instance),
        objective=float(f"{verdict.objective:.12g}"),
        solver=finder,
        time_limit_s=limits.time_limit,
        iteration_limit=limits.iterations,
        seed=key.seed,
        routes=records.pack(plan),
        bound=old.bound if old else None,
        bound_by=old.bound_by if old else None,
    )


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
