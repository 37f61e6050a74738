"""What a reader must be told before the tables: the same words for the terminal and the page."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from harness.report import layout, published_means, tables
from harness.report.results import CASE, Results
from harness.run_folder.keys import CaseKey
from harness.run_folder.limits import Limits
from harness.run_folder.outcome import ALARMS, BOUND_TOLERANCE, SOLVED
from harness.runner import registry

_FLAGS = {
    "starved": "had less than 80% of a core",
    "multicore": "used more than one core",
    "misreported": "claimed a wrong objective",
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
    found = [*results.manifest.notices, *_incomplete(results)]
    for row in rows[rows["flags"].str.contains("|".join(ALARMS))].head(5).itertuples():
        found.append(f"ALARM: {row.solver!s} on {_case(row)}: {row.message!s}")
    for (solver, status), part in rows[~rows["status"].isin(SOLVED)].groupby(["solver", "status"]):
        reasons = Counter(part["message"]).most_common(1)[0][0]
        text = f"{solver}: {_runs(len(part))} {status}"
        if reasons:
            text += f", such as: {reasons}"
        if log := part.loc[part["message"] == reasons, "log"].iloc[0]:
            text += f" (see {log})"
        found.append(text)
    found += _impossible_references(results)
    found += published_means.withheld(results)
    for flag, meaning in _FLAGS.items():
        for solver, count in Counter(rows.loc[rows["flags"].str.contains(flag), "solver"]).items():
            found.append(f"{solver}: {_runs(count)} {meaning}")
    for label, solver in results.manifest.identities.items():
        if (name := label.partition(":")[0].lower()) in registry.installed() and name != solver.name:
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


def _impossible_references(results: Results) -> list[str]:
    """The user's own values that are below a proven bound. They may be for other rules, or for other rounding."""
    tolerances = {case.key: own.tolerance for case in results.manifest.cases if (own := case.own_reference)}
    rows = results.rows[results.rows["reference"] < results.rows["reference_bound"]].drop_duplicates(CASE)
    found = []
    for row in rows.to_dict("records"):
        tolerance = tolerances.get(CaseKey(*(row[name] for name in CASE)), math.inf)
        if row["reference"] + tolerance < row["reference_bound"] * (1 - BOUND_TOLERANCE):
            found.append(row)
    if not found:
        return []
    first = found[0]
    example = f"{first['instance']} has {first['reference']:.9g}, and no plan is below {first['reference_bound']:.9g}"
    count = f"{len(found):,} of the values in {first['reference_file']}"
    return [f"No plan can reach {count} under these rules, so those gaps are too high: {example}"]


def _incomplete(results: Results) -> Iterator[str]:
    rows = results.rows
    planned = results.planned
    if missing := Counter(planned.loc[planned["status"] == "missing", "solver"]):
        whose = ", ".join(f"{solver} {count:,}" for solver, count in missing.items())
        yield f"This report is partial: {missing.total():,} of {len(planned):,} runs are still to make ({whose})"
    for solver, count in results.outdated.items():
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
    beaten = tables.beaten_records(results)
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
