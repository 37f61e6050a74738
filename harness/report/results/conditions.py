"""The ways in which solvers did not have equal conditions. A verdict on them must say so."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import pandas as pd

from harness.formats.text.private import hashed_host
from harness.run_folder.outcome import CLAIMED, LONG_ENOUGH

_MOST_HOSTS = 3  # that a sentence names


def lost_time(rows: pd.DataFrame) -> pd.Series:
    """Which runs were starved, and ran long enough for that to have cost them something."""
    is_starved = rows["flags"].fillna("").str.contains("starved")
    return is_starved & (rows["runtime_s"] >= LONG_ENOUGH * rows["time_limit_s"])


def has_no_budget(rows: pd.DataFrame) -> pd.Series:
    """Which rows are plans that were made elsewhere. Every run of ours has a limit."""
    has_no_limit = rows["time_limit_s"].isna() & rows["iteration_limit"].isna() & (rows["time_like"] == "")
    return (rows["status"] != "missing") & has_no_limit


def whose_time(rows: pd.DataFrame) -> str:
    """What is said of runs under `--time-limit like:LABEL`. It is empty for any others."""
    labels = " and ".join(label for label in rows["time_like"].unique() if label)
    return f"the time limit is what {labels} took on each case" if labels else ""


def without_budget(rows: pd.DataFrame) -> list[str]:
    """The labels of the plans that were made elsewhere."""
    return list(dict.fromkeys(rows.loc[has_no_budget(rows) & (rows["status"] != CLAIMED), "solver"]))


def claimants(rows: pd.DataFrame) -> list[str]:
    """The labels of the tables of values."""
    return list(dict.fromkeys(rows.loc[rows["status"] == CLAIMED, "solver"]))


def not_refereed(labels: Iterable[str]) -> str:
    """What is said of those labels. It is empty if there are none."""
    names = " and ".join(labels)
    if names:
        return f"the values of {names} are claims, not refereed"
    return ""


def is_disproved(rows: pd.DataFrame) -> pd.Series:
    """Which rows are claims below a proven bound. No test counts them."""
    return (rows["status"] == CLAIMED) & rows["flags"].fillna("").str.contains("below_optimum")


def batched(rows: pd.DataFrame) -> list[str]:
    """The labels of the solvers that have solved several instances at once."""
    return list(dict.fromkeys(rows.loc[rows["amortised"].astype(bool), "solver"]))


def amortised(labels: Iterable[str]) -> str:
    """What is said of those labels. It is empty if there are none."""
    names = " and ".join(labels)
    if names:
        return f"the times of {names} are amortised over batches"
    return ""


def unknown_budget(labels: Iterable[str]) -> str:
    """What is said of those labels. It is empty if there are none."""
    names = " and ".join(labels)
    return f"the budget of {names} is unknown" if names else ""


class _Case(NamedTuple):
    customers: int
    instance: str
    set: str


def _cases_of(rows: pd.DataFrame) -> frozenset[_Case]:
    return frozenset(map(_Case, rows["customers"], rows["instance"], rows["set"]))


@dataclass(frozen=True)
class Conditions:
    """How one solver's runs were made."""

    label: str
    runs: int  # that have finished
    starved: int  # the runs that lost time
    settings: str  # of the compiler
    is_outside: bool  # whether its plans were made elsewhere
    is_claimed: bool  # whether it is a table of values
    disproved: int  # the cases on which its value is below a proven bound
    is_batched: bool
    shares_a_process: bool  # among its runs
    accelerators: frozenset[str]
    warm_starts: int  # the runs that began from a plan that they were given
    forgone: tuple[str, ...]  # the rules that allow more plans, and that it does not know
    cpus: frozenset[str]
    hosts: frozenset[str]
    other_versions: frozenset[str]  # of libraries, than the manifest has
    cases: frozenset[_Case]  # that it has taken on
    declined: frozenset[_Case]
    untimed: frozenset[_Case]  # for which a pacer has given it no time
    whose_time: str
    over_budget: int  # the runs that made more iterations than they were allowed

    @classmethod
    def of(cls, label: str, rows: pd.DataFrame, settings: Mapping[str, str]) -> Self:
        """`rows` are its own. `settings` has the compiler's settings of each solver that had any."""
        is_untimed = ~rows["time_like"].isin(["", label]) & rows["time_limit_s"].isna()
        return cls(
            label=label,
            runs=int((rows["status"] != "missing").sum()),
            starved=int(lost_time(rows).sum()),
            settings=settings.get(label, ""),
            is_outside=bool(without_budget(rows)),
            is_claimed=bool(claimants(rows)),
            disproved=rows.loc[is_disproved(rows), "instance"].nunique(),
            is_batched=bool(batched(rows)),
            shares_a_process=bool(rows["shared_process"].any()),
            accelerators=frozenset(rows["accelerator"]) - {""},
            warm_starts=int(rows["from_start"].sum()),
            forgone=tuple(dict.fromkeys(" ".join(rows["forgone"].unique()).split())),
            cpus=frozenset(rows["cpu"].dropna()) - {""},
            hosts=frozenset(map(hashed_host, set(rows["host"].dropna()))) - {""},
            other_versions=frozenset(rows["other_versions"].dropna()) - {""},
            cases=_cases_of(rows[~rows["status"].isin(["unsupported", "missing"])]),
            declined=_cases_of(rows[(rows["status"] == "unsupported") & ~is_untimed]),
            untimed=_cases_of(rows[is_untimed]),
            whose_time=whose_time(rows),
            over_budget=int(
                (rows["flags"].str.contains("late") & (rows["iterations"] > rows["iteration_limit"])).sum()
            ),
        )

    @property
    def machine(self) -> str:
        """Where it ran, in words."""
        hosts = sorted(self.hosts)
        names = ", ".join(hosts) if len(hosts) <= _MOST_HOSTS else f"{len(hosts)} hosts"
        return f"{names} ({' and '.join(sorted(self.cpus))})".strip()

    def ran_elsewhere_than(self, other: "Conditions") -> bool:
        """Whether the two had other kinds of CPU, or no host in common."""
        has_other_cpus = bool(self.cpus and other.cpus) and self.cpus != other.cpus
        has_other_hosts = bool(self.hosts and other.hosts) and self.hosts.isdisjoint(other.hosts)
        return has_other_cpus or has_other_hosts


