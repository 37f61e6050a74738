"""`--plans Colleague=DIR`: plans made elsewhere, refereed and ranked as a solver without times."""

from collections.abc import Callable
from pathlib import Path

from harness.formats.plans import plan_json
from harness.formats.text.files import json_line, well_formed
from harness.formats.text.private import path_text, with_relative_paths
from harness.model import InputError, Instance, evaluate
from harness.run_folder.imported_runs import ImportedRuns
from harness.run_folder.keys import RunKey
from harness.run_folder.outcome import Log, Outcome
from harness.run_folder.solver_records import Code, Identity
from harness.runner.cases import Cases
from harness.runner.outside.plan_sources import PlanFile, plans_for


def as_runs(label: str, path: Path, cases: Cases, seeds: range, warn: Callable[[str], None]) -> ImportedRuns:
    """Referee each case's plan. The one plan stands for every seed."""
    digest, files = plans_for(path, cases.compared, warn)
    name = path_text(path)
    found = ImportedRuns(label, Identity(spelling=f"{label}={name}", name=name, is_outside=True), Code(hash=digest))
    for case in cases.distinct:
        file = files.get(case.key)
        if file:
            outcome = _refereed(file, cases.instances[case.key].get())
        else:
            outcome = Outcome("no_solution", f"{name} has no plan for it")
        for seed in seeds:
            found.runs[RunKey(*case.key, label, seed)] = outcome
    return found


def _refereed(file: PlanFile, instance: Instance) -> Outcome:
    try:
        plan = file.read(instance).plan
    except InputError as error:
        return Outcome("invalid", with_relative_paths(well_formed(str(error))))
    evaluation = evaluate(instance, plan)
    if evaluation.objective is None:
        log = Log(refused_plan=json_line(plan_json.to_document(plan)))
        return Outcome("invalid", well_formed(f"{file.path.name} breaks {evaluation.faults_in_short()}"), log=log)
    outcome = Outcome("feasible", objective=float(f"{evaluation.objective:.12g}"))
    outcome.take_plan(instance, plan)
    return outcome
