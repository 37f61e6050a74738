"""What a program prints, line by line."""

import os
import select
import subprocess
import threading
from collections import deque

from harness.runner.system.processes import MAX_LINE_BYTES, ProgramError

_PIPE_BYTES = 1 << 20  # the most that a pipe holds


class Output:
    """A line may end in a carriage return. A helper that the program leaves behind is not waited for."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdout is not None
        self._pipe = process.stdout.fileno()
        self._lines: deque[bytes] = deque()
        self._unfinished = bytearray()
        self._has_more = True
        self._ended, announce = os.pipe()

        def wait() -> None:
            process.wait()
            os.close(announce)

        threading.Thread(target=wait, daemon=True).start()

    @property
    def is_over(self) -> bool:
        """Whether its last line has been taken."""
        return not (self._has_more or self._lines)

    def next_line(self, seconds: float | None) -> str | None:
        """Wait at most so long for a line that is not blank."""
        if self._has_more and not self._lines:
            self._read(seconds)
        return self._lines.popleft().decode(errors="replace") if self._lines else None

    def all_so_far(self) -> list[str]:
        """Take all that it has printed, with the line that it has not finished."""
        if self._has_more:
            self._read(0)
        self._finish_the_line()
        lines = [line.decode(errors="replace") for line in self._lines]
        self._lines.clear()
        return lines

    def _read(self, seconds: float | None) -> None:
        ready = select.select([self._pipe, self._ended], [], [], seconds)[0]
        if not ready:
            return
        data = os.read(self._pipe, _PIPE_BYTES) if select.select([self._pipe], [], [], 0)[0] else b""
        self._unfinished += data
        if b"\n" in data or b"\r" in data:
            *lines, self._unfinished = self._unfinished.replace(b"\r", b"\n").split(b"\n")
            self._lines.extend(bytes(line) for line in lines if line.strip())
        if len(self._unfinished) > MAX_LINE_BYTES:
            raise ProgramError(f"it printed over {MAX_LINE_BYTES / 1e6:.0f} MB in one line")
        if self._ended in ready or not data:  # one read takes all that the program left in the pipe
            self._has_more = False
            self._finish_the_line()
            os.close(self._ended)

    def _finish_the_line(self) -> None:
        if self._unfinished.strip():
            self._lines.append(bytes(self._unfinished))
        self._unfinished = bytearray()
