"""The progress of a campaign: a bar in a terminal, and a line now and then in a log."""

import math
import sys
import time

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from harness.cli import terminal
from harness.runner.campaigns.campaign import Observer
from harness.runner.loading import spellings
from harness.runner.settings import Settings
from harness.runner.system import cores
from harness.sets.records import PROVERS

_LOG_EVERY_S = 30


class Bar(Observer):
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._total = self._done = 0
        self._expected = math.inf
        self._started = self._logged = time.monotonic()
        columns = (BarColumn(), MofNCompleteColumn(), TextColumn("runs, {task.description}"))
        self._bar = Progress(
            *columns,
            console=Console(stderr=True),
            transient=True,
            refresh_per_second=2,
            disable=not sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("")

    def warn(self, text: str) -> None:
        terminal.warn(text)

    def planned(self, to_do: int, done: int, slots: int, mean_limit_s: float) -> None:
        self._total = to_do
        limits = self._settings.limits
        if not to_do:
            terminal.say(f"All {done:,} runs are done already." if done else "There is no solver to run.")
            return
        if limits.time_limit:
            self._expected = math.ceil(to_do / slots) * (mean_limit_s + 0.01)
        has_a_prover = any(spec.name in PROVERS for spec in spellings.parse(self._settings.solvers))
        about = "at most" if limits.stop_at_optimum or limits.iterations or has_a_prover else "about"
        expected = (
            f"{about} {terminal.duration(self._expected)}" if limits.time_limit else "the time depends on the solvers"
        )
        terminal.say(
            f"{to_do:,} runs to do{f' ({done:,} done already)' if done else ''}, {slots} at a time: {expected}."
        )
        if limits.like:
            terminal.say(f"{limits.like} runs first. It has no time limit, so it must stop by itself.")
        if slots > cores.count() and not self._settings.scheduler:
            terminal.warn(f"--jobs {slots} is more than the {cores.count()} cores here, so runs will starve each other")
        terminal.say("Warming up the solvers, off the clock. The first time, they are compiled too.")

    def started(self) -> None:
        self._started = self._logged = time.monotonic()
        self._bar.update(self._task, total=self._total, description=self._left())
        self._bar.start()

    def finished_runs(self, count: int) -> None:
        self._done += count
        self._bar.update(self._task, completed=self._done, description=self._left())
        if self._bar.disable and time.monotonic() - self._logged > _LOG_EVERY_S:
            self._logged = time.monotonic()
            terminal.note(f"{self._done:,}/{self._total:,} runs, {self._left()}")

    def added(self, runs: int) -> None:
        self._total += runs
        self._bar.update(self._task, total=self._total)

    def close(self) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def _left(self) -> str:
        if not self._done:
            if self._expected < math.inf:
                return f"{terminal.duration(self._expected)} left"
            return "started"
        pace = (time.monotonic() - self._started) / self._done
        return f"{terminal.duration(min(pace * (self._total - self._done), self._expected))} left"
