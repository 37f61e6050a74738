"""Instances and labels, for a learned solver."""

from collections.abc import Mapping
from pathlib import Path

from harness.api.files import warn


def generate(
    out: str | Path,
    nodes: int,
    count: int,
    *,
    distribution: str = "uniform",
    seed: int | None = None,
    problem: str | None = None,
    rules: Mapping[str, object] | None = None,
) -> int:
    """Draw random instances into a file, as `harness generate` does.

    Parameters
    ----------
    out
        The .npz file to write.
    nodes
        Of each instance, with the depot.
    count
        How many instances.
    distribution
        `uniform`, `single-center`, `double-center` or `clustered`.
    seed
        To draw the same instances again. By default a fresh one is taken.
    problem
        A preset of rules.
    rules
        Single rules, which are applied after the preset.

    Returns
    -------
    int
        The seed.

    Raises
    ------
    InputError
        If a setting is wrong, or `out` is there already and is no such file.

    Examples
    --------
    >>> import harness
    >>> harness.generate("few.npz", nodes=6, count=3, seed=1)
    1
    >>> len(harness.load("few.npz::few-3").customers)
    5
    """
    from harness.sets import generating

    seed, sample = generating.write(Path(out), distribution, nodes, count, seed, problem, rules or {})
    warn(sample.notes)
    return seed


def export(folder: str | Path, out: str | Path) -> int:
    """Write the best plan of each case as NumPy arrays, as `harness export` does. docs/learning.md has their layout.

    Parameters
    ----------
    folder
        A run folder.
    out
        The .npz file to write.

    Returns
    -------
    int
        How many plans it has.

    Raises
    ------
    InputError
        If the folder has no plan, or `out` is there already and is no such file.
    """
    from harness.report import training_data

    said: list[str] = []
    count, _ = training_data.export(Path(folder), Path(out), said.append)
    warn(said)
    return count
