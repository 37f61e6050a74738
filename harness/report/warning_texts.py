"""What a reader must be told before the tables: the same words for the terminal and the page."""

from collections import Counter
from collections.abc import Iterator
from importlib.metadata import entry_points
from typing import Any

from harness.report.results import csv_tables
from harness.report.results.loading import Results
from harness.report.tables import layout, published_means
from harness.run_folder.keys import DRONE_FREE
from harness.run_folder.limits import Limits
from harness.run_folder.outcome import ALARMS, SOLVED

_FLAGS = {
    "starved": "had less than 80% of a core",
    "multicore": "used more than one core",
    "misreported": "claimed a wrong objective",
    "late": "went on past the budget",
}


def budget(limits: Limits) -> str:
    unit = "s a customer" if limits.per_customer else "s"
    parts = [
        f"{limits.iterations:,} iterations" if limits.iterations else "",
        f"{limits.time_limit:g} {unit}" if limits.time_limit else "",
    ]
    return " within ".join(filter(None, parts))


def warnings(results: Results) -> list[str]:
    rows = results.rows
    found = [*results.manifest.notices, *results.manifest.notes, *_incomplete(results)]
    for row in rows[rows["flags"].str.contains("|".join(ALARMS))].head(5).itertuples():
        found.append(f"ALARM: {row.solver!s} on {_case(row)}: {row.message!s}")
    has_declined_a_baseline = (rows["status"] == "unsupported") & rows["variant"].str.startswith(DRONE_FREE)
    for (solver, status), part in rows[~rows["status"].isin(SOLVED) & ~has_declined_a_baseline].groupby(
        ["solver", "status"]
    ):
        reasons = Counter(part["message"]).most_common(1)[0][0]
        text = f"{solver}: {_runs(len(part))} {status}"
        if reasons:
            text += f", such as: {reasons}"
        if log := part.loc[part["message"] == reasons, "log"].iloc[0]:
            text += f" (see {log})"
        found.append(text)
    found += published_means.withheld(results)
    for flag, meaning in _FLAGS.items():
        for solver, count in Counter(rows.loc[rows["flags"].str.contains(flag), "solver"]).items():
            found.append(f"{solver}: {_runs(count)} {meaning}")
    installed = entry_points(group="harness.solvers").names
    for label, solver in results.manifest.identities.items():
        name = label.partition(":")[0].lower()
        if name in installed and name != solver.name:
            found.append(f"The label {label} stands for {solver.unlabelled}, and not for the solver {name}")
    for label, code in results.manifest.code.items():
        if code.settings:
            found.append(f"{label}: its runs were made with {code.settings}, which changes the speed of compiled code")
    if (factor := results.manifest.limits.time_factor) != 1:
        found.append(
            f"Times are not this machine's own: each limit was multiplied by {factor:g}, "
            "and each time that is reported has been divided by that (--time-factor)"
        )
    if len(cpus := sorted(set(results.rows["cpu"]) - {""})) > 1:
        found.append(f"The runs were made on different CPUs, so equal time was not equal work: {'; '.join(cpus)}")
    return found


def _incomplete(results: Results) -> Iterator[str]:
    rows = results.rows
    planned = results.planned
    if missing := Counter(planned.loc[planned["status"] == "missing", "solver"]):
        whose = ", ".join(f"{solver} {count:,}" for solver, count in missing.items())
        yield f"This report is partial: {missing.total():,} of {len(planned):,} runs are still to make ({whose})"
    for solver, count in results.folder.outdated_by_solver().items():
        yield f"{solver}: {_runs(count)} by other code than its latest left out"
    for solver, count in Counter(rows.loc[rows["earlier_errors"] > 0, "solver"]).items():
        yield f"{solver}: {_runs(count)} made again after an error"
    for solver, count in results.retried.items():
        yield f"{solver}: {_runs(count)} made again after being starved; the last try counts"
    seeds = results.compared.groupby("solver")["seed"].nunique()
    if seeds.nunique() > 1:
        whose = ", ".join(f"{solver} {count}" for solver, count in seeds.items())
        yield f"The solvers have unequal numbers of seeds ({whose}): a best of more runs is lower by luck alone"
    elif results.compared["seed"].nunique() > seeds.max():
        whose = "; ".join(f"{solver} {results.manifest.seeds_in_words(solver)}" for solver in results.manifest.solvers)
        yield f"The solvers have different seeds ({whose}): a verdict on two rests on the seeds that both have"


def records(results: Results) -> list[str]:
    beaten = csv_tables.beaten_records(results)
    found = [
        f"New record: {row.solver!s} has {row.objective:.9g} on {_case(row)}; the best known was {row.record:.9g}"
        for row in beaten.head(5).itertuples()
    ]
    if len(beaten) > 5:
        found.append(f"and {len(beaten) - 5} more new records")
    return found


def _case(row: Any) -> str:
    return f"{row.instance} ({layout.heading(row.problem, None, row.variant)})"


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count:,} runs"
