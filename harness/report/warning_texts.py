"""What a reader must be told before the tables: the same words for the terminal and the page."""

from collections import Counter
from collections.abc import Iterator, Mapping
from importlib.metadata import entry_points
from typing import Any

import pandas as pd

from harness.markup.numbers import counted
from harness.report.results.loading import CASE, Results, solved
from harness.report.tables import published_means
from harness.report.tables.headings import problem_name
from harness.run_folder.keys import DRONE_FREE, CaseKey
from harness.run_folder.outcome import ALARMS, CLAIMED, SOLVED

_MOST_NAMED = 5  # alarms, or new records
_FLAGS = {
    "starved": "had less than 80% of a core",
    "multicore": "used more than one core",
    "misreported": "claimed a wrong objective",
    "late": "went on past the budget",
    "restarted": "left something behind, so that it had to warm up again; the column message says what",
}


def warnings(results: Results) -> list[str]:
    return [
        *results.manifest.warnings,
        *results.manifest.notes,
        *_on_the_runs_that_count(results),
        *_on_seeds(results),
        *_on_alarms(results.rows),
        *_on_failures(results.rows),
        *published_means.withheld(results),
        *_on_flags(results.rows),
        *_on_labels(results),
        *_on_machines(results),
    ]


def records(results: Results) -> list[str]:
    """A line for each case on which some plan is below the best-known value."""
    cases = {case.key: case for case in results.manifest.cases}
    plans = solved(results.rows[results.rows["status"] != CLAIMED])
    best = plans.sort_values("objective", kind="stable").drop_duplicates(CASE).sort_index()
    found = []
    for row in best.to_dict("records"):
        case = cases[CaseKey(*(row[name] for name in CASE))]
        known = case.own_reference or case.reference
        if known and known.kind == "best_known" and known.bounds.is_beaten_by(row["objective"]):
            plan = f"{row['solver']} has {row['objective']:.9g} on {_case(row)}"
            found.append(f"New record: {plan}; the best known was {known.value:.9g}")
    if len(found) > _MOST_NAMED:
        return [*found[:_MOST_NAMED], f"and {len(found) - _MOST_NAMED} more new records"]
    return found


def _on_the_runs_that_count(results: Results) -> Iterator[str]:
    rows = results.rows
    planned = results.planned
    missing = Counter(planned.loc[planned["status"] == "missing", "solver"])
    if missing:
        whose = ", ".join(f"{solver} {count:,}" for solver, count in missing.items())
        yield f"This report is partial: {missing.total():,} of {len(planned):,} runs are still to make ({whose})"
    yield from _by_solver(results.folder.outdated_by_solver(), "by other code than its latest left out")
    unpaced = Counter(key.solver for key in sorted(results.folder.unpaced))
    yield from _by_solver(
        unpaced, f"left out, for having had the time of another run of {results.manifest.limits.like}"
    )
    yield from _by_solver(Counter(rows.loc[rows["earlier_errors"] > 0, "solver"]), "made again after an error")
    yield from _by_solver(results.retried, "made again after being starved; the last try counts")


def _on_seeds(results: Results) -> Iterator[str]:
    seeds = results.compared.groupby("solver")["seed"].nunique()
    if seeds.nunique() > 1:
        whose = ", ".join(f"{solver} {count}" for solver, count in seeds.items())
        yield f"The solvers have unequal numbers of seeds ({whose}): a best of more runs is lower by luck alone"
    elif results.compared["seed"].nunique() > seeds.max():
        whose = "; ".join(f"{solver} {results.manifest.seeds_in_words(solver)}" for solver in results.manifest.solvers)
        yield f"The solvers have different seeds ({whose}): a verdict on two rests on the seeds that both have"


def _on_alarms(rows: pd.DataFrame) -> Iterator[str]:
    for row in rows[rows["flags"].str.contains("|".join(ALARMS))].head(_MOST_NAMED).to_dict("records"):
        yield f"ALARM: {row['solver']} on {_case(row)}: {row['message']}"


def _on_failures(rows: pd.DataFrame) -> Iterator[str]:
    """Nobody has asked a solver to run without drones, so it may decline that in silence."""
    is_excused = (rows["status"] == "unsupported") & rows["variant"].str.startswith(DRONE_FREE)
    for (solver, status), part in rows[~rows["status"].isin(SOLVED) & ~is_excused].groupby(["solver", "status"]):
        [(commonest, _)] = Counter(part["message"]).most_common(1)
        log = part.loc[part["message"] == commonest, "log"].iloc[0]
        text = f"{solver}: {counted(len(part), 'run')} {status}"
        if commonest:
            text += f", such as: {commonest}"
        if log:
            text += f" (see {log})"
        yield text


def _on_flags(rows: pd.DataFrame) -> Iterator[str]:
    for flag, meaning in _FLAGS.items():
        yield from _by_solver(Counter(rows.loc[rows["flags"].str.contains(flag), "solver"]), meaning)


def _on_labels(results: Results) -> Iterator[str]:
    installed = entry_points(group="harness.solvers").names
    for label, solver in results.manifest.identities.items():
        name = label.partition(":")[0].lower()
        if name in installed and name != solver.name:
            yield f"The label {label} stands for {solver.unlabelled}, and not for the solver {name}"


def _on_machines(results: Results) -> Iterator[str]:
    for label, code in results.manifest.code.items():
        if code.settings:
            yield f"{label}: its runs were made with {code.settings}, which changes the speed of compiled code"
    factor = results.manifest.limits.time_factor
    if factor != 1:
        yield (
            f"Times are not this machine's own: each limit was multiplied by {factor:g}, "
            "and each time that is reported has been divided by that (--time-factor)"
        )
    cpus = sorted(set(results.rows["cpu"]) - {""})
    if len(cpus) > 1:
        yield f"The runs were made on different CPUs, so equal time was not equal work: {'; '.join(cpus)}"


def _by_solver(counts: Mapping[str, int], what: str) -> list[str]:
    return [f"{solver}: {counted(count, 'run')} {what}" for solver, count in counts.items()]


def _case(row: Mapping[Any, Any]) -> str:
    return f"{row['instance']} ({problem_name(row['problem'], None, row['variant'])})"
