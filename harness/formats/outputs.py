"""The guard that each file passes which a command is told to write.

An output replaces only an earlier output of its own kind, and never a file that the same command reads. So a slip in
`--out` cannot cost anyone an instance, a table or a workbook, whether this command reads that file or not.
"""

import contextlib
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from harness.formats.native import npz
from harness.formats.tables import matrix_files
from harness.formats.text.files import replacing
from harness.formats.text.source import read_bytes
from harness.model import InputError

_HEAD = 200_000  # bytes of a file that show its kind


class Kind(NamedTuple):
    """One kind of output."""

    name: str
    recognises: Callable[[Path], bool]


def beginning_with(name: str, pattern: bytes) -> Kind:
    return Kind(name, lambda path: re.match(pattern, read_bytes(path, _HEAD), re.DOTALL) is not None)


def table_with(name: str, columns: Sequence[str]) -> Kind:
    """A CSV file whose header has these columns."""

    def recognises(path: Path) -> bool:
        header = read_bytes(path, _HEAD).partition(b"\n")[0].strip().split(b",")
        return {column.encode() for column in columns} <= set(header)

    return Kind(name, recognises)


def arrays_of(kind: str) -> Kind:
    return Kind(f"file of {kind}", lambda path: npz.kind_of(path) == kind)


def _is_a_picture(path: Path) -> bool:
    """Matplotlib signs what it draws."""
    return re.search(rb"Software\0Matplotlib|/Producer \(Matplotlib|<dc:title>Matplotlib", read_bytes(path)) is not None


def _is_a_timetable(path: Path) -> bool:
    with contextlib.suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as archive:
        sheets = re.findall(rb'<sheet [^>]*?name="([^"]*)"', archive.read("xl/workbook.xml"))
        has_been_edited = b"lastModifiedBy" in archive.read("docProps/core.xml")  # a spreadsheet program notes that
        return sheets == [b"Timetable"] and not has_been_edited
    return False


PLAN = beginning_with("plan", rb'\{"format":\d+,"routes":')
GEOJSON = beginning_with(
    "plan as GeoJSON", rb'\{"type": "FeatureCollection", "features": .{0,300}"properties": \{"node": 0'
)
PAGE = beginning_with("page", rb'\s*<!doctype html>.*classList\.add\("scripted"\)')
PICTURE = Kind("picture", _is_a_picture)
WORKBOOK = Kind("timetable", _is_a_timetable)


class Output:
    """A file that may be written. Make it before the work begins, so that a refusal wastes none.

    Parameters
    ----------
    path
        As the user has named it.
    kind
        What it will hold.
    others
        The files that the command reads, and its other outputs.
    """

    def __init__(self, path: Path, kind: Kind, others: Sequence[str | Path | None] = ()) -> None:
        self.path = path
        self._is_a_stream = _is_a_stream(path)
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        if not self._is_a_stream:
            self._refuse_to_lose_anything(kind, [Path(each) for each in others if each])
            path.parent.mkdir(parents=True, exist_ok=True)

    def write(self, content: str | bytes) -> None:
        with self.opened() as file:
            file.write(content if isinstance(content, bytes) else content.encode(errors="replace"))

    @contextlib.contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        """The old file stays as it is until the new one is whole."""
        if self._is_a_stream:
            with self.path.open("ab") as stream:
                yield stream
        else:
            with replacing(self.path) as file:
                yield file

    def _refuse_to_lose_anything(self, kind: Kind, others: list[Path]) -> None:
        path = self.path
        if any(_is_the_same(path, other) for other in others):
            raise InputError(f"{path} is also an input or another output of this command; name another file")
        table = matrix_files.table_of(path)
        if table and any(each.stem == table for each in path.parent.glob("*")):
            raise InputError(f"{path} is the name of a matrix of the table {table}; name another file")
        if path.is_file() and path.stat().st_size and not kind.recognises(path):
            raise InputError(f"{path} is there already, and is no {kind.name} of ours; name another file, or remove it")


def _is_the_same(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def _is_a_stream(path: Path) -> bool:
    """Such as a pipe, or /dev/stdout wherever that leads."""
    is_a_descriptor = re.fullmatch(r"/dev/(stdout|stderr|fd/\d+)", str(path)) is not None
    return is_a_descriptor or (path.exists() and not path.is_file())
