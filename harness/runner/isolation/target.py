"""Sees when a run has reached the optimum that ends it, at a small and fixed share of the solver's core."""

import contextlib
import json
import pickle
import time

from harness.model import Instance, Plan, evaluate
from harness.model.codec import decode

_SHARE = 0.01


class Target:
    """Looks at the newest plan first. A plan that it overlooks is still scored; the run only lasts longer."""

    def __init__(self, pickled: bytes, objective: float | None) -> None:
        self._instance: Instance | None = None
        if objective is not None:
            instance: Instance = pickle.loads(pickled)
            instance.build_matrices()
            self._instance = instance
        self._objective = objective
        self._unseen: list[bytes] = []
        self._next_look = 0.0

    def hear(self, message: bytes) -> None:
        if self._objective is not None and (b'"routes"' in message or b'"truck"' in message):
            self._unseen = [*self._unseen[-99:], message]

    def reached(self, now: float) -> bool:
        if self._instance is None or self._objective is None or not self._unseen or now < self._next_look:
            return False
        started = time.process_time()
        value = None
        with contextlib.suppress(Exception):  # whatever is wrong with the plan, the referee will name it
            given = json.loads(self._unseen.pop())
            plan = Plan.from_nodes(given["truck"], given.get("drone", ())) if "truck" in given else decode(given)
            value = evaluate(self._instance, plan).objective
        self._next_look = now + (time.process_time() - started) / _SHARE
        return value is not None and value <= self._objective
