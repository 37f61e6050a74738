"""`harness verify`."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from harness.cli import terminal
from harness.cli.options import (
    Column,
    Data,
    Encoding,
    InstanceArgument,
    Problem,
    Rounding,
    Rule,
    Unit,
    reading_of,
    rules_of,
)


def verify(
    instance: InstanceArgument,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="Our JSON or text form, a .sol, .tour or .outtour, or one of Agatz's.")
    ],
    problem: Problem = None,
    rule: Rule = None,
    data: Data = None,
    encoding: Encoding = None,
    rounding: Rounding = None,
    unit: Unit = None,
    column: Column = None,
    as_json: Annotated[bool, Option("--json", help="Print feasible, objective and violations as JSON.")] = False,
) -> None:
    """Score a plan and print its timetable, or list every rule that it breaks."""
    from harness.api.files import load_quietly
    from harness.drawing import timetable
    from harness.drawing.panel import Panel
    from harness.formats.plans import plan_files
    from harness.model import Instance, evaluate
    from harness.model.referee.worth import objective_without_limits

    rules = rules_of(rule)

    def load(rounding: str | None) -> Instance:
        return load_quietly(instance, problem, rules, data, reading_of(encoding, rounding, unit, column))

    loaded = load(rounding)
    solution = plan_files.read(plan, loaded)
    if solution.stated:
        solution = plan_files.read(plan, loaded, partial(_agrees, stated=solution.stated))
    routes = solution.plan
    for note in loaded.notes:
        terminal.warn(note)
    verdict = evaluate(loaded, routes)
    if solution.stated and not _agrees(verdict.objective, solution.stated):
        others = (each for each in ("none", "dimacs", "nearest") if each != rounding)
        fitting = (each for each in others if _agrees(evaluate(load(rounding=each), routes).objective, solution.stated))
        cause = next((f", which it has with --rounding {each}" for each in fitting), "")
        terminal.warn(f"{plan.name} states a cost of {solution.stated}{cause}")
    violations = [str(each) for each in verdict.violations]
    objective = None if verdict.objective is None else float(f"{verdict.objective:.12g}")
    without_limits = objective_without_limits(loaded, routes, verdict)
    if solution.is_in_doubt:
        terminal.warn(f"{plan.name} leaves choices open, such as which drone flies, and another might do better")
    if as_json:
        answer = {"feasible": verdict.feasible, "objective": objective, "violations": violations}
        if violations and without_limits is not None:
            answer["objective_without_limits"] = float(f"{without_limits:.12g}")
        print(json.dumps(answer))
        raise Exit(int(not verdict.feasible))
    if verdict.feasible:
        terminal.say(f"feasible: {loaded.rules.objective} {objective:.12g}, Dcus {routes.dcus}")
    else:
        terminal.say("infeasible")
        for text in violations:
            terminal.say(f"  {text}")
        if without_limits is not None:
            terminal.say(f"It breaks only limits. Without them, its {loaded.rules.objective} is {without_limits:.12g}")
    if without_limits is not None:
        for table in timetable.for_each_truck(Panel("", loaded, routes)):
            terminal.show(table)
    raise Exit(int(not verdict.feasible))


def _agrees(objective: float | None, stated: str) -> bool:
    """To the digits that are stated."""
    half_a_digit = 0.5 * 10.0 ** -len(stated.partition(".")[2]) if "." in stated else 0.0
    return objective is not None and abs(objective - float(stated)) <= half_a_digit + 1e-8 * objective
