"""`instances.jsonl`: a run folder's copy of its instances, so that any of its plans can be drawn later.

A line has one instance's data. Its rules are in the manifest, as one instance may be run under several.
"""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from harness.formats import instance_json
from harness.formats.files import json_line
from harness.model import Instance
from harness.run_folder.manifest import Case

NAME = "instances.jsonl"
MOST_BYTES = 50_000_000  # an instance with matrices is kept only while the file stays about this small

_BYTES_OF_AN_ENTRY = 18  # of a matrix, with all its digits
_DATA = b',"data":'  # what comes before this in a line says which instance it is


class _Key(NamedTuple):
    set: str
    instance: str
    data_hash: str

    @classmethod
    def of(cls, case: Case) -> "_Key":
        return cls(case.set, case.instance, case.data_hash)


class KeptInstances:
    """Reads an instance only when it is asked for."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        self._starts = {key: start for key, start, _ in _lines(self._path)}

    def get(self, case: Case) -> Instance | None:
        """The instance under the case's rules, or None if the folder has no whole copy of it."""
        try:
            instance = instance_json.from_document(case.drawing or self._document(case))
        except (ValueError, KeyError):
            return None
        return replace(instance, rules=case.parsed_rules())

    def _document(self, case: Case) -> object:
        start = self._starts[_Key.of(case)]
        with self._path.open("rb") as file:
            file.seek(start)
            return json.loads(file.readline())["data"]


def keep(folder: Path, cases: Iterable[Case], instance_of: Callable[[Case], Instance]) -> None:
    """Add the instances that the folder lacks, the smallest first. A last line that a crash has torn is dropped."""
    path = folder / NAME
    held = set()
    size = 0
    for key, start, line in _lines(path):
        held.add(key)
        size = start + len(line)
    try:
        with path.open("ab") as file:
            file.truncate(size)
            for case in sorted(cases, key=lambda case: case.customers):
                if (key := _Key.of(case)) not in held:
                    held.add(key)
                    size += file.write(_line(key, instance_of(case), room=MOST_BYTES - size))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None  # a failed write names no file


def join(folders: Iterable[Path], out: Path) -> None:
    """Give `out` each instance that one of the folders has."""
    held = set()
    with (out / NAME).open("wb") as file:
        for folder in folders:
            for key, _, line in _lines(folder / NAME):
                if key not in held:
                    held.add(key)
                    file.write(line)


def _line(key: _Key, instance: Instance, room: int) -> bytes:
    """It is empty if the instance's matrices need more room than there is."""
    entries = len(instance.matrices) * len(instance.nodes) ** 2
    if entries and entries * _BYTES_OF_AN_ENTRY > room:
        return b""
    return json_line(key._asdict() | {"data": instance_json.to_document(instance)}).encode()


def _lines(path: Path) -> Iterator[tuple[_Key, int, bytes]]:
    """Each whole line, with its key and the place where it starts. A resume writes a damaged one again."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        start = 0
        for line in file:
            try:
                key = _Key(**json.loads(line.partition(_DATA)[0] + b"}"))
            except (ValueError, TypeError):
                key = None
            if key and line.endswith(b"\n"):
                yield key, start, line
            start += len(line)
