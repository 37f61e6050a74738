"""Turns a solver's stamped messages into an outcome. The evaluator scores every plan that counts."""

import json
import math
from typing import Any

from harness.formats import plan_json
from harness.model import InputError, Instance, evaluate
from harness.runner.job import Outcome

CLAIM_TOLERANCE = 1e-6


class Scorer:
    """Messages wait here while the solver runs, so that scoring takes nothing from its time."""

    def __init__(self, instance: Instance, time_limit: float | None, target: float | None) -> None:
        self.outcome = Outcome("no_solution")
        self.ended = False
        self._instance, self._time_limit, self._target = instance, time_limit or math.inf, target
        self._waiting: list[tuple[float, bytes]] = []
        self._waiting_bytes = 0
        self._proved: str | None = None
        self._faults: dict[str, str] = {}
        self._remarks: dict[str, str] = {}

    @property
    def reached_target(self) -> bool:
        objective = self.outcome.objective
        return self._target is not None and objective is not None and objective <= self._target

    def receive(self, stamp: float, line: bytes) -> None:
        self.ended |= line == b'{"end": true}'
        self._waiting.append((stamp, line))
        self._waiting_bytes += len(line)
        # A target needs scores at once. A flood is scored at once too, on the flooder's own core.
        if self._target is not None or len(self._waiting) > 500 or self._waiting_bytes > 20e6:
            self._score_waiting()

    def fail(self, message: str) -> None:
        self._faults.setdefault("error", message)

    def flag(self, flag: str, message: str) -> None:
        self._remarks.setdefault(flag, message)

    def finish(self) -> Outcome:
        self._score_waiting()
        outcome = self.outcome
        if self._faults:
            outcome.status = "invalid" if "invalid" in self._faults else "error"
        elif outcome.plan is not None:
            outcome.status = "optimal" if self._proved == "optimal" else "feasible"
        elif self._proved == "infeasible":
            outcome.status = "infeasible"
        outcome.flags = sorted(self._remarks)
        outcome.message = "; ".join([*self._faults.values(), *self._remarks.values()])
        return outcome

    def _score_waiting(self) -> None:
        for stamp, line in self._waiting:
            try:
                self._score(stamp, json.loads(line))
            except (TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
                self.fail(f"it sent a message that makes no sense ({error})")
        self._waiting, self._waiting_bytes = [], 0

    def _score(self, stamp: float, message: dict[str, Any]) -> None:
        if "error" in message:
            self.fail(str(message["error"]))
        if (iterations := message.pop("iterations", None)) is not None:
            self.outcome.iterations = int(iterations)
        if stamp > self._time_limit:
            if "routes" in message and self.outcome.plan is None:
                self.flag("late", f"its first plan came at {stamp:.3f} s, after the limit")
            return
        if (bound := message.pop("bound", None)) is not None and math.isfinite(bound):
            self.outcome.bound = float(bound)
        self._proved = message.pop("status", self._proved)
        if "routes" in message:
            self._score_plan(stamp, message)

    def _score_plan(self, stamp: float, message: dict[str, Any]) -> None:
        try:
            plan = plan_json.from_document(message)
        except InputError as error:
            self._faults.setdefault("invalid", f"a plan is malformed: {error}")
            return
        evaluation = evaluate(self._instance, plan)
        if (objective := evaluation.objective) is None:
            broken = [str(each) for each in evaluation.violations]
            more = f" and {len(broken) - 3} more" if len(broken) > 3 else ""
            self._faults.setdefault("invalid", f"a plan breaks {'; '.join(broken[:3])}{more}")
            return
        claim = message.get("objective")
        if claim is not None and not math.isclose(claim, objective, rel_tol=CLAIM_TOLERANCE, abs_tol=1e-12):
            self.flag("misreported", f"it claimed {claim:.9g} for a plan that scores {objective:.9g}")
        outcome = self.outcome
        objective = float(f"{objective:.12g}")  # so that the order of a sum cannot tell equal plans apart
        if outcome.objective is None or objective < outcome.objective:
            outcome.objective, outcome.plan = objective, plan_json.to_document(plan)
            outcome.dcus, outcome.drones_used, outcome.routes = plan.dcus, plan.drones_used, plan.trucks_used
            outcome.time_to_best_s = round(stamp, 6)
            outcome.trace.append((outcome.time_to_best_s, objective))
