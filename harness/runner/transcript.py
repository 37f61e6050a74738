"""What a solver said and what was seen of it, on the way from its supervisor to the referee."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

_HEAD = struct.Struct("dQ")  # a message's stamp and length


@dataclass
class Sightings:
    """A run from outside. With a `refusal`, or if it seemed `impossible`, the solver was never started."""

    refusal: str = ""
    impossible: bool = False
    failure: str = ""
    disk_error: int = 0  # the error number, if the temporary folder took no more. That is no fault of the solver's
    flags: dict[str, str] = field(default_factory=dict)
    last_output: str = ""
    runtime_s: float = 0.0
    cpu_s: float = 0.0
    peak_mb: float = 0.0

    def fail(self, message: str) -> None:
        self.failure = self.failure or message


def write(file: BinaryIO, stamp: float, message: bytes) -> None:
    file.write(_HEAD.pack(stamp, len(message)))
    file.write(message)


def read(file: BinaryIO) -> Iterator[tuple[float, bytes]]:
    file.seek(0)
    while len(head := file.read(_HEAD.size)) == _HEAD.size:
        stamp, length = _HEAD.unpack(head)
        yield stamp, file.read(length)
