"""`harness solve`."""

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
    from harness.model import Instance, Plan

_PLOT_TYPES = (".png", ".pdf", ".svg")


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
        Option(metavar="FILE", help="Write the plan as JSON, a .csv timetable or .geojson. Repeatable."),
    ] = None,
    plot: Annotated[Path | None, Option(metavar="route.png", help="Draw the plan, as PNG, PDF or SVG.")] = None,
) -> None:
    """Solve one instance, and print the plan and its timetable."""
    from harness import api
    from harness.model import InputError
    from harness.report import timetable
    from harness.runner.job import FALSE_CLAIMS, SOLVED

    loaded = api.load(instance, problem, rules_of(rule), data=data, encoding=encoding, rounding=rounding)
    if plot and plot.suffix.lower() not in _PLOT_TYPES:
        raise InputError(f"--plot is {plot}; it must end in {', '.join(_PLOT_TYPES)}")
    for target in filter(None, (*(out or ()), plot)):
        if target.suffix.lower() == ".geojson" and (not loaded.geographic or loaded.points is None):
            raise InputError(f"--out is {target}, but GeoJSON needs an instance with lat and lon")
        if target.is_dir() or target.resolve() == Path(instance).resolve():
            raise InputError(f"{target} is a folder or the instance itself; name another file")
        target.parent.mkdir(parents=True, exist_ok=True)
    for target in out or ():
        if target.suffix.lower() not in ("", ".json", ".csv", ".geojson"):
            terminal.warn(f"{target} will hold JSON; --out writes .json, .csv and .geojson, and --plot draws pictures")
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
        for target in out or ():
            _write(loaded, plan, target)
        if plot and loaded.points is None and not plan.routes:
            terminal.warn("there is nothing to draw")
        elif plot:
            api.plot(loaded, plan, title=f"{loaded.name}, {solver}").savefig(plot)
    has_claimed_falsely = any(flag in FALSE_CLAIMS for flag in result.flags)
    raise Exit(int(result.status not in SOLVED or has_claimed_falsely))


def _print_plan(plan: "Plan") -> None:
    for number, route in enumerate(plan.routes):
        terminal.say(f"truck {number}: {' '.join(map(str, route.stops))}")
        for drone in sorted({sortie.drone for sortie in route.sorties}):
            own = (each for each in route.sorties if each.drone == drone)
            paths = (">".join(map(str, route._path(each))) for each in own)
            terminal.say(f"  drone {drone}: {' '.join(paths)}")


def _write(instance: "Instance", plan: "Plan", path: Path) -> None:
    from harness import api
    from harness.formats.files import write_text
    from harness.report import geojson, timetable

    if writer := {".csv": timetable.as_csv, ".geojson": geojson.as_text}.get(path.suffix.lower()):
        write_text(path, writer(instance, plan))
    else:
        api.save(plan, path)
