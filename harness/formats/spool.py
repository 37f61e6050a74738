"""Keeps large values in a nameless temporary file, so that memory does not grow with their number."""

import os
import pickle
import tempfile
import weakref
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


class Spool:
    def __init__(self) -> None:
        self.file = tempfile.TemporaryFile()  # noqa: SIM115 (open as long as a value refers to it)
        weakref.finalize(self, self.file.close)

    def put(self, value: T) -> "Spooled[T]":
        start = self.file.tell()
        pickle.dump(value, self.file)
        self.file.flush()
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
