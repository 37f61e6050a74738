"""The memory that a run uses, with all its processes."""

import contextlib
import time

import psutil

from harness.runner.system import processes

_SHARE = 0.02  # of the time, that reading the processes' page tables may take


class PeakMemory:
    """The most seen so far, in `bytes`. A page that several of the processes share counts once."""

    def __init__(self) -> None:
        self.bytes = 0
        self._next_close_look = 0.0

    def look(self, pids: list[int]) -> None:
        """Resident sizes are quick to read, but each includes the shared pages. So their sum is only a ceiling."""
        sizes = [_resident(pid) for pid in pids]
        self.bytes = max([self.bytes, *sizes])
        if sum(sizes) > self.bytes and time.monotonic() >= self._next_close_look:
            started = time.process_time()
            self.bytes = max(self.bytes, sum(_proportional(pid) for pid in pids))
            self._next_close_look = time.monotonic() + (time.process_time() - started) / _SHARE


def in_use(pid: int) -> int:
    """The bytes that a process and its descendants have now."""
    peak = PeakMemory()
    peak.look([pid, *processes.descendants(pid)])
    return peak.bytes


def _resident(pid: int) -> int:
    with contextlib.suppress(psutil.Error):
        return int(psutil.Process(pid).memory_info().rss)
    return 0


def _proportional(pid: int) -> int:
    """Its own pages, and its part of each shared one. macOS tells only the former."""
    with contextlib.suppress(psutil.Error):
        sizes = psutil.Process(pid).memory_full_info()
        return int(getattr(sizes, "pss", sizes.uss))
    return 0
