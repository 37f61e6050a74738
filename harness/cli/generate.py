"""`harness generate`."""

import secrets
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
    from harness.formats import outputs
    from harness.formats.native import instance_arrays, npz
    from harness.model import Instance, Node, fingerprints
    from harness.sets import distributions, loading

    npz.check_name(out)
    output = outputs.Output(out, outputs.arrays_of(instance_arrays.KIND))
    if seed is None:  # or a test set would be the beginning of a training set
        seed = secrets.randbelow(10**15)
    sample = loading.under(Instance([Node(0, 0), Node(1, 1)], distributions.RULES), problem, rules_of(rule))
    for note in sample.notes:
        terminal.warn(note)
    coordinates = distributions.coordinates(distribution, nodes, count, seed)
    with output.opened() as file:
        instance_arrays.write(file, coordinates, sample.rules, f"{distribution}, seed {seed}")
    rules = fingerprints.rules_text(sample.rules)
    terminal.say(f"{out} has {count:,} instances of {nodes:,} nodes, under plain FSTSP{rules and ' with '}{rules}")
    terminal.say(f"They were drawn with --seed {seed}")
