"""What a solver is, and what the harness gives it. With `harness.model`, all that a solver may import."""

import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from harness.model import Instance, Plan
from harness.model.codec import encode

__all__ = ["BatchRun", "Run", "Solver"]


@dataclass(frozen=True, kw_only=True)
class Run:
    """One run's seed and budget, and the solver's line to the harness. The harness makes it.

    The budget is `iterations` if that is set, otherwise `time_limit` seconds. With both, the iterations
    pace the search and the time limit only cuts it short.

    Attributes
    ----------
    seed
        For all the solver's random numbers.
    time_limit
        In seconds, or None.
    iterations
        How many the solver may make, or None.

    Examples
    --------
    A solver's loop looks like this. docs/own-solver.md has a whole solver.

    >>> def solve(instance, run):
    ...     done = 0
    ...     while run.progress(done) < 1:
    ...         done += 1
    ...         if plan := try_to_improve(instance):
    ...             run.submit(plan)
    ...     run.report(iterations=done)
    """

    seed: int
    time_limit: float | None
    iterations: int | None
    # The others are not public.
    send: Callable[[dict[str, object]], None] = field(repr=False)
    started: float = field(default_factory=time.monotonic, repr=False)
    given_start: Plan | None = field(default=None, repr=False)
    _counts_past_the_budget: list[int] = field(default_factory=list, repr=False)  # the first, once it has been sent

    @property
    def start(self) -> Plan | None:
        """The feasible plan to begin from, if the user has given one with `--start`.

        A solver that reads it counts as having begun from it. It is not a result until the solver submits it.
        """
        if self.given_start is not None:
            self.send({"from_start": True})
        return self.given_start

    @property
    def time_left(self) -> float:
        """Seconds until the limit; infinite without one."""
        if self.time_limit is None:
            return float("inf")
        return self.started + self.time_limit - time.monotonic()

    def progress(self, done: int = 0) -> float:
        """Say how much of the budget is used.

        Parameters
        ----------
        done
            The iterations so far. A plan that is handed over after these have passed the budget is late.

        Returns
        -------
        float
            A share. Stop when it reaches 1.
        """
        if self.iterations is not None and done > self.iterations and not self._counts_past_the_budget:
            self._counts_past_the_budget.append(done)
            self.report(iterations=done)
        if self.time_left <= 0:
            return 1.0
        if self.iterations is not None:
            return done / self.iterations
        if self.time_limit:
            return 1 - self.time_left / self.time_limit
        return 0.0

    def submit(self, plan: Plan, objective: float | None = None) -> None:
        """Hand over a plan, as soon as it is found.

        Parameters
        ----------
        plan
            It must keep every rule, or the run is `invalid`.
        objective
            What the solver thinks it is worth. That is only checked against the referee's figure, and never used.
        """
        try:
            encoded = encode(plan)
        except (AttributeError, TypeError):
            form = "a Plan, such as Plan((Route((0, 1, 2, 0)),))"
            advice = "solvers.toolkit.split(instance, order) makes one from an order of the customers"
            raise TypeError(f"submit takes {form}, and not {plan!r:.60}; {advice}") from None
        self.send(encoded | {"objective": objective})

    def report(self, *, iterations: int | None = None, bound: float | None = None, remark: str = "") -> None:
        """Tell the harness more about the run.

        Parameters
        ----------
        iterations
            How many have been made so far.
        bound
            A proven lower bound on the optimum. It is checked against the plans, and cannot be taken back.
        remark
            Words for the run's `message`.
        """
        self.send({"iterations": iterations, "bound": bound} | ({"remark": remark} if remark else {}))

    def count(self, **metrics: float) -> None:
        """Record figures of the solver's own, such as how often it has restarted.

        Parameters
        ----------
        **metrics
            Each becomes a column `metric_NAME` of results.csv. If a name is given again, its last value counts.
        """
        self.send({"metrics": metrics})

    def proved_optimal(self) -> None:
        """State that the best plan handed over is optimal."""
        self.send({"status": "optimal"})

    def proved_infeasible(self) -> None:
        """State that the instance has no feasible plan."""
        self.send({"status": "infeasible"})


class BatchRun:
    """What `solve_batch` gets in place of a `Run`. The budget is the sum of those of its instances.

    Examples
    --------
    A solver may hand over each plan as it is ready, as here, or return a list with a plan for each instance.

    >>> batch_size = 256
    >>> def solve_batch(instances, run):
    ...     for index, plan in enumerate(model.predict(instances)):
    ...         run.submit(index, plan)
    """

    def __init__(self, _runs: Sequence[Run]) -> None:
        self._runs = _runs

    @property
    def seed(self) -> int:
        """For all the solver's random numbers."""
        return self._runs[0].seed

    @property
    def time_limit(self) -> float | None:
        """In seconds for the whole batch, or None."""
        return self._runs[0].time_limit

    @property
    def iterations(self) -> int | None:
        """How many the solver may make for the whole batch, or None."""
        return self._runs[0].iterations

    @property
    def time_left(self) -> float:
        """Seconds until the limit; infinite without one."""
        return self._runs[0].time_left

    def progress(self, done: int = 0) -> float:
        """Say how much of the budget is used.

        Parameters
        ----------
        done
            The iterations so far, on all the instances together.

        Returns
        -------
        float
            A share. Stop when it reaches 1.
        """
        return self._runs[0].progress(done)

    def submit(self, index: int, plan: Plan, objective: float | None = None) -> None:
        """Hand over a plan for one of the instances.

        Parameters
        ----------
        index
            That instance's place in the list.
        plan
            It must keep every rule, or that instance's run is `invalid`.
        objective
            What the solver thinks it is worth. That is only checked against the referee's figure, and never used.
        """
        self.of(index).submit(plan, objective)

    def of(self, index: int) -> Run:
        """Give the run of one instance, to read its `start`, or to report a bound or figures for it.

        Parameters
        ----------
        index
            That instance's place in the list.

        Returns
        -------
        Run
            Its clock and its budget are those of the whole batch.
        """
        if isinstance(index, Plan):
            raise TypeError("in a batch, a plan comes after the index of its instance: run.submit(index, plan)")
        return self._runs[index]


class Solver(Protocol):
    """A solver. Its options are the keyword arguments of its constructor, which must all have defaults.

    The harness also uses these members if they exist:

    - `max_nodes: int`, the largest instance it takes;
    - `is_a_prover: bool`, to decline a rule that only allows more plans, such as `loops`, unless it supports that. Any
      other solver gets the instance without that rule, and its bounds and proofs are then dropped;
    - `decline(instance) -> str | None`, a reason beyond `supports` not to take an instance;
    - `unavailable() -> str | None`, why it cannot run on this machine;
    - `warm_up() -> None`, imports and compilation, off the clock and before any instance is known;
    - `forks: bool`. With False its runs are made in one process, one after another, as a model on a GPU needs;
    - `warm_up_measures(blank) -> None`, the same for the user's own measures. It gets an instance with the run's rules
      and measures, and none of its data;
    - `solve_batch(instances, run: BatchRun)` with `batch_size: int`, to solve so many instances at once. It is then
      called in place of `solve`, which may be left out.
    """

    @property
    def supports(self) -> Collection[str]:
        """The names in `harness.model.FEATURES` that it handles. Empty for plain FSTSP."""

    def solve(self, instance: Instance, run: Run) -> Plan | None:
        """Search, and hand each better plan to `run.submit`. A plan that is returned counts too.

        Parameters
        ----------
        instance
            The nodes and the rules.
        run
            The seed and the budget.
        """
