"""Which runs of a campaign are still to make: the missing, the failed, the outdated and the starved."""

from collections import Counter
from collections.abc import Callable, Iterable

from harness.run_folder.keys import RunKey
from harness.run_folder.manifest import Manifest
from harness.run_folder.outcome import FALSE_CLAIMS, SOLVED, Outcome

MOST_TRIES = 3  # of a run that is starved every time. The last try counts, whether it is better or worse


class Backlog:
    """Follows a folder's journal. Only the runs of each solver's present code count."""

    def __init__(self, record: Manifest, held: Iterable[tuple[RunKey, Outcome]]) -> None:
        self._record = record
        self._budgets = record.budgets()
        self._outdated: set[RunKey] = set()
        self._statuses: dict[RunKey, str] = {}
        self._starved_tries: Counter[RunKey] = Counter()  # of the runs whose last try was starved
        for key, outcome in held:
            self.add(key, outcome)

    def add(self, key: RunKey, outcome: Outcome) -> None:
        """Take in a finished run. One with a fault is never tried again for starving, as that would hide the fault."""
        if not self._record.counts(key.solver, outcome.solver_hash):
            self._outdated.add(key)
            return
        self._statuses[key] = outcome.status
        is_faultless = outcome.status in (*SOLVED, "no_solution") and not set(outcome.flags) & set(FALSE_CLAIMS)
        has_lost_time = key.case in self._budgets and outcome.lost_time(self._budgets[key.case])
        if is_faultless and outcome.status != "optimal" and has_lost_time:
            self._starved_tries[key] += 1
        else:
            self._starved_tries.pop(key, None)

    def wants(self, key: RunKey, outcome: Outcome) -> bool:
        """Whether a run that was made elsewhere is news: it is missing here, or mends one that ended in an error."""
        return key not in self._statuses or (self._statuses[key] == "error" and outcome.status != "error")

    def to_do(self, asked: list[RunKey], notice: Callable[[str], None]) -> list[RunKey]:
        """The runs to start a command with. The notices say why any is made again."""
        failed = [key for key in asked if self._statuses.get(key) == "error"]
        changed = [key for key in asked if key in self._outdated and key not in self._statuses]
        _tell(notice, failed, "they ended in an error")
        _tell(notice, changed, "its code has changed, or a file that an option names, or the compiler's settings")
        again = {*failed, *self.starved(asked, notice)}
        return [key for key in asked if key not in self._statuses or key in again]

    def starved(self, runs: list[RunKey], notice: Callable[[str], None]) -> list[RunKey]:
        """Those of these runs that were starved, and have a try left."""
        found = [key for key in runs if 0 < self._starved_tries.get(key, 0) < MOST_TRIES]
        _tell(notice, found, "they had less than 80% of a core")
        return found


def _tell(notice: Callable[[str], None], runs: list[RunKey], cause: str) -> None:
    for solver, count in Counter(key.solver for key in runs).items():
        notice(f"{solver}: {count:,} of its runs will be made again, as {cause}")
