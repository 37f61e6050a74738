"""`harness generate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from harness.cli import terminal
from harness.cli.options import Problem, Rule, rules_of


def generate(
    nodes: Annotated[int, Option(metavar="N", help="Of each instance, with the depot.")],
    count: Annotated[int, Option(metavar="N", help="How many instances.")],
    out: Annotated[Path, Option(metavar="FILE.npz", help="The file to write.")],
    distribution: Annotated[
        str, Option(metavar="NAME", help="uniform, single-center, double-center or clustered.")
    ] = "uniform",
    seed: Annotated[
        int | None, Option(metavar="N", help="To draw the same instances again. [default: a fresh one]")
    ] = None,
    problem: Problem = None,
    rule: Rule = None,
) -> None:
    """Draw random instances, to train or test a learned solver."""
    from harness.model import fingerprints
    from harness.sets import generating

    seed, sample = generating.write(out, distribution, nodes, count, seed, problem, rules_of(rule))
    for note in sample.notes:
        terminal.warn(note)
    rules = fingerprints.rules_text(sample.rules)
    terminal.say(f"{out} has {count:,} instances of {nodes:,} nodes, under plain FSTSP{rules and ' with '}{rules}")
    terminal.say(f"They were drawn with --seed {seed}")
