"""Which runs of a campaign are still to make: the missing, the failed, the outdated and the starved."""

from collections import Counter
from collections.abc import Callable, Mapping

from harness.run_folder.keys import RunKey
from harness.run_folder.manifest import Manifest
from harness.run_folder.outcome import SOLVED, Outcome
from harness.run_folder.reader import Folder

MOST_TRIES = 3  # of a run that is starved every time. The last try counts, whether it is better or worse


class Backlog:
    """Follows a folder's journal. `record` is its manifest as this command has extended it."""

    def __init__(self, record: Manifest, earlier: Folder | None) -> None:
        self._record = record
        self._cases = {case.key: case for case in record.cases}
        self._statuses: dict[RunKey, str] = {}
        self._starved_tries: Counter[RunKey] = Counter()  # of the runs whose last try was starved
        self._outdated = set(earlier.outdated) if earlier else set()
        self._refuted = earlier.refuted if earlier else set()
        if earlier is None:
            return
        for run in earlier.runs.values():
            for each in run.tries:
                self.add(run.key, each.outcome)

    def add(self, key: RunKey, outcome: Outcome) -> None:
        """Take in a finished run. One with a fault is never tried again for starving, as that would hide the fault."""
        self._statuses[key] = outcome.status
        is_faultless = outcome.status in (*SOLVED, "no_solution") and not outcome.has_claimed_falsely
        has_lost_time = outcome.lost_time(self._record.budget(self._cases[key.case], key.solver))
        if is_faultless and outcome.status != "optimal" and has_lost_time:
            self._starved_tries[key] += 1
        else:
            self._starved_tries.pop(key, None)

    def wants(self, key: RunKey, outcome: Outcome) -> bool:
        """Whether a run that was made elsewhere is news: it is missing here, or mends one that ended in an error."""
        return key not in self._statuses or (self._statuses[key] == "error" and outcome.status != "error")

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
        return [key for key in asked if key not in self._statuses or key in again]

    def starved(self, runs: list[RunKey], warn: Callable[[str], None]) -> list[RunKey]:
        """Those of these runs that were starved, and have a try left."""
        found = [key for key in runs if 0 < self._starved_tries.get(key, 0) < MOST_TRIES]
        _tell(warn, found, "they had less than 80% of a core")
        return found


def _tell(warn: Callable[[str], None], runs: list[RunKey], cause: str) -> None:
    for solver, count in Counter(key.solver for key in runs).items():
        warn(f"{solver}: {count:,} of its runs will be made again, as {cause}")
