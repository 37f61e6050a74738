"""One score for one candidate after another: for tuners, and for loops in which a language model writes solvers."""

import math
import os
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Self

from harness.api.files import Measures, warn
from harness.api.solving import AnySolver
from harness.model import InputError, Instance
from harness.model.errors import unknown
from harness.run_folder.keys import RunKey
from harness.run_folder.outcome import Outcome
from harness.run_folder.solver_records import Identity
from harness.runner import in_memory
from harness.runner.bench import Bench
from harness.runner.changes import identity
from harness.runner.loading import registry
from harness.runner.settings import check

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Assessment:
    """What an `Evaluator` has found of one candidate.

    Attributes
    ----------
    score
        The mean gap in per cent, so lower is better. A run that has failed counts as 100, and none counts as more.
    cases
        A row for each run, with the columns of results.csv.
    feedback
        A few lines of text: any traceback, the referee's complaints, the worst cases, and where vehicles wait.
    """

    score: float
    cases: "pd.DataFrame" = field(repr=False)
    feedback: str


class Evaluator:
    """Scores solvers on fixed cases, under the same clock and referee as a campaign. Use it with `with`.

    Instances, references and imports stay warm, so a call costs little more than its solving. It writes no folder,
    and may be called from several threads. A candidate runs with your rights; docs/tuning.md says what that means.

    Parameters
    ----------
    set
        The sets of instances to run on.
    time_limit
        The seconds for each run, or `0.05n` for so many a customer. A candidate could ignore a count of iterations.
    iterations
        A count that paces each run. The time limit then only cuts it short.
    instances
        Files, folders or instances' names to run on; or `Instance` objects.
    problem
        Run only these problems.
    only
        Run only the instances with these names, in which `*` stands for anything.
    per_size
        Run only the first so many instances of each family and size.
    rules
        Single rules, for every case.
    measures
        Your own measures: functions, or files that list some.
    references
        Your own best-known values. A case that has no reference gets one from `anneal`, before the first call.
    seeds
        Run each case with the seeds from 1 to this. For others, give text such as `11-20`, or a range.
    time_factor
        How much slower this machine is than the one that the limit is meant for.
    memory_limit
        The most memory for each run, and for loading a candidate: in bytes, or as text such as `8G`.
    warm_up_limit
        The most seconds that a candidate may take to load and warm up.
    jobs
        The runs at a time, over all calls. By default there is one for each physical core.
    data
        A folder with the public sets' files.
    encoding
        The text encoding of your own files, where it cannot be told from them.
    rounding
        How the distances of a TSPLIB, VRPLIB or Solomon file are rounded.
    unit
        The unit of a table's column or matrix that has none.
    column
        What a table's column is, by its title.

    Raises
    ------
    InputError
        If a setting is wrong, or there is no time limit.

    Examples
    --------
    >>> import harness
    >>> def in_order(instance, run):
    ...     return harness.Plan.from_nodes(instance.customers)
    >>> with harness.Evaluator("gen", only="gen-7-1", problem="fstsp", time_limit=5) as evaluate:
    ...     evaluate(in_order).cases["status"].tolist()
    ['feasible']
    """

    def __init__(
        self,
        set: str | Sequence[str] | None = None,
        *,
        time_limit: float | str | None = None,
        iterations: int | None = None,
        instances: Instance | str | Path | Sequence[Instance | str | Path] | None = None,
        problem: str | Sequence[str] | None = None,
        only: str | Sequence[str] | None = None,
        per_size: int | None = None,
        rules: Mapping[str, object] | None = None,
        measures: Measures | None = None,
        references: str | Path | None = None,
        seeds: int | str | range | None = None,
        time_factor: float | None = None,
        memory_limit: str | int | None = None,
        warm_up_limit: float = 60,
        jobs: int | None = None,
        data: str | Path | None = None,
        encoding: str | None = None,
        rounding: str | None = None,
        unit: Mapping[str, str] | None = None,
        column: Mapping[str, str] | None = None,
    ) -> None:
        given = {name: value for name, value in locals().items() if name not in ("self", "warm_up_limit")}
        settings = check({name: value for name, value in given.items() if value is not None})
        if time_limit is None or settings.limits.like:
            raise InputError(
                "an evaluator needs a time_limit in seconds, as a candidate can ignore a count of iterations"
            )
        if not 0 < warm_up_limit < math.inf:
            raise InputError(f"warm_up_limit is {warm_up_limit!r}; it must be seconds above 0")
        self._bench = Bench(settings, warm_up_limit)
        self._process = os.getpid()
        self._close = weakref.finalize(self, _close_in, self._process, self._bench)
        warn([*self._bench.manifest.warnings, *self._bench.manifest.notes])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __call__(self, solver: AnySolver) -> Assessment:
        """Run a candidate on every case. Its file is read anew for each call.

        Parameters
        ----------
        solver
            Whatever `solve` takes: a file, a name with options, a function, a class or an object.

        Returns
        -------
        Assessment
            A candidate that is broken raises no error. If it does not load, no case is run, and all count as failed.

        Raises
        ------
        InputError
            If there is no such file or solver, or one of your measures fails.
        """
        if not self._close.alive or os.getpid() != self._process:
            raise InputError("this evaluator is closed, or belongs to another process; make a new one")
        who, outcomes = self._run(solver)
        return self._bench.slots.submit(self._assessment, who, outcomes).result()

    def close(self) -> None:
        """End its warm processes. The end of a `with` block does that too."""
        self._close()

    def _run(self, solver: AnySolver) -> tuple[Identity, dict[RunKey, Outcome]]:
        try:
            spec = in_memory.spec_of(solver)
        except InputError as error:
            name = str(solver).partition(":")[0]
            if not (isinstance(solver, str | Path) and Path(name).is_file()):
                raise
            failed = {key: Outcome("error", str(error)) for key in self._bench.keys(str(solver))}
            return Identity(spelling=str(solver), name=name), failed
        if not (spec.folder or spec.in_memory or spec.name in registry.installed()):
            raise unknown("solver", spec.name, registry.installed())
        return identity.record_of(spec), self._bench.run(spec)

    def _assessment(self, who: Identity, outcomes: dict[RunKey, Outcome]) -> Assessment:
        from harness.report import feedback
        from harness.report.results import loading

        rows = loading.without_a_folder(self._bench.manifest, who, outcomes)
        text = feedback.on(rows, outcomes, lambda case: self._bench.cases.instances[case].get())
        return Assessment(score=feedback.score(rows), cases=rows, feedback=text)


def _close_in(process: int, bench: Bench) -> None:
    """A fork of that process must not end what is its parent's."""
    if os.getpid() == process:
        bench.close()
