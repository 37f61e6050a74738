"""`harness records update` and `harness records prove`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option, Typer

from harness.cli import terminal
from harness.cli.options import Data, InstanceArgument, Problem, RunFolder

app = Typer(help="Keep the table of best-known plans.", rich_markup_mode=None)


@app.command()
def update(
    folder: RunFolder,
    records: Annotated[
        Path | None, Option(metavar="DIR", help="The folder of records. [default: reports/records]")
    ] = None,
    data: Data = None,
) -> None:
    """Take each plan, proof and bound of a run that beats the record for its case."""
    from harness.model import InputError
    from harness.report import record_keeping

    if records is None:
        records = Path("reports/records")
        if not records.is_dir():
            raise InputError(f"there is no folder {records}; run this in a checkout, or give --records")
    done = record_keeping.update(folder, records, data)
    for new, old in done.taken:
        was = f", was {old.objective:.9g}" if old and old.objective != new.objective else ""
        bound = (
            f"; {'proved' if new.is_optimal else f'bound {new.bound:.9g}'} by {new.bound_by}" if new.bound_by else ""
        )
        terminal.say(f"{new.instance} ({new.problem}): {new.objective:.9g} by {new.solver}{was}{bound}")
    terminal.say(f"{len(done.taken)} records updated in {records}")
    if done.unlike:
        terminal.say(f"{done.unlike} cases were left out, as their data or rules are not the set's own")


@app.command()
def prove(
    instance: InstanceArgument,
    problem: Problem = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="When to give up.")] = 3600,
    data: Data = None,
) -> None:
    """Prove one of our optima again, from nothing, with the solver that proved it."""
    from harness import api
    from harness.formats.instance_json import fingerprint
    from harness.model import InputError
    from harness.sets import records, references

    loaded = api.load(instance, problem, data=data)
    record = references.best_plan(fingerprint(loaded))
    if not (record and record.is_optimal and record.bound_by):
        raise InputError(f"we claim no optimum for {loaded.name} under these rules")
    result = api.solve(loaded, record.bound_by, time_limit=time_limit)
    slack = references.margin(record.objective, records.PROVERS[record.bound_by] * record.objective)
    agrees = result.status == "optimal" and abs((result.objective or 0) - record.objective) <= slack
    found = f"{result.status}, objective {result.objective}, bound {result.bound}"
    outcome = "proved again" if agrees else f"NOT proved again ({found})"
    claim = f"{loaded.name}: the optimum {record.objective:.12g}"
    terminal.say(f"{claim} is {outcome} by {record.bound_by} in {result.runtime_s:.1f} s")
    raise Exit(int(not agrees))
