"""`harness verify`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from harness.cli import terminal
from harness.cli.options import Data, InstanceArgument, Problem, Rule, rules_of


def verify(
    instance: InstanceArgument,
    plan: Annotated[Path, Argument(metavar="PLAN", help="Our JSON, or one of Agatz's solution files.")],
    problem: Problem = None,
    rule: Rule = None,
    data: Data = None,
    as_json: Annotated[bool, Option("--json", help="Print feasible, objective and violations as JSON.")] = False,
) -> None:
    """Score a plan, or list every rule that it breaks."""
    from harness import api
    from harness.model import evaluate

    loaded, routes = api.load(instance, problem, rules_of(rule), data=data), api.load_plan(plan)
    for note in loaded.notes:
        terminal.warn(note)
    verdict = evaluate(loaded, routes)
    violations = [str(each) for each in verdict.violations]
    objective = None if verdict.objective is None else float(f"{verdict.objective:.12g}")
    if as_json:
        print(json.dumps({"feasible": verdict.feasible, "objective": objective, "violations": violations}))
    elif verdict.feasible:
        terminal.say(f"feasible: {loaded.rules.objective} {objective:.12g}, Dcus {routes.dcus}")
    else:
        terminal.say("infeasible")
        for text in violations:
            terminal.say(f"  {text}")
    raise Exit(int(not verdict.feasible))
