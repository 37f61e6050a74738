"""Many instances of one size, as the coordinates in an .npz file. `harness generate` writes these."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from harness.formats.native import npz
from harness.formats.reading import NotAnInstance, Reading
from harness.model import InputError, Instance, Node, Rules, fingerprints

KIND = "instances"


def write(file: BinaryIO, coordinates: NDArray[np.float64] | npz.InPieces, rules: Rules, origin: str) -> None:
    """`coordinates` are by instance, node and axis. `origin` says in words how they were drawn."""
    text = fingerprints.rules_text(rules)
    npz.write(file, KIND, {"coordinates": coordinates, "rules": np.array(text), "origin": np.array(origin)})


def read(path: Path, wanted: Callable[[str], bool], reading: Reading) -> Iterator[Instance]:
    """They are named after the file, with numbers from 1. Another program's file has one array, and no rules."""
    names = npz.names_in(path)
    is_bare = len(names) == 1
    key = names[0] if is_bare else "coordinates"
    reading.check_the_count(path, npz.length_of(path, key))
    arrays = npz.arrays(path, (key,)) if is_bare else npz.read(path, KIND, (key, "rules"))
    coordinates = arrays[key]
    if (
        coordinates.ndim != 3
        or coordinates.shape[2] != 2
        or not coordinates.size
        or coordinates.dtype.kind not in "fiu"
    ):
        found = f"{coordinates.dtype} of the shape {coordinates.shape}"
        kind = NotAnInstance if is_bare else InputError
        raise kind(f"{path}: its coordinates are {found}; they must be numbers, by instance, node and x or y")
    try:
        rules = fingerprints.rules_from_text(str(arrays.get("rules", "")))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for number, points in enumerate(coordinates, 1):
        if wanted(name := f"{path.stem}-{number}"):
            try:
                yield Instance([Node(x, y) for x, y in points.astype(float).tolist()], rules, name=name)
            except InputError as error:
                raise InputError(f"{path}, instance {number}: {error}") from None
