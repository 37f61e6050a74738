"""Writes a file of random instances."""

import secrets
from collections.abc import Mapping
from pathlib import Path

from harness.formats import outputs
from harness.formats.native import instance_arrays, npz
from harness.model import Instance, Node
from harness.sets import distributions, loading


def write(
    out: Path,
    distribution: str,
    nodes: int,
    count: int,
    seed: int | None,
    problem: str | None,
    rules: Mapping[str, object],
) -> tuple[int, Instance]:
    """Return the seed, and a small instance that has their rules and any notes on those."""
    npz.check_name(out)
    output = outputs.Output(out, outputs.arrays_of(instance_arrays.KIND))
    if seed is None:  # or a test set would be the beginning of a training set
        seed = secrets.randbelow(10**15)
    sample = loading.under(Instance([Node(0, 0), Node(1, 1)], distributions.RULES), problem, rules)
    coordinates = distributions.coordinates(distribution, nodes, count, seed)
    with output.opened() as file:
        instance_arrays.write(file, coordinates, sample.rules, f"{distribution}, seed {seed}")
    return seed, sample
