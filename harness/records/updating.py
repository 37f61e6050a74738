"""Takes better plans, proofs and bounds from a run folder into the files of best-known plans."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from harness.model import InputError, evaluate, fingerprints
from harness.model.bounds import Bounds
from harness.run_folder import proofs
from harness.run_folder.manifest import Case
from harness.run_folder.reader import Folder, Run
from harness.sets import catalogue, loading, records
from harness.sets.catalogue import FILES
from harness.sets.records import BestPlan


@dataclass(frozen=True)
class Update:
    """`taken` has each new record with the one it replaces. `left_out` counts the other cases, by the reason."""

    taken: list[tuple[BestPlan, BestPlan | None]] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)


def update(run_folder: Path, records_folder: Path, data: Path | None) -> Update:
    """Take what beats the records. A bound cannot be checked, so only those of our own provers count."""
    folder = Folder(run_folder, data)
    runs = folder.runs_by_case()
    sets = {case.set for case in folder.manifest.cases}
    held = {name: {_place(name, each): each for each in records.read(records_folder, name)} for name in sets}
    done = Update()
    changed = set()
    for key, run in folder.best_runs().items():
        case = folder.cases[key]
        found = _record_of(folder, run)
        place = _place(case.set, found)
        old = held[case.set].get(place)
        reason = _why_not(case, found, old, data)
        if reason:
            done.left_out[reason] += 1
            continue
        shown = [proofs.shown_by(folder.manifest.identities[each.key.solver], each.outcome) for each in runs[key]]
        new = improved(old, found, shown)
        if new != old:
            held[case.set][place] = new
            done.taken.append((new, old))
            changed.add(case.set)
    for set_name in changed:
        records.write(records_folder, set_name, held[set_name].values())
    return done


def improved(old: BestPlan | None, found: BestPlan, shown: list[Bounds]) -> BestPlan:
    """The better of two plans, with the strongest bound. A bound that this plan refutes is an error."""
    best = found if old is None or old.bounds.is_beaten_by(found.objective) else old
    plan = Bounds(best.bounds.upper)
    proofs = [Bounds(lower=each.lower) for each in ([old.bounds] if old else []) + shown if each.has_a_proof]
    for proof in proofs:
        if plan.refutes_bound(proof.lower):
            claim = f"{proof.lower.source} has the bound {proof.lower.value:.9g}"
            raise InputError(f"{best.instance}: {claim}, but a plan has {best.objective:.9g}")
    known = plan.joined(*proofs)
    if not known.has_a_proof:
        return best
    bound = best.objective if known.is_optimum else float(f"{known.lower.value:.12g}")
    if old and (bound, best) == (old.bound, old):  # the credit stays with the first proof
        return old
    return replace(best, bound=bound, bound_by=known.lower.source)


def _place(set_name: str, plan: BestPlan) -> tuple[str, ...]:
    """A set has a record for each instance and problem. The user's own files have one for each set of rules."""
    if set_name == FILES:
        return (plan.fingerprint,)
    return (plan.instance, plan.problem)


def _why_not(case: Case, found: BestPlan, old: BestPlan | None, data: Path | None) -> str | None:
    """A set's record is scored on the set's own data and rules."""
    if case.set == FILES:
        return None
    entry = catalogue.find(f"{case.set}::{case.instance}")
    if entry is None or case.problem not in catalogue.SETS[case.set].problems:
        return "their instances or problems are not the set's own"
    instance = loading.under(next(loading.read_entries([entry], data)), case.problem, {})
    if {case.fingerprint, (old or found).fingerprint} != {fingerprints.fingerprint(instance)}:
        return "their data or rules are not the set's own"
    objective = evaluate(instance, found.plan).objective
    if objective is None or not found.bounds.upper.equals(objective):
        raise InputError(f"the referee does not give the run's plan for {case.instance} its objective")
    return None


def _record_of(folder: Folder, run: Run) -> BestPlan:
    key = run.key
    case = folder.cases[key.case]
    solver = folder.manifest.identities[key.solver]
    limits = folder.manifest.budget(case, key.solver).at_the_pace(run.outcome.paced_s)
    finder = f"the plans of {key.solver}" if solver.is_outside else solver.unlabelled
    if run.outcome.from_start:
        finder += " from a given start"
    return BestPlan(
        instance=key.instance,
        problem=key.problem,
        fingerprint=case.fingerprint,
        objective=run.objective,
        solver=finder,
        time_limit_s=limits.time_limit,
        iteration_limit=limits.iterations,
        seed=key.seed,
        routes=records.pack(folder.plan(run)),
    )
