"""Writes the pages of best-known values from the records: a page for each set, and a file for each plan."""

from collections.abc import Iterator
from pathlib import Path

import harness
from harness.model.bounds import Bound, Bounds
from harness.sets import records, references, shipped
from harness.sets.records import BestPlan

FOLDER = "best-known"


def write(docs: Path) -> None:
    """Write those pages, and add the table that leads to them to best-known.md."""
    lines = ["", "## The sets", "", "| Set | Cases | Proved optimal |", "|---|---:|---:|"]
    for name in records.sets_in(shipped.RECORDS):
        plans = records.read(shipped.RECORDS, name)
        _write_a_set(docs / FOLDER, name, plans)
        proved = sum(_reference(each).kind == "optimum" for each in plans)
        lines.append(f"| [{name}]({FOLDER}/{name}.md) | {len(plans):,} | {proved:,} |")
    with (docs / f"{FOLDER}.md").open("a", encoding="utf-8") as page:
        page.write("\n".join(lines) + "\n")


def _write_a_set(folder: Path, name: str, plans: list[BestPlan]) -> None:
    lines = [f"# Best-known values of {name}", "", f"[Best-known values](../{FOLDER}.md) explains the columns.", ""]
    lines += ["| Instance | Problem | Value | Bound | Source | Our plan |", "|---|---|---:|---:|---|---|"]
    for record in plans:
        file = f"{name}/{record.instance}_{record.problem}.json"
        harness.save(record.plan, folder / file)
        lines.append(_row(record, file))
    beaten = [row for record in plans for row in _beaten_by(record)]
    if beaten:
        lines += ["", "## Published values that our plans beat", ""]
        lines += [
            "| Instance | Problem | Our plan | The lowest published | Source |",
            "|---|---|---:|---:|---|",
            *beaten,
        ]
    (folder / f"{name}.md").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _row(record: BestPlan, file: str) -> str:
    known = _reference(record)
    bound = "optimal" if known.kind == "optimum" else "–" if known.bound is None else f"{known.bound:.9g}"
    plan = f"[{record.objective:.9g}]({file}), by {record.solver}"
    return f"| {record.instance} | {record.problem} | {known.value:.9g} | {bound} | {known.source} | {plan} |"


def _beaten_by(record: BestPlan) -> Iterator[str]:
    """A row, if the plan is below every published value by more than its printed digits allow."""
    lowest = min(references.published(record.fingerprint), key=lambda each: each.objective, default=None)
    if lowest and Bounds(Bound(lowest.objective, lowest.tolerance)).is_beaten_by(record.objective):
        values = f"{record.objective:.9g} | {lowest.objective:.9g}"
        yield f"| {record.instance} | {record.problem} | {values} | {lowest.source} |"


def _reference(record: BestPlan) -> references.Reference:
    known = references.reference(record.fingerprint)
    assert known is not None, "a record is a reference, unless there is a better one"
    return known