def caveats(solvers: list[Conditions]) -> list[str]:
    """All that a ranking of these solvers must be read with."""
    found = list(dict.fromkeys(solver.whose_time for solver in solvers if solver.whose_time))
    for solver in solvers:
        if solver.starved:
            found.append(f"{solver.label} was starved of CPU in {solver.starved:,} of its {solver.runs:,} runs")
        if solver.settings:
            found.append(f"{solver.label} ran with {solver.settings}")
    budget = unknown_budget(solver.label for solver in solvers if solver.is_outside)
    if budget:
        found.append(budget)
    claims = not_refereed(solver.label for solver in solvers if solver.is_claimed)
    if claims:
        found.append(claims)
    return found + unequal_footing(solvers)


def unequal_footing(solvers: list[Conditions]) -> list[str]:
    """Say what else sets some of the solvers apart, such as a given start or another machine."""
    found = []
    for solver in solvers:
        if solver.disproved:
            count = f"{solver.disproved:,} of the values of {solver.label}"
            found.append(f"the tests leave out {count} for being below a proven bound")
        if solver.declined:
            found.append(_on_declining(solver))
        if solver.shares_a_process:
            found.append(f"the runs of {solver.label} share a process, which can keep things from one for the next")
        if solver.accelerators:
            found.append(f"{solver.label} had an accelerator ({' and '.join(sorted(solver.accelerators))})")
        if solver.forgone:
            found.append(_on_forgoing(solver))
        if solver.over_budget:
            found.append(f"{solver.label} went on past its budget of iterations in {solver.over_budget:,} of its runs")
        if solver.other_versions:
            found.append(f"some runs of {solver.label} were made with {'; '.join(sorted(solver.other_versions))}")
    untimed = {case for solver in solvers for case in solver.untimed}
    if untimed:
        found.append(f"{len(untimed):,} of the cases had no time limit to take over, and are left out")
    batches = amortised(solver.label for solver in solvers if solver.is_batched)
    if batches:
        found.append(batches)
    started = [solver.label for solver in solvers if solver.warm_starts]
    if started:
        found.append(f"{' and '.join(started)} began from given plans")
    if any(first.ran_elsewhere_than(second) for first in solvers for second in solvers):
        labels_on: dict[str, list[str]] = {}
        for solver in solvers:
            if solver.cpus or solver.hosts:
                labels_on.setdefault(solver.machine, []).append(solver.label)
        places = "; ".join(f"{', '.join(labels)} on {machine}" for machine, labels in labels_on.items())
        found.append(f"they ran on different machines: {places}")
    return found


def _on_forgoing(solver: Conditions) -> str:
    *others, last = solver.forgone
    rules = f"rules {', '.join(others)} and {last} allow" if others else f"rule {last} allows"
    return f"{solver.label} makes no use of what the {rules}"


def _on_declining(solver: Conditions) -> str:
    taken = sorted(solver.cases)
    text = f"{solver.label} declined {len(solver.declined):,} of the {len(solver.declined) + len(taken):,} cases"
    if not taken:
        return text
    which = " and ".join(case.instance for case in taken)
    if len(taken) > 2:
        sizes = " to ".join(map(str, dict.fromkeys([taken[0].customers, taken[-1].customers])))
        which = f"the other {len(taken):,}, which have {sizes} customers"
    return f"{text}, so it is compared only on {which}"
