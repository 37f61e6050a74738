"""What is known of an instance under given rules: from the records, or else by solving it with one of our provers."""

import pickle
import re
import time
from collections.abc import Sequence
from dataclasses import replace

from harness.model import Instance, fingerprints
from harness.model.bounds import Bounds
from harness.run_folder import proofs, variants
from harness.run_folder.limits import Limits
from harness.run_folder.outcome import Outcome
from harness.runner.changes.identity import record_of
from harness.runner.executors.local import Local
from harness.runner.isolation.job import Job
from harness.runner.loading import abilities, spellings
from harness.runner.loading.registry import SolverSpec
from harness.runner.system import cores
from harness.sets import references

PROVERS = ("exact", "cpsat", "mip", "brute-force")  # an instance goes to the first that takes it
SHORTEST_S = 0.1  # of a run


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
        self._specs = spellings.parse(PROVERS)
        self._solvers = [spec.build() for spec in self._specs]
        self._executor: Local | None = None
        self._solved: dict[tuple[str, str], Bounds] = {}

    def close(self) -> None:
        if self._executor:
            self._executor.close()

    def can_solve(self, instance: Instance) -> bool:
        """Whether one of the provers takes this instance."""
        return self._prover_for(instance) is not None

    def known(self, instances: Sequence[Instance], *, keep: float = 0.0) -> list[Bounds]:
        """Give what is known of each. Solve the open ones in their order, until only `keep` seconds are left."""
        keys = [(fingerprints.data_hash(each), variants.relevant_hash(each)) for each in instances]
        on_record = [_on_record(each) for each in instances]
        for key, known in zip(keys, on_record, strict=True):
            if known.is_settled:
                self._solved[key] = known
        is_open = {key: each for key, each in zip(keys, instances, strict=True) if key not in self._solved}
        self._solve(is_open, keep)
        return [known.joined(self._solved.get(key, Bounds())) for key, known in zip(keys, on_record, strict=True)]

    def _prover_for(self, instance: Instance) -> SolverSpec | None:
        takers = (
            spec
            for spec, solver in zip(self._specs, self._solvers, strict=True)
            if not abilities.refusal(solver, instance)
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
            self._solved[key] = _from_a_run(provers[key], outcome.checked())
        self.seconds_left = ends - time.monotonic()


def _on_record(instance: Instance) -> Bounds:
    known = references.bounds(fingerprints.fingerprint(instance))
    prover = re.fullmatch(rf"{references.OURS} \((.*)\)", known.lower.source)
    if prover:
        return _proved_by(known, f"{prover[1]}, in the harness's records")
    return known


def _from_a_run(spec: SolverSpec, outcome: Outcome) -> Bounds:
    source = f"{spec.name}, in this audit"
    known = proofs.shown_by(record_of(spec), outcome)
    if known.has_a_plan:
        known = replace(known, upper=known.upper._replace(source=source))
    return _proved_by(known, source) if known.has_a_proof else known


def _proved_by(known: Bounds, source: str) -> Bounds:
    return replace(known, lower=known.lower._replace(source=source))
