"""Which runs of a campaign are still to make: the missing, the failed, the outdated and the starved."""

from collections import Counter
from collections.abc import Callable, Mapping

from harness.run_folder.keys import RunKey
from harness.run_folder.manifest import Manifest
from harness.run_folder.outcome import MOST_TRIES, Outcome
from harness.run_folder.reader import Folder


class Backlog:
    """Follows a folder's journal. `record` is its manifest as this command has extended it."""

    def __init__(self, record: Manifest, earlier: Folder | None) -> None:
        self._record = record
        self._cases = {case.key: case for case in record.cases}
        self._statuses: dict[RunKey, str] = {}
        self._starved_tries: Counter[RunKey] = Counter()  # of the runs whose last try was starved
        self._paces: dict[RunKey, float | None] = {}
        self._unpaced = earlier.unpaced if earlier else set()
        self._outdated = set(earlier.outdated) if earlier else set()
        self._refuted = earlier.refuted if earlier else set()
        if earlier is None:
            return
        for run in earlier.runs.values():
            for each in run.tries:
                self.add(run.key, each.outcome)

    def add(self, key: RunKey, outcome: Outcome) -> None:
        """Take in a finished run."""
        self._statuses[key] = outcome.status
        limits = self._record.budget(self._cases[key.case], key.solver)
        if limits.like:
            self._paces[key] = outcome.paced_s
        if outcome.is_worth_another_try(limits, is_a_pacer=limits.like == key.solver):
            self._starved_tries[key] += 1
        else:
            self._starved_tries.pop(key, None)

    def wants(self, key: RunKey, outcome: Outcome) -> bool:
        """Whether a run that was made elsewhere is news: it is missing here, or mends one that ended in an error."""
        return key not in self._statuses or (self._statuses[key] == "error" and outcome.status != "error")

    def pacer_of(self, key: RunKey) -> RunKey | None:
        """The other run that this one gets its time from, and so has to wait for."""
        pacer = self._record.pacer_of(self._cases[key.case], key)
        return None if pacer == key else pacer

    def pace_for(self, key: RunKey) -> float | None:
        """The time that it gets from there, if that is known."""
        pacer = self.pacer_of(key)
        return self._paces.get(pacer) if pacer else None

    def is_done(self, key: RunKey) -> bool:
        return self._statuses.get(key, "error") != "error"

    def to_do(self, asked: list[RunKey], changes: Mapping[str, str], warn: Callable[[str], None]) -> list[RunKey]:
        """The runs to start a command with. The warnings say why any is made again. `changes` has that, by solver."""
        failed = [key for key in asked if self._statuses.get(key) == "error"]
        _tell(warn, failed, "they ended in an error")
        _tell(warn, [key for key in asked if key in self._refuted], "the referee does not confirm their results")
        outdated = [key for key in asked if key in self._outdated and key not in self._statuses]
        for solver in dict.fromkeys(key.solver for key in outdated):
            _tell(warn, [key for key in outdated if key.solver == solver], changes.get(solver, "it has changed"))
        again = {*failed, *self.starved(asked, warn)}
        to_do = [key for key in asked if key not in self._statuses or key in again]
        return self._in_step_with_the_pacer(asked, set(to_do), warn) if self._record.limits.like else to_do

    def _in_step_with_the_pacer(
        self, asked: list[RunKey], to_do: set[RunKey], warn: Callable[[str], None]
    ) -> list[RunKey]:
        """A run is made again if its pacer's is, and cannot be made without one."""
        like = self._record.limits.like
        pacers = {key: pacer for key in asked if (pacer := self.pacer_of(key))}
        alone = {key for key, pacer in pacers.items() if pacer not in to_do and pacer not in self._statuses}
        if alone:
            warn(f"{len(alone):,} runs cannot be made, as {like} has no time for them yet; add it to --solvers")
        done = [key for key in pacers if key in self._statuses and key not in to_do]
        again = {key for key in done if pacers[key] in to_do or self._paces[key] != self.pace_for(key)}
        _tell(warn, sorted((again | (self._unpaced & to_do)) - alone), f"they had the time of an earlier run of {like}")
        return [key for key in asked if (key in to_do or key in again) and key not in alone]

    def starved(self, runs: list[RunKey], warn: Callable[[str], None]) -> list[RunKey]:
        """Those of these runs that were starved, and have a try left."""
        found = [key for key in runs if 0 < self._starved_tries.get(key, 0) < MOST_TRIES]
        _tell(warn, found, "they had less than 80% of a core")
        return found


def _tell(warn: Callable[[str], None], runs: list[RunKey], cause: str) -> None:
    for solver, count in Counter(key.solver for key in runs).items():
        warn(f"{solver}: {count:,} of its runs will be made again, as {cause}")
