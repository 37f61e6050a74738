"""What is known of an instance under given rules: from the records, or else by solving it with one of our provers."""

import math
import pickle
import time
from collections.abc import Sequence
from typing import NamedTuple

from harness.formats import instance_json
from harness.model import Instance
from harness.run_folder import proofs, variants
from harness.run_folder.entrants import Identity
from harness.run_folder.limits import Limits
from harness.run_folder.outcome import FALSE_CLAIMS, SOLVED, Outcome
from harness.runner import cores, registry
from harness.runner.executors import Local
from harness.runner.job import Job
from harness.runner.registry import SolverSpec
from harness.sets import references

PROVERS = ("exact", "cpsat", "mip")  # an instance goes to the first that takes it
SHORTEST_S = 0.1  # of a run


class Known(NamedTuple):
    """Both sides of an instance's optimum."""

    best: float = math.inf  # the objective of the best plan known
    best_tolerance: float = 0.0  # if that is a printed value
    best_source: str = ""
    floor: float = 0.0  # no plan is below it. It is infinite if there is no plan
    proof: str = ""  # who has proved that
    is_optimum: bool = False

    @property
    def is_settled(self) -> bool:
        """Whether solving could show nothing more."""
        return self.is_optimum or self.floor == math.inf


class Prover:
    """Solves instances side by side, each once, in the warm processes of a campaign. Close it when it is done with.

    Attributes
    ----------
    seconds_left
        Of solving. Warming up is off this clock.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds_left = seconds
        self._longest_run = seconds / 5
        self._specs = registry.parse(PROVERS)
        self._solvers = [spec.build() for spec in self._specs]
        self._executor: Local | None = None
        self._solved: dict[tuple[str, str], Known] = {}

    def close(self) -> None:
        if self._executor:
            self._executor.close()

    def can_solve(self, instance: Instance) -> bool:
        """Whether one of the provers takes this instance."""
        return self._prover_for(instance) is not None

    def known(self, instances: Sequence[Instance], *, keep: float = 0.0) -> list[Known]:
        """Give what is known of each. Solve the open ones in their order, until only `keep` seconds are left."""
        keys = [(instance_json.data_hash(each), variants.essence(each)) for each in instances]
        on_record = [_on_record(each) for each in instances]
        for key, known in zip(keys, on_record, strict=True):
            if known.is_settled:
                self._solved[key] = known
        is_open = {key: each for key, each in zip(keys, instances, strict=True) if key not in self._solved}
        self._solve(is_open, keep)
        return [_joined(known, self._solved.get(key, Known())) for key, known in zip(keys, on_record, strict=True)]

    def _prover_for(self, instance: Instance) -> SolverSpec | None:
        takers = (
            spec
            for spec, solver in zip(self._specs, self._solvers, strict=True)
            if not registry.refusal(solver, instance)
        )
        return next(takers, None)

    def _solve(self, instances: dict[tuple[str, str], Instance], keep: float) -> None:
        provers = {key: spec for key, each in instances.items() if (spec := self._prover_for(each))}
        if not provers or self.seconds_left - keep < SHORTEST_S:
            return
        self._executor = self._executor or Local(cores.count())
        self._executor.warm_up(list(set(provers.values())))
        ends = time.monotonic() + self.seconds_left

        def job_for(key: tuple[str, str]) -> Job | None:
            seconds = min(ends - keep - time.monotonic(), max(self._longest_run, SHORTEST_S))
            if seconds < SHORTEST_S:
                return None
            return Job(provers[key], pickle.dumps(instances[key]), 1, Limits(seconds))

        jobs = ((key, [job]) for key in provers if (job := job_for(key)))
        for key, [outcome] in self._executor.run(jobs):
            self._solved[key] = _from_a_run(provers[key], outcome)
        self.seconds_left = ends - time.monotonic()


def _on_record(instance: Instance) -> Known:
    """A value that is only indicative is no plan, and says nothing."""
    fingerprint = instance_json.fingerprint(instance)
    reference = references.reference(fingerprint)
    if reference is None:
        return Known()
    record = references.best_plan(fingerprint)
    if record and record.bound_by and (record.is_optimal or reference.kind != "optimum"):
        return _known(reference, f"{record.bound_by}, in the harness's records")
    return _known(reference, reference.source)


def _from_a_run(spec: SolverSpec, outcome: Outcome) -> Known:
    proof = f"{spec.name}, in this audit"
    if set(outcome.flags) & set(FALSE_CLAIMS):
        return Known()
    if outcome.status == "infeasible":
        return Known(floor=math.inf, proof=proof)
    best = outcome.objective if outcome.status in SOLVED else None
    reference = proofs.reference_for(None, best, [(Identity.of(spec), outcome)])
    if reference is None:
        return Known()
    return _known(reference, proof)._replace(best_source=proof)


def _known(reference: references.Reference, proof: str) -> Known:
    lowered = reference.lowest_possible
    if reference.kind == "indicative":
        return Known(floor=lowered, proof=proof)
    return Known(reference.value, reference.tolerance, reference.source, lowered, proof, reference.kind == "optimum")


def _joined(on_record: Known, solved: Known) -> Known:
    """The better plan and the higher bound. A bound that a known plan refutes is no proof."""
    lower = min(on_record, solved, key=lambda each: each.best + each.best_tolerance)
    higher = max(on_record, solved, key=lambda each: each.floor)
    if higher.floor > lower.best + lower.best_tolerance:
        return lower._replace(floor=0.0, proof="", is_optimum=False)
    if higher.is_optimum:
        return higher
    return lower._replace(floor=higher.floor, proof=higher.proof, is_optimum=False)
