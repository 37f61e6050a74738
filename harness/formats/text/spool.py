"""Keeps large values in a nameless temporary file, so that memory does not grow with their number."""

import os
import pickle
import tempfile
import weakref
from dataclasses import dataclass
from typing import Generic, TypeVar

from harness.formats.text.files import no_temporary_room

T = TypeVar("T")


class Spool:
    def __init__(self) -> None:
        self.file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (open as long as a value refers to it)
        weakref.finalize(self, self.file.close)

    def put(self, value: T) -> "Spooled[T]":
        start = self.file.tell()
        left = memoryview(pickle.dumps(value))
        try:
            while left:
                left = left[self.file.write(left) :]
        except OSError as error:
            raise no_temporary_room(error.errno) from None
        return Spooled(self, start, self.file.tell() - start)


@dataclass(frozen=True)
class Spooled(Generic[T]):
    spool: Spool
    start: int
    size: int

    def pickled(self) -> bytes:
        return os.pread(self.spool.file.fileno(), self.size, self.start)

    def get(self) -> T:
        value: T = pickle.loads(self.pickled())
        return value
