"""Each solver's best plan for a case of a run folder, ready to be drawn."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from harness.formats import plan_json
from harness.model import InputError, Instance
from harness.report.panel import Panel
from harness.report.results import CASE
from harness.run_folder.keys import CaseKey
from harness.run_folder.outcome import CLAIMED, SOLVED

PlanAt = Callable[[str], Any]  # gives the document of a plan, by its path in results.csv


class BestRun(NamedTuple):
    """A solver's best run on a case; or if none has a plan, its first."""

    solver: str
    seed: int
    status: str
    objective: float
    plan: str  # its path in results.csv

    def panel(self, instance: Instance, plan_at: PlanAt) -> Panel:
        """The plan is refereed again, so that a picture never shows another plan than the tables count.

        Raises an `InputError` that says why, if there is none to draw.
        """
        if self.status not in SOLVED:
            raise InputError(f"{self.solver} has no plan: its status is {self.status}")
        if self.status == CLAIMED:
            raise InputError(f"{self.solver} has no plan: its value is only claimed")
        if not self.plan:
            raise InputError(f"{self.solver} found a better plan later, and only that one was kept")
        panel = Panel(self.solver, instance, plan_json.from_document(plan_at(self.plan)))
        objective = panel.evaluation.objective
        if objective is None or not math.isclose(objective, self.objective, rel_tol=1e-6):
            raise InputError(f"the referee no longer gives the plan of {self.solver} the objective in the tables")
        return panel.checked()


def best_runs(runs: pd.DataFrame, solvers: list[str]) -> dict[CaseKey, list[BestRun]]:
    """For each case of these runs, the best of each of the solvers, in their order."""
    place = runs["solver"].map({solver: number for number, solver in enumerate(solvers)})
    ranked = runs.assign(place=place, value=runs["objective"].where(runs["status"].isin(SOLVED)))
    best = ranked.dropna(subset="place").sort_values(["place", "value", "seed"]).drop_duplicates([*CASE, "solver"])
    found = defaultdict(list)
    for row in best.to_dict("records"):
        key = CaseKey(*(row[name] for name in CASE))
        found[key].append(BestRun(*(row[name] for name in BestRun._fields)))
    return dict(found)
