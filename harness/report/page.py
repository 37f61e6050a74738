"""report.html: one file that works offline, with its figures also saved beside it."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from harness.drawing import style
from harness.formats.text.files import write_text
from harness.markup import grid, templates
from harness.markup.numbers import counted
from harness.report import answers, citations, explorer, origins, warning_texts
from harness.report.contents import Report
from harness.report.figures import captions
from harness.report.figures.captions import MOST_RANKINGS, Drawn
from harness.report.figures.figure_options import FigureOptions
from harness.report.results import references
from harness.report.results.front import Front
from harness.report.results.loading import Results
from harness.report.tables import by_pair, by_size, by_variant, side_by_side
from harness.report.tables.headings import problem_name
from harness.run_folder.keys import DRONE_FREE
from harness.run_folder.outcome import SOLVED

MOST_TROUBLES = 200


class _Picture(NamedTuple):
    name: str
    caption: str
    png: str  # in base 64


def write(folder: Path, report: Report, options: FigureOptions, front: Front | None = None) -> None:
    """Write the page and the figures into `folder`, which is the run folder or one within it."""
    results = report.results
    record = results.manifest
    cases = explorer.build(report)
    headings = [problem_name(each.problem, record.rules, each.variant) for each in report.rankings]
    with style.applied():
        comparisons = [
            (heading, _saved(folder, captions.of_a_ranking(results, ranking, options)))
            for heading, ranking in zip(headings[:MOST_RANKINGS], report.rankings, strict=False)
        ]
        trends = _saved(folder, captions.of_the_sensitivity(record, report.sensitivity, options))
        fronts = _saved(folder, captions.of_the_fronts(record, front, options)) if front else []
        drawings = _saved(folder, captions.of_the_plans(cases.pictured, options))
    page = templates.render(
        "report.html",
        title=f"{', '.join(record.solvers)} on {', '.join(dict.fromkeys(case.set for case in record.cases))}",
        subtitle=_subtitle(results),
        verdicts=answers.of(report),
        proofs=references.on_the_proofs(results.compared),
        warnings=warning_texts.warnings(results),
        origins=origins.of(record.identities.values()),
        records=warning_texts.records(results),
        at_a_glance=side_by_side.at_a_glance(results),
        solvers=record.solvers,
        explorer=cases,
        pairs=[by_pair.table(ranking, record.rules) for ranking in report.rankings if ranking.pairs],
        matches=[
            table
            for each in zip(report.rankings, report.matches, strict=True)
            for table in by_pair.time_to_match(*each, record.rules)
        ],
        by_size=by_size.tables(report.summary, results.compared, record.rules),
        sensitivity=by_variant.tables(report.sensitivity, record.varied, record.rules),
        trends=trends,
        fronts=fronts,
        most_fronts=captions.MOST_FRONTS,
        comparisons=comparisons,
        comparisons_left_out=max(len(report.rankings) - MOST_RANKINGS, 0),
        sources=sorted({each.source for case in record.cases for each in case.published}),
        drawings=drawings,
        troubles=_troubles(results),
        citations=citations.of(record),
        machine=_machine(results),
    )
    write_text(folder / "report.html", page)


def _subtitle(results: Results) -> str:
    record = results.manifest
    cases = sum(not case.key.is_drone_free for case in record.cases)
    grounded = int(results.rows["variant"].str.startswith(DRONE_FREE).sum())
    text = f"{counted(len(results.rows) - grounded, 'run')} on {counted(cases, 'case')}"
    if grounded:
        text += f", and {grounded:,} more without drones"
    return f"{text}. Each run has {record.limits.in_words()}"


def _saved(folder: Path, drawn: Iterable[Drawn]) -> list[_Picture]:
    return [_Picture(each.name, each.caption, base64.b64encode(each.save(folder)).decode()) for each in drawn]


def _machine(results: Results) -> dict[str, str]:
    record = results.manifest
    solvers = record.identities
    return {
        "Command": record.command,
        "Started": record.created,
        "Limit for each run": record.limits.in_words(),
        **{f"Solver {label}": each.unlabelled for label, each in solvers.items() if label != each.spelling},
        **{f"Runs of {label}": f"from {each.taken_from}" for label, each in solvers.items() if each.taken_from},
        "CPU": "; ".join(sorted(set(results.rows["cpu"]) - {""})) or record.cpu,
        "Hosts": ", ".join(sorted(set(results.rows["host"]) - {""})),
        "System": record.system,
        "Commit of the harness": record.git_commit or "not a checkout",
        **record.versions,
    }


def _troubles(results: Results) -> grid.Table | None:
    rows = results.planned
    troubled = rows[~rows["status"].isin(SOLVED) | (rows["flags"] != "")]
    worst_first = troubled.sort_values("status", key=lambda each: ~each.isin(["error", "invalid"]), kind="stable")
    is_a_repeat = worst_first.duplicated(["solver", "status", "flags", "message"])
    each_reason_first = worst_first.iloc[is_a_repeat.to_numpy().argsort(kind="stable")]
    names = ["instance", "problem", "variant", "solver", "seed", "status", "flags", "message"]
    if not results.manifest.varied:
        names.remove("variant")
    shown = each_reason_first[names].head(MOST_TROUBLES).to_numpy().tolist()
    title = f"{counted(len(troubled), 'run')} failed or were flagged"
    if len(shown) < len(troubled):
        title += f". This list is cut after {len(shown)}, and begins with one for each reason. results.csv has them all"
    if shown:
        return grid.plain(title, [name.capitalize() for name in names], shown, len(names))
    return None
