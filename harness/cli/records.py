"""`harness records update`, `harness records check` and `harness records prove`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from harness.cli import terminal
from harness.cli.options import Data, InstanceArgument, Problem, RunFolder

app = Typer(help="Keep the table of best-known plans.", rich_markup_mode=None)

Records = Annotated[Path | None, Option(metavar="DIR", help="The folder of records. [default: reports/records]")]


@app.command()
def update(folder: RunFolder, records: Records = None, data: Data = None) -> None:
    """Take each plan, proof and bound of a run that beats the record for its case."""
    from harness.records import updating

    records = records or _in_a_checkout()
    done = updating.update(folder, records, data)
    for new, old in done.taken:
        was = f", was {old.objective:.9g}" if old and old.objective != new.objective else ""
        bound = (
            f"; {'proved' if new.is_optimal else f'bound {new.bound:.9g}'} by {new.bound_by}" if new.bound_by else ""
        )
        terminal.say(f"{new.instance} ({new.problem}): {new.objective:.9g} by {new.solver}{was}{bound}")
    terminal.say(f"{len(done.taken)} records updated in {records}")
    for reason, count in done.left_out.items():
        terminal.say(f"{count} cases were left out, as {reason}")


@app.command()
def check(
    instance: Annotated[str, Argument(metavar="INSTANCE", help="The name of an instance of a set.")],
    plan: Annotated[Path, Argument(metavar="PLAN", help="Your plan for it, in any form that `verify` reads.")],
    problem: Problem = None,
    add: Annotated[
        str | None, Option(metavar="FINDER", help="If it is better, write it into the records with this credit.")
    ] = None,
    records: Records = None,
    data: Data = None,
) -> None:
    """Say whether a plan of yours beats our record for its case."""
    from harness.model import InputError
    from harness.records import submissions
    from harness.sets import shipped

    if add is not None and not (add.strip() and add.isprintable()):
        raise InputError("--add needs the name of whoever found the plan, on one line")
    folder = records or (_in_a_checkout() if add else shipped.RECORDS)
    submission = submissions.check(instance, plan, problem, folder, data)
    for line in submission.in_words().splitlines():
        terminal.say(line)
    if submission.is_a_record and add:
        submissions.add(submission, add, folder)
        terminal.say(f"It is now the record, in {folder / submission.set}.jsonl")
    raise Exit(int(not submission.is_a_record))


@app.command()
def prove(
    instance: InstanceArgument,
    problem: Problem = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="When to give up.")] = 3600,
    data: Data = None,
) -> None:
    """Prove one of our optima again, from nothing, with the solver that proved it."""
    from harness import api
    from harness.model import InputError
    from harness.model.fingerprints import fingerprint
    from harness.sets import references

    loaded = api.load(instance, problem, data=data)
    record = references.best_plan(fingerprint(loaded))
    if not (record and record.is_optimal and record.bound_by):
        raise InputError(f"we claim no optimum for {loaded.name} under these rules")
    result = api.solve(loaded, record.bound_by, time_limit=time_limit)
    agrees = result.status == "optimal" and record.bounds.lower.equals(result.objective or 0.0)
    found = f"{result.status}, objective {result.objective}, bound {result.bound}"
    outcome = "proved again" if agrees else f"NOT proved again ({found})"
    claim = f"{loaded.name}: the optimum {record.objective:.12g}"
    terminal.say(f"{claim} is {outcome} by {record.bound_by} in {result.runtime_s:.1f} s")
    raise Exit(int(not agrees))


def _in_a_checkout() -> Path:
    from harness.model import InputError

    records = Path("reports/records")
    if not records.is_dir():
        raise InputError(f"there is no folder {records}; run this in a checkout, or give --records")
    return records
