"""`harness solve`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from harness.cli import terminal
from harness.cli.options import (
    Data,
    Encoding,
    InstanceArgument,
    Iterations,
    MemoryLimit,
    Problem,
    Rounding,
    Rule,
    TimeLimit,
    rules_of,
)

if TYPE_CHECKING:
    from harness.formats.annotations import Annotations
    from harness.model import Instance, Plan
    from harness.report.panel import Panel
    from harness.report.plan_page import WithoutDrones

_FORMS = ("", ".json", ".csv", ".xlsx", ".geojson", ".html", ".htm")


def solve(
    instance: InstanceArgument,
    solver: Annotated[str, Option(metavar="NAME", help="A name, file or program; options as lkh:k=10.")] = "anneal",
    problem: Problem = None,
    rule: Rule = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Annotated[int, Option(metavar="N", help="The solver's seed.")] = 1,
    memory_limit: MemoryLimit = None,
    start: Annotated[Path | None, Option(metavar="PLAN", help="A feasible plan to begin from.")] = None,
    debug: Annotated[
        bool, Option("--debug", help="Run it in this terminal: its output, tracebacks and breakpoints, and no kill.")
    ] = False,
    data: Data = None,
    encoding: Encoding = None,
    rounding: Rounding = None,
    out: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Write JSON, an .html page, a .csv or .xlsx timetable or .geojson. Repeatable."),
    ] = None,
    plot: Annotated[Path | None, Option(metavar="route.png", help="Draw the plan, as PNG, PDF or SVG.")] = None,
) -> None:
    """Solve one instance, and print the plan and its timetable."""
    from harness import api
    from harness.api.files import load_annotated
    from harness.model import InputError
    from harness.report import plan_files, timetable
    from harness.report.panel import Panel
    from harness.run_folder.outcome import FALSE_CLAIMS, SOLVED

    loaded, annotations = load_annotated(instance, problem, rules_of(rule), data, encoding, rounding)
    _check_targets(loaded, instance, out or [], plot)
    for note in loaded.notes:
        terminal.warn(note)
    result = api.solve(
        loaded,
        solver,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        memory_limit=memory_limit,
        start=start,
        debug=debug,
    )
    if result.status == "unsupported":
        raise InputError(f"unsupported: {solver} {result.message}")
    terminal.say(f"{loaded.name}, {solver}: {result.status}" + (f" ({result.message})" if result.message else ""))
    for line in result.log.splitlines():
        terminal.note(line)
    if result.metrics:
        terminal.say(", ".join(f"{name} {value:.12g}" for name, value in result.metrics.items()))
    if result.plan is not None:
        plan = result.plan
        bound = "" if result.bound is None else f", bound {result.bound:.9g}"
        terminal.say(
            f"{loaded.rules.objective} {result.objective:.9g}{bound}, Dcus {plan.dcus}, "
            f"found after {result.time_to_best_s:.2f} s"
        )
        _print_plan(plan)
        for table in timetable.shown(loaded, plan):
            terminal.show(table)
        panel = Panel(f"{loaded.name}, {solver}", loaded, plan)
        for target in out or ():
            _write(target, panel, annotations, partial(_without_drones, loaded, time_limit, iterations, memory_limit))
        if plot and loaded.points is None and not (plan.routes or plan.trips):
            terminal.warn("there is nothing to draw")
        elif plot:
            plan_files.write_picture(plot, plan_files.figure_of([panel], distance_unit=annotations.distance_unit))
    has_claimed_falsely = any(flag in FALSE_CLAIMS for flag in result.flags)
    raise Exit(int(result.status not in SOLVED or has_claimed_falsely))


def _print_plan(plan: "Plan") -> None:
    for number, route in enumerate(plan.routes):
        terminal.say(f"truck {number}: {' '.join(map(str, route.stops))}")
        for drone in sorted({sortie.drone for sortie in route.sorties}):
            own = (each for each in route.sorties if each.drone == drone)
            paths = (">".join(map(str, route._path(each))) for each in own)
            terminal.say(f"  drone {drone}: {' '.join(paths)}")
    for drone in sorted({trip.drone for trip in plan.trips}):
        paths = (">".join(map(str, trip._path)) for trip in plan.trips if trip.drone == drone)
        terminal.say(f"depot drone {drone}: {' '.join(paths)}")


def _check_targets(instance: "Instance", source: str, out: list[Path], plot: Path | None) -> None:
    """Before the search, so that none is wasted."""
    from harness.model import InputError
    from harness.report import plan_files

    if plot and plot.suffix.lower() not in plan_files.PICTURES:
        raise InputError(f"--plot is {plot}; it must end in {', '.join(plan_files.PICTURES)}")
    for target in filter(None, (*out, plot)):
        if target.suffix.lower() == ".geojson" and (not instance.geographic or instance.points is None):
            raise InputError(f"--out is {target}, but GeoJSON needs an instance with lat and lon")
        plan_files.refuse_to_overwrite(target, source)
        target.parent.mkdir(parents=True, exist_ok=True)
    for target in out:
        if target.suffix.lower() not in _FORMS:
            forms = "--out writes .json, .html, .csv, .xlsx and .geojson, and --plot draws pictures"
            terminal.warn(f"{target} will hold JSON; {forms}")


def _write(
    path: Path, panel: "Panel", annotations: "Annotations", without_drones: Callable[[], "WithoutDrones | None"]
) -> None:
    from harness import api
    from harness.formats.files import write_bytes, write_text
    from harness.report import geojson, plan_files, timetable

    ending = path.suffix.lower()
    if ending in plan_files.PAGES:
        from harness.report import plan_page

        write_text(path, plan_page.as_text(panel.title, [panel], annotations, without_drones()))
    elif ending == ".xlsx":
        from harness.report import plan_workbook

        write_bytes(path, plan_workbook.as_bytes(panel, annotations))
    elif ending == ".csv":
        write_text(path, timetable.as_csv(panel.instance, panel.plan))
    elif ending == ".geojson":
        write_text(path, geojson.as_text(panel.instance, panel.plan))
    else:
        api.save(panel.plan, path)


def _without_drones(
    instance: "Instance", time_limit: str | None, iterations: int | None, memory_limit: str | None
) -> "WithoutDrones | None":
    """Search for a plan without drones, with the budget that a study gives its baseline."""
    from harness import api
    from harness.report.plan_page import WithoutDrones
    from harness.run_folder import variants
    from harness.run_folder.manifest import BASELINE_ITERATIONS
    from harness.run_folder.outcome import SOLVED

    if not instance.rules._has_drones:
        return None
    _, grounded = variants.drone_free(instance, variants.Variant("", {}))
    solver = variants.drone_free_solver(grounded.rules)
    terminal.note(f"Solving without drones too, with {solver}, to show what they save.")
    count = BASELINE_ITERATIONS if iterations else None
    result = api.solve(grounded, solver, time_limit=time_limit, iterations=count, memory_limit=memory_limit)
    return WithoutDrones(solver, result.objective if result.status in SOLVED else None)
