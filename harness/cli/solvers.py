"""`harness solvers`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from harness.cli import terminal

if TYPE_CHECKING:
    from harness.markup.grid import Table
    from harness.protocol import Solver


def solvers(
    markdown: Annotated[bool, Option("--markdown", help="Print only the table, as Markdown.")] = False,
) -> None:
    """List the solvers, the rules that each supports, and their options."""
    from harness.markup import typeset
    from harness.model import InputError
    from harness.model.rules import ALLOWANCES
    from harness.report import origins
    from harness.runner.changes.identity import record_of
    from harness.runner.loading import abilities, registry
    from harness.runner.loading.options import options_of

    built = {}
    lines = []
    for name in registry.installed():
        spec = registry.SolverSpec(name, name)
        try:
            built[name] = solver = spec.build()
        except InputError as error:
            lines.append(f"{name}: NOT AVAILABLE: {error}")
            continue
        lines.append(f"{name}: {(type(solver).__doc__ or '').strip().partition(chr(10))[0]}")
        lines += [f"  {origin.in_words()}" for origin in origins.of([record_of(spec)])]
        options = options_of(type(solver))
        if options:
            lines.append(
                "  options: "
                + " ".join(f"{key}={'' if each.default is None else each.default}" for key, each in options.items())
            )
        reason = abilities.unavailable(solver)
        if reason:
            lines.append(f"  NOT AVAILABLE: {reason}")
    if markdown:
        print(typeset.markdown(_table(built)), end="")
        return
    terminal.show(_table(built))
    terminal.say(f"A search that lacks one of {', '.join(ALLOWANCES)} runs without it. A prover declines.")
    terminal.say()
    for line in lines:
        terminal.say(line)


def _table(built: "dict[str, Solver]") -> "Table":
    from harness.markup import grid
    from harness.model import FEATURES
    from harness.model.instance import MAX_NODES
    from harness.runner.loading.abilities import supported

    rows = [[name, *("yes" if name in supported(each) else "no" for each in built.values())] for name in FEATURES]
    rows.append(["most nodes", *(str(getattr(each, "max_nodes", MAX_NODES)) for each in built.values())])
    return grid.plain("Rules that each solver supports", ("Rule", *built), rows)
