"""NumPy's .npz files, read without trusting them. Nothing is ever unpickled."""

import contextlib
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from harness.formats.reading import NotAnInstance
from harness.model import InputError

FORMAT = 1
MOST_BYTES = 4 * 10**9  # of the arrays of one file, unpacked

Arrays = Mapping[str, NDArray[Any]]

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, TokenError, RuntimeError, MemoryError, OSError)


def names_in(path: Path) -> list[str]:
    """The names of its arrays. There are none if it is no archive of NumPy's."""
    try:
        with zipfile.ZipFile(path) as archive:
            return [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
    except _DAMAGE:
        return []


def check_name(path: Path) -> None:
    """Refuse to write under a name that would not be read back as such a file."""
    if path.suffix.lower() != ".npz":
        raise InputError(f"--out is {path}; it must end in .npz")


@dataclass(frozen=True)
class InPieces:
    """An array of floats that is too large to hold. Its pieces follow each other along the first axis."""

    shape: tuple[int, ...]
    pieces: Iterable[NDArray[np.float64]]


def write(file: BinaryIO, kind: str, contents: Mapping[str, NDArray[Any] | InPieces]) -> None:
    """Write the arrays, with the `format` and the `kind` that tell the file from others."""
    named = {"format": np.array(FORMAT), "kind": np.array(kind), **contents}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, array in named.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                if not isinstance(array, InPieces):
                    np.lib.format.write_array(member, array, allow_pickle=False)
                    continue
                header = {"descr": "<f8", "fortran_order": False, "shape": array.shape}
                np.lib.format.write_array_header_1_0(member, header)
                for piece in array.pieces:
                    member.write(piece.astype("<f8").tobytes())


def kind_of(path: Path) -> str:
    """What one of our own files holds. It is empty for any other file."""
    try:
        return str(arrays(path, ("kind",)).get("kind", ""))
    except InputError:
        return ""


def length_of(path: Path, name: str) -> int:
    """The rows of an array, from its header alone. It is 0 if that cannot be read."""
    with (
        contextlib.suppress(*_DAMAGE, KeyError, IndexError),
        zipfile.ZipFile(path) as archive,
        archive.open(f"{name}.npy") as file,
    ):
        np.lib.format.read_magic(file)
        return int(np.lib.format.read_array_header_1_0(file)[0][0])
    return 0


def read(path: Path, kind: str, names: tuple[str, ...]) -> Arrays:
    """Read the named arrays from one of our own files of this kind."""
    found = arrays(path, ("format", "kind", *names))
    if not {"format", "kind"} <= found.keys():
        held = ", ".join(names_in(path))[:80]
        advice = "keep only that of the coordinates, or see docs/learning.md for our layout"
        raise NotAnInstance(f"{path}: it was not written by `harness generate`, and has the arrays {held}; {advice}")
    if found["format"].shape or found["format"].dtype.kind not in "iu" or found["format"] != FORMAT:
        raise InputError(f"{path}: its format is {str(found['format'])[:40]}; this release reads format {FORMAT}")
    if str(found["kind"]) != kind:
        raise NotAnInstance(f"{path}: this file holds {str(found['kind'])[:40]}, and not {kind}")
    for name in names:
        if name not in found:
            raise InputError(f"{path}: it has no array {name}")
    return found


def arrays(path: Path, names: tuple[str, ...]) -> Arrays:
    """Those of the named arrays that the file has."""
    found = {}
    try:
        with zipfile.ZipFile(path) as archive:
            members = [each for each in archive.infolist() if each.filename.removesuffix(".npy") in names]
            if sum(each.file_size for each in members) > MOST_BYTES:
                raise ValueError(f"it holds over {MOST_BYTES / 1e9:.0f} GB")
            for member in members:
                with archive.open(member) as file:
                    found[member.filename.removesuffix(".npy")] = np.lib.format.read_array(file, allow_pickle=False)
                    file.read(1)  # the checksum is tested at the end
    except _DAMAGE as error:
        if "allow_pickle" in str(error):
            raise InputError(
                f"{path}: it holds pickled objects, which are never read, as they could run code"
            ) from None
        raise InputError(f"{path}: this is not a whole .npz file ({error})") from None
    return found
