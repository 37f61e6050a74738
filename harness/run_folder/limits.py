"""The budget of a run."""

import re
from dataclasses import dataclass, replace

from harness.model import InputError

LONGEST_S = 1e8  # that a run may be given


PER_CUSTOMER = re.compile(r"\s*(.*[\d.]) ?\*? ?n\s*")  # a time limit such as 0.05n
LIKE = "like:"  # begins a time limit that is whatever a solver takes


@dataclass(frozen=True)
class Limits:
    """The budget of a campaign, of one of its cases, or of a job.

    Only a campaign's may be `per_customer`. A job's seconds are this machine's own, so its `time_factor` is 1.

    With `like`, the solver of that label is the *pacer*. It runs to its own end, and each other solver gets the time
    that it has taken on that case with that seed. Any `iterations` are then the pacer's alone.
    """

    time_limit: float | None
    iterations: int | None = None
    stop_at_optimum: bool = False
    memory_limit: int | None = None
    per_customer: bool = False  # whether `time_limit` is for each customer
    time_factor: float = 1.0  # the seconds that this machine needs for one second of the tables
    like: str = ""

    def at_the_pace(self, seconds: float | None) -> "Limits":
        """The limits of a run that has the time which the pacer took, if there is one."""
        if seconds is None:
            return self
        return replace(self, time_limit=min(seconds, self.time_limit or seconds))

    def for_case(self, customers: int) -> "Limits":
        """The limits of a case of this size. One without customers gets as long as one with a single customer."""
        if not (self.per_customer and self.time_limit):
            return self
        return replace(self, time_limit=_tidy(self.time_limit * max(customers, 1)), per_customer=False)

    def for_job(self, customers: int) -> "Limits":
        """The limits of such a case by this machine's clock."""
        seconds = self.for_case(customers).time_limit
        if seconds is not None and self.time_factor != 1:
            seconds = _tidy(seconds * self.time_factor)
        if (seconds or 0) > LONGEST_S:
            raise InputError(f"a run on {customers:,} customers would have {seconds:g} s; the most is {LONGEST_S:g}")
        return replace(self, time_limit=seconds, per_customer=False, time_factor=1.0)

    def for_batch(self, jobs: int) -> "Limits":
        """The sum of so many jobs' limits. They share one limit on memory."""
        seconds = self.time_limit and min(self.time_limit * jobs, LONGEST_S)
        return replace(self, time_limit=seconds, iterations=self.iterations and self.iterations * jobs)

    def in_words(self) -> str:
        """Such as `1,000 iterations within 5 s`."""
        parts = []
        if self.iterations:
            parts.append(f"{self.iterations:,} iterations")
        if self.like:
            parts = [" for ".join([f"the time of {self.like}", *parts])]
        if self.time_limit:
            parts.append(f"{self.time_limit:g} {'s a customer' if self.per_customer else 's'}")
        return " within ".join(parts)

    def difference(self, other: "Limits", *, but_for_the_factor: bool = False) -> str | None:
        """The first limit in which the two differ, in words. A time factor only makes up for another CPU."""
        for flag, own in self._as_flags().items():
            theirs = other._as_flags()[flag]
            if theirs != own and not (but_for_the_factor and flag == "--time-factor"):
                return f"{flag} {own}, not {theirs}"
        return None

    def _as_flags(self) -> dict[str, str]:
        """Each limit as it is typed."""
        seconds = f"{self.time_limit}n" if self.per_customer else str(self.time_limit)
        return {
            "--time-limit": LIKE + self.like if self.like else seconds,
            "--iterations": str(self.iterations),
            "--stop-at-optimum": str(self.stop_at_optimum),
            "--memory-limit": str(self.memory_limit),
            "--time-factor": str(self.time_factor),
        }


def _tidy(seconds: float) -> float:
    """So that 0.05 × 3 is 0.15, in a table and in a baseline alike."""
    return float(f"{seconds:.12g}")
