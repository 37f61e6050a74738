"""The plans that a solver has handed over in time, in whatever form, as the referee finds them."""

import json
import math
from functools import partial
from pathlib import Path
from typing import Any

from harness.formats.plans import in_output, plan_files, plan_json
from harness.formats.text.source import Source
from harness.model import InputError, Instance, Plan, evaluate
from harness.model.own_measure import MeasureError

CLAIM_TOLERANCE = 1e-6

_KEYS_OF_A_PLAN = ("routes", "trips", "truck")
_EXAMPLE = '{"truck": [0, 4, 1, 0], "drone": [[4, 2, 0]]}'


def has_a_plan(message: dict[str, Any]) -> bool:
    """Whether a message has one, or a part of one."""
    return any(message.get(key) for key in (*_KEYS_OF_A_PLAN, "written", "printed"))


class Submissions:
    """A plan is JSON, or text that a program has `written` to its file or `printed`.

    A text may have been cut short, by the limit or by our look at the file. Such a one counts if it is a feasible
    plan, and is otherwise no fault.

    Attributes
    ----------
    trace
        The time and the objective of each better plan.
    fault, refused
        What is wrong with the first plan that the referee has refused, and that plan as JSON.
    false_claim
        The first objective that the solver has stated wrongly, in words.
    why_none
        What may explain that no plan counts.
    """

    def __init__(self, instance: Instance) -> None:
        self.best: Plan | None = None
        self.trace: list[tuple[float, float]] = []
        self.fault = self.refused = self.false_claim = self.why_none = ""
        self._instance = instance
        self._printed: list[tuple[float, str]] = []  # an empty line means that the program has ended its run itself
        self._is_its_text_a_log = False

    @property
    def objective(self) -> float | None:
        return self.trace[-1][1] if self.trace else None

    def take(self, stamp: float, message: dict[str, Any]) -> None:
        if "printed" in message:
            self._printed.append((stamp, str(message["printed"])))
        elif "written" in message:
            self._is_its_text_a_log = True
            self._read(stamp, Source(Path("its file"), str(message["written"])), is_whole=bool(message.get("is_whole")))
        elif message.keys() & _KEYS_OF_A_PLAN:
            self._is_its_text_a_log = True
            self._read(stamp, message, is_whole=True)
        elif any(isinstance(value, list) for value in message.values()):
            self.why_none = f"its JSON has the keys {', '.join(message)[:100]}, and a plan is such as {_EXAMPLE}"

    def finish(self) -> None:
        """Read what it has printed as text, unless it has given its plans in another way."""
        if self._is_its_text_a_log or not self._printed:
            return
        self.why_none = self.why_none or f"no line of its output was a plan, such as {_EXAMPLE}"
        lines = [line for _, line in self._printed]
        for part in in_output.plans_in(lines, has_one_truck=self._instance.rules.trucks == 1):
            source = Source(Path("its output"), "\n".join(lines[part]))
            self._read(self._printed[part.stop - 1][0], source, is_whole=part.stop < len(lines))

    def _read(self, stamp: float, given: Source | dict[str, Any], *, is_whole: bool) -> None:
        claim = None if isinstance(given, Source) else given.get("objective")
        try:
            if isinstance(given, Source):
                plan = plan_files.from_source(given, self._instance).plan
            else:
                plan = plan_files.from_document(given, self._instance, partial(_agrees, claim)).plan
        except MeasureError:
            raise
        except InputError as error:
            self._refuse(f"a plan is malformed: {error}", None if isinstance(given, Source) else given, is_whole)
            return
        evaluation = evaluate(self._instance, plan)
        if evaluation.objective is None:
            self._refuse(f"a plan breaks {evaluation.faults_in_short()}", plan_json.to_document(plan), is_whole)
            return
        if claim is not None and not _agrees(claim, evaluation.objective):
            scores = f"it claimed {claim:.9g} for a plan that scores {evaluation.objective:.9g}"
            self.false_claim = self.false_claim or scores
        objective = float(f"{evaluation.objective:.12g}")  # so that the order of a sum cannot tell equal plans apart
        if self.objective is None or objective < self.objective:
            self.best = plan
            self.trace.append((round(stamp, 6), objective))

    def _refuse(self, fault: str, document: dict[str, Any] | None, is_whole: bool) -> None:
        if not is_whole:
            self.why_none = f"it was stopped before it had given a feasible plan; as things stood, {fault}"
        elif not self.fault:
            self.fault = fault
            self.refused = json.dumps(document) + "\n" if document else ""


def _agrees(claim: float | None, objective: float) -> bool:
    return claim is None or math.isclose(claim, objective, rel_tol=CLAIM_TOLERANCE, abs_tol=1e-12)
