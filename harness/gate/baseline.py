"""Runs to compare with: a run folder, or a CSV file with the columns of results.csv that say what was found."""

import math
from pathlib import Path

import pandas as pd

from harness.formats.outputs import Kind, Output
from harness.formats.text import cells
from harness.formats.text.source import Source, read_source
from harness.markup import csv_text
from harness.markup.escaping import from_csv
from harness.model import InputError
from harness.model.declarations import truth
from harness.report.results import loading
from harness.report.results.conditions import lost_time
from harness.report.results.loading import RUN, Results
from harness.run_folder import manifest
from harness.run_folder.keys import OLD_MURRAY20
from harness.run_folder.outcome import SOLVED, STATUSES

_NUMBERS = ("seed", "objective", "bound", "time_limit_s", "iteration_limit")
COLUMNS = [
    *RUN,
    "status",
    "objective",
    "bound",
    "at_reference",
    "reference_kind",
    "time_limit_s",
    "time_like",
    "iteration_limit",
    "data_hash",
    "rules",
]
_OPTIONAL = ("bound", "variant", "time_like")  # a stored baseline may lack these


def read(path: Path) -> pd.DataFrame:
    """A folder's runs that never finished have the status `missing`."""
    if path.is_dir():
        return loading.load(path).planned
    source = read_source(path)
    delimiter = max(",;\t", key=source.text[:5000].partition("status")[0].rpartition("\n")[2].count)
    rows = cells.csv_rows(source, delimiter)
    titles = ((line, [title.lower() for title in row]) for line, row in rows)
    line, header = next((each for each in titles if "status" in each[1]), (1, []))
    absent = [column for column in COLUMNS if column not in (*header, *_OPTIONAL)]
    if absent:
        raise source.error(line, f"the column {absent[0]} is missing; a baseline is a results.csv, or made by --update")
    records = [_record(source, line, header, row) for line, row in rows]
    table = pd.DataFrame(records, columns=COLUMNS).astype({"seed": "Int64"})
    if table.empty or table.duplicated(RUN).any():
        raise source.error(None, "it holds no run" if table.empty else "it holds a run twice")
    return table


def write(path: Path, run: Results) -> None:
    """Make a run the baseline. It has no timings or hosts, so that the file changes only when a result does."""
    folder = run.folder.path
    if path.is_dir():
        raise InputError(f"--update writes a CSV file, and {path} is a folder; name a file")
    if len(run.planned) > len(run.rows) or not run.faulty.empty:
        raise InputError(f"{folder} has missing, crashed or invalid runs, so it cannot be a baseline")
    starved = int(lost_time(run.rows).sum())
    if starved:
        cause = f"{starved:,} of its runs were starved of CPU, which would make the gate too easy"
        raise InputError(f"{folder} cannot be a baseline, as {cause}; make them again on an idle machine")
    Output(path, Kind("baseline", _is_a_baseline)).write(csv_text.as_csv(run.rows[COLUMNS]))


def _is_a_baseline(path: Path) -> bool:
    """A run folder's own results.csv can serve as one, but is not to be replaced by one."""
    try:
        read(path)
    except InputError:
        return False
    return not (path.name == "results.csv" and path.with_name(manifest.NAME).exists())


def _record(source: Source, line: int, header: list[str], row: list[str]) -> dict[str, object]:
    if any(row[len(header) :]) or len(row) <= header.index("data_hash"):
        raise source.error(line, f"found {len(row)} values under {len(header)} columns")
    texts = dict.fromkeys(COLUMNS, "") | dict(zip(header, row, strict=False))
    record: dict[str, object] = {name: from_csv(texts[name]) for name in COLUMNS}
    record |= {name: source.number(line, texts[name], name) if texts[name] else math.nan for name in _NUMBERS}
    reached = truth(texts["at_reference"] or "no")
    if reached is None:
        raise source.error(line, f"at_reference is {texts['at_reference']!r}; it must be true or false")
    if texts["status"].lower() not in STATUSES:
        raise source.error(line, f"status is {texts['status']!r}; it must be one of {', '.join(STATUSES)}")
    if texts["status"].lower() in SOLVED and not texts["objective"]:
        raise source.error(line, "a solved run has no objective")
    if record["set"] == "murray20" and "truck_speed=" in texts["rules"]:  # the matrices need no speed
        record["set"] = OLD_MURRAY20
    return record | {
        "at_reference": reached,
        "status": texts["status"].lower(),
        "seed": source.whole(line, texts["seed"], "seed"),
    }
