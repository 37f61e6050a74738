"""What a solver said and what was seen of it, on the way from its supervisor to the referee."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO

_HEAD = struct.Struct("dQ")  # a message's stamp and length
FIRST_OUTPUT_BYTES = 16_000
LAST_OUTPUT_BYTES = 48_000


@dataclass
class Observations:
    """A run from outside. With a `refusal`, or if it seemed `impossible`, the solver was never started."""

    refusal: str = ""
    impossible: bool = False
    failure: str = ""
    traceback: str = ""  # of a failure that came before its clock had started
    disk_error: int = 0  # the error number, if the temporary folder took no more. That is no fault of the solver's
    flags: dict[str, str] = field(default_factory=dict)
    is_resident: bool = False  # whether its process makes one run after another
    accelerator: str = ""  # that it has used, such as a GPU
    had_a_start: bool = False
    forgone: Sequence[str] = ()  # the rules that only allow more plans, and that the solver was not given
    output: str = ""  # what it printed
    runtime_s: float = 0.0
    cpu_s: float = 0.0
    peak_mb: float = 0.0
    batch_size: int = 1  # the instances that the solver had at once. The times are those of them all

    @property
    def is_taken(self) -> bool:
        """Whether the solver is to be started on it."""
        return not (self.refusal or self.impossible or self.failure or self.disk_error)

    def fail(self, message: str) -> None:
        self.failure = self.failure or message


class CappedOutput:
    """The beginning and the end of what a solver prints, however much that is."""

    def __init__(self) -> None:
        self._first = b""
        self._last = b""
        self._size = 0

    def add(self, data: bytes) -> None:
        room = FIRST_OUTPUT_BYTES - len(self._first)
        self._first += data[:room]
        self._last = (self._last + data[room:])[-LAST_OUTPUT_BYTES:]
        self._size += len(data)

    def as_text(self) -> str:
        left_out = self._size - len(self._first) - len(self._last)
        middle = f"\n[{left_out:,} bytes are left out here]\n" if left_out else ""
        return (self._first + middle.encode() + self._last).decode(errors="replace")


def last_words(output: str) -> str:
    """The end of what a solver printed itself, on one line. Python's report of a crash comes after that."""
    return " ".join(output.partition("Fatal Python error")[0][-300:].split())


def write(file: BinaryIO, stamp: float, message: bytes) -> None:
    file.write(_HEAD.pack(stamp, len(message)))
    file.write(message)


def read(file: BinaryIO) -> Iterator[tuple[float, bytes]]:
    file.seek(0)
    while len(head := file.read(_HEAD.size)) == _HEAD.size:
        stamp, length = _HEAD.unpack(head)
        yield stamp, file.read(length)
