"""report.html: one file that works offline, with its plots also saved beside it."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
from matplotlib.figure import Figure

from harness.formats import instance_json, plan_json
from harness.formats.files import for_file_name, write_text
from harness.report import findings, grid, layout, origins, sensitivity, statistics, verdicts
from harness.report.escaping import printable
from harness.report.plots import gap_over_time, performance_profile, route_map, style, timeline
from harness.report.plots import sensitivity as sensitivity_plot
from harness.report.results import Results
from harness.report.statistics import Ranking
from harness.runner.job import SOLVED

if TYPE_CHECKING:
    from harness.report.folder import Report

MOST_CASES = 2000
MOST_CURVES = 12  # problems and variants with plots of their own
MOST_TROUBLES = 200
MOST_DRAWN_CASES = 12
MOST_DRAWN_SOLVERS = 8


@dataclass(frozen=True)
class _Picture:
    caption: str
    png: str


def write(folder: Path, report: "Report") -> None:
    results = report.results
    rankings = report.rankings
    comparison = report.comparison
    record = results.manifest
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    jinja = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, finalize=_shown)
    template = jinja.get_template("page.html")
    with style.applied():
        curves = [_save(folder, *each) for each in _curves(results, rankings[:MOST_CURVES])]
        trends = [_save(folder, *each) for each in _trends(report)]
        drawings = [_save(folder, *each) for each in _drawings(results)]
    machine = {
        "Command": record.command,
        "Started": record.created,
        "Limit for each run": findings.budget(record.limits),
        **{f"Solver {label}": each.unlabelled for label, each in record.identities.items() if label != each.spelling},
        **{
            f"Runs of {label}": f"from {each.taken_from}"
            for label, each in record.identities.items()
            if each.taken_from
        },
        "CPU": "; ".join(sorted(set(results.rows["cpu"]) - {""})) or record.cpu,
        "Hosts": ", ".join(sorted(set(results.rows["host"]) - {""})),
        "System": record.system,
        "Commit of the harness": record.git_commit or "not a checkout",
        **record.versions,
    }
    page = template.render(
        title=f"{', '.join(record.solvers)} on {', '.join(dict.fromkeys(case.set for case in record.cases))}",
        subtitle=f"{len(results.rows):,} runs on {len(record.cases):,} cases, {findings.budget(record.limits)} a run",
        answers=[
            (each, layout.heading(each.problem, record.rules, each.variant), verdicts.answer(each)) for each in rankings
        ],
        warnings=findings.warnings(results),
        origins=origins.of(record.identities.values()),
        records=findings.records(results),
        pairs=[layout.pairs(ranking, record.rules) for ranking in rankings if ranking.pairs],
        by_size=layout.by_size(report.summary, results.compared, record.rules),
        sensitivity=sensitivity.shown(report.sensitivity, record.varied, record.rules),
        trends=trends,
        curves_left_out=max(len(rankings) - MOST_CURVES, 0),
        by_instance=layout.by_instance(comparison.head(MOST_CASES), record.solvers, record.rules, record.outside),
        cases_left_out=max(len(comparison) - MOST_CASES, 0),
        sources=sorted({each.source for case in record.cases for each in case.published}),
        indicative=any(each.kind == "indicative" for case in record.cases for each in case.published),
        curves=curves,
        drawings=drawings,
        troubles=_troubles(results),
        machine=machine,
    )
    write_text(folder / "report.html", page)


def _shown(value: object) -> object:
    """HTML has no way to write a control code. Markup is a subclass of `str`, and is left as it is."""
    return printable(value) if type(value) is str else value


def _curves(results: Results, rankings: list[Ranking]) -> Iterator[tuple[str, str, Figure]]:
    for ranking in rankings:
        problem = _file_name(ranking.problem, ranking.variant)
        colours = style.solver_styles(results.manifest.solvers)
        is_own = (results.rows["problem"] == ranking.problem) & (results.rows["variant"] == ranking.variant)
        rows = statistics.entrants(results.rows[is_own])
        if rows["gap_pct"].notna().any():
            heading = layout.heading(ranking.problem, results.manifest.rules, ranking.variant)
            caption = f"{heading}: mean gap of the best plan so far, from when each of a solver's solved runs has one."
            caption += f" Gaps are against {ranking.against}."
            if (rows["gap_pct"].notna() & rows["time_to_best_s"].notna()).any():  # plans made elsewhere have no times
                yield f"gap-over-time_{problem}", caption, gap_over_time.draw(rows, results.traces, colours)
            caption = (
                f"{heading}: the share of runs that end within so many per cent of the best run on their instance."
            )
            yield f"profile_{problem}", caption, performance_profile.draw(rows, colours)


def _trends(report: "Report") -> Iterator[tuple[str, str, Figure]]:
    record = report.results.manifest
    colours = style.solver_styles(record.solvers)
    for (set_name, problem), part in report.sensitivity.groupby(["set", "problem"], sort=False):
        for rule in record.varied if part["mean_objective"].notna().any() else ():
            caption = f"{set_name}, {layout.heading(str(problem), record.rules)}: means over all instances, by {rule}."
            caption += " A solver has a point where it solved every run."
            name = _file_name(str(set_name), str(problem))
            yield f"sensitivity_{name}_{rule}", caption, sensitivity_plot.draw(part, rule, colours)


def _file_name(*parts: str) -> str:
    return "_".join(for_file_name(part) for part in parts if part)


def _drawings(results: Results) -> Iterator[tuple[str, str, Figure]]:
    for case in [case for case in results.manifest.cases if case.drawing][:MOST_DRAWN_CASES]:
        solvers = [solver for solver in results.manifest.solvers if (case.key, solver) in results.plans]
        plans = {
            solver: plan_json.from_document(results.plans[case.key, solver]) for solver in solvers[:MOST_DRAWN_SOLVERS]
        }
        if plans and case.customers:
            instance = instance_json.from_document(case.drawing)
            name = _file_name(case.instance, case.problem, case.variant)
            title = f"{case.instance}, {layout.heading(case.problem, None, case.variant)}"
            if instance.points is not None:
                yield f"routes_{name}", f"{title}: each solver's best plan.", route_map.draw(instance, plans)
            yield f"timeline_{name}", f"{title}: who waits for whom.", timeline.draw(instance, plans)


def _save(folder: Path, name: str, caption: str, figure: Figure) -> _Picture:
    (folder / "plots").mkdir(exist_ok=True)
    png = folder / "plots" / f"{name}.png"
    figure.savefig(png)
    figure.set_layout_engine("none")  # it is laid out now, and that is most of the work
    figure.savefig(folder / "plots" / f"{name}.pdf", metadata={"CreationDate": None})
    return _Picture(caption, base64.b64encode(png.read_bytes()).decode())


def _troubles(results: Results) -> grid.Table | None:
    rows = results.planned
    troubled = rows[~rows["status"].isin(SOLVED) | (rows["flags"] != "")]
    worst_first = troubled.sort_values("status", key=lambda each: ~each.isin(["error", "invalid"]), kind="stable")
    names = ["instance", "problem", "variant", "solver", "seed", "status", "flags", "message"]
    if not results.manifest.varied:
        names.remove("variant")
    shown = worst_first[names].head(MOST_TROUBLES).to_numpy().tolist()
    title = f"{len(shown)} of {len(troubled)} runs that failed or were flagged"
    return grid.plain(title, [name.capitalize() for name in names], shown, len(names)) if shown else None
