"""`--plans Colleague=DIR`: plans made elsewhere, refereed and ranked as a solver without times."""

from collections.abc import Callable
from pathlib import Path

from harness.formats import plan_json, plans
from harness.formats.files import json_line, well_formed
from harness.model import InputError, Instance, evaluate
from harness.model.worth import known_distances
from harness.run_folder.entrants import Code, Identity
from harness.run_folder.guests import Guest
from harness.run_folder.keys import RunKey
from harness.run_folder.outcome import Log, Outcome
from harness.runner.cases import Cases
from harness.runner.plan_folders import PlanFolder


def guest(label: str, path: Path, cases: Cases, seeds: range, notice: Callable[[str], None]) -> Guest:
    """Referee each case's plan. The one plan stands for every seed."""
    folder = PlanFolder(path)
    files = folder.matched(cases.compared, notice)
    name = well_formed(str(path))
    found = Guest(label, Identity(spelling=f"{label}={name}", name=name, is_outside=True), Code(hash=folder.hash()))
    for case in cases.distinct:
        if file := files.get(case.key):
            outcome = _refereed(file, cases.instances[case.key].get())
        else:
            outcome = Outcome("no_solution", f"{name} has no plan for it")
        for seed in seeds:
            found.runs[RunKey(*case.key, label, seed)] = outcome
    return found


def _refereed(file: Path, instance: Instance) -> Outcome:
    try:
        plan = plans.read(file, instance).plan
    except InputError as error:
        return Outcome("invalid", well_formed(str(error)))
    evaluation = evaluate(instance, plan)
    if evaluation.objective is None:
        log = Log(refused_plan=json_line(plan_json.to_document(plan)))
        return Outcome("invalid", well_formed(f"{file.name} breaks {evaluation._faults_in_short()}"), log=log)
    truck_distance, drone_distance = known_distances(instance, plan)
    return Outcome(
        "feasible",
        truck_distance=truck_distance,
        drone_distance=drone_distance,
        objective=float(f"{evaluation.objective:.12g}"),
        dcus=plan.dcus,
        drones_used=plan.drones_used,
        routes=plan.trucks_used,
        plan=plan_json.to_document(plan),
    )
