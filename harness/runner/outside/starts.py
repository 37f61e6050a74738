"""`--start`: the plans that solvers begin from. Each is refereed before any run starts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from harness.model import InputError, Instance, Plan, evaluate
from harness.run_folder.keys import CaseKey
from harness.runner.cases import Cases
from harness.runner.outside.plan_sources import plans_for


@dataclass(frozen=True)
class Starts:
    """`hash` stands for all that the source holds, so it does not depend on which cases are run."""

    hash: str = ""
    plans: dict[CaseKey, Plan] = field(default_factory=dict)


def find(source: Path, cases: Cases, warn: Callable[[str], None]) -> Starts:
    """Take each case's start from a run folder, a folder of plan files, or for a single instance one file."""
    sources = plans_for(source, cases.compared, warn)
    found = Starts(sources.hash)
    for key, file in sources.plans.items():
        instance = cases.instances[key].get()
        plan = file.read(instance).plan
        if file.candidates and not evaluate(instance, plan).feasible:
            continue  # the run folder has solved it only under other rules
        found.plans[key] = checked(plan, instance, f"{file.path}, for {key.problem} {key.variant}".strip() + ",")
    if not found.plans:
        raise InputError(f"the run folder {source} has no plan that is feasible for any case of this run")
    lacking = [case.instance for case in cases.distinct if case.key not in found.plans]
    if lacking:
        warn(f"{source} has no start for {len(lacking):,} cases, such as {lacking[0]}; those are solved from nothing")
    return found


def checked(plan: Plan, instance: Instance, name: str) -> Plan:
    """Return the plan if it keeps every rule. `name` is what an error calls it."""
    evaluation = evaluate(instance, plan)
    if not evaluation.feasible:
        raise InputError(f"{name} cannot be a start, as it breaks {evaluation.faults_in_short()}")
    return plan
