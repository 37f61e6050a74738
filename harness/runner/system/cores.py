"""How many cores there are for runs, and a core of its own for each. Only Linux can pin."""

import contextlib
import math
import os
import random
import socket
import sys
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self

import psutil

from harness.runner.system import processes

_LOOK_EVERY_S = 0.09


def count() -> int:
    """The physical cores that this process may use. Two runs on one core's two threads slow each other."""
    visible = len(_threads_by_core()) or psutil.cpu_count(logical=False) or 1
    return max(1, int(min(visible, quota())))


def quota(root: Path = Path("/")) -> float:
    """The cores' worth of CPU time that a container or a batch system allows: the least of its control groups."""
    least = math.inf
    for group in _control_groups(root, "cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with contextlib.suppress(OSError, ValueError):  # "max" is no quota, and so is -1
                allowed, period = map(int, " ".join((group / name).read_text() for name in names).split())
                least = min(least, allowed / period) if allowed > 0 else least
    return least


def memory_quota(root: Path = Path("/")) -> float:
    """The bytes of memory that a container or a batch system allows."""
    least = math.inf
    for group in _control_groups(root, "memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            with contextlib.suppress(OSError, ValueError):  # "max" is no quota
                least = min(least, int((group / name).read_text()))
    return least


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    with contextlib.suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(name.lstrip("/"))
                mounts = {controllers, controller} if controllers else {""}
                yield from (root / "sys/fs/cgroup" / mount / each for mount in mounts for each in (own, *own.parents))


class _Look(NamedTuple):
    """The clocks at one moment."""

    time: float
    worked: float  # the CPU time of the run's processes
    idle: dict[int, float]  # for each hardware thread, the time that it has been idle


class Lease:
    """Pins this process to a core that no other run holds. With `waits`, it first waits until there is one.

    Runs in other containers cannot be seen to hold a core. So a run starts where the kernel has put it, and moves
    if it finds its core shared and another idle.
    """

    def __init__(self, *, waits: bool = False) -> None:
        self._cores = _threads_by_core()
        self._waits = waits
        self._core: int | None = None
        self._holds: dict[str, socket.socket] = {}
        self._last_look: _Look | None = None

    def __enter__(self) -> Self:
        if self._cores:
            allowed = quota() if self._waits else math.inf
            while allowed < len(self._cores) and not any(self._hold("share", n) for n in range(max(1, int(allowed)))):
                time.sleep(0.02)
            here = processes.present_cpu()
            cores = sorted(self._cores, key=lambda core: here not in self._cores[core])
            while not any(self._move([0], core) for core in cores) and self._waits:
                time.sleep(0.02)
        return self

    def __exit__(self, *_: object) -> None:
        self.release()
        if self._core is not None and sys.platform == "linux":  # so that the next lease has the same choice
            with contextlib.suppress(OSError):
                os.sched_setaffinity(0, {cpu for threads in self._cores.values() for cpu in threads})

    def release(self) -> None:
        """A forked child must, or it would keep the core held after a move."""
        while self._holds:
            self._holds.popitem()[1].close()

    def take_in(self, pids: list[int]) -> None:
        """Pin processes to its core that were started before it."""
        if self._core is not None:
            self._pin(pids, self._core)

    def avoid_crowding(self, pids: list[int]) -> None:
        """Call now and then with the run's processes."""
        now = time.monotonic()
        if self._core is None or (self._last_look and now - self._last_look.time < _LOOK_EVERY_S):
            return
        before = self._last_look
        self._last_look = look = _Look(now, processes.cpu_time(pids), _idle_times())
        if before is None:
            return
        elapsed = now - before.time
        shares = {
            core: min(look.idle.get(each, 0) - before.idle.get(each, 0) for each in threads) / elapsed
            for core, threads in self._cores.items()
        }
        is_crowded = (look.worked - before.worked) / elapsed < 0.75 and shares[self._core] < 0.1
        if is_crowded and random.SystemRandom().random() < 0.6:  # or both runs would move together
            for core, share in shares.items():
                if share > 0.7 and self._move([os.getpid(), *pids], core):
                    return

    def _move(self, pids: list[int], core: int) -> bool:
        if not self._hold("core", core):
            return False
        self._core = core
        self._pin(pids, core)
        return True

    def _pin(self, pids: list[int], core: int) -> None:
        for pid in pids:
            with contextlib.suppress(OSError, psutil.Error):
                for thread in [each.id for each in psutil.Process(pid).threads()] if pid else [0]:
                    if sys.platform == "linux":
                        os.sched_setaffinity(thread, {self._cores[core][0]})

    def _hold(self, kind: str, number: int) -> bool:
        hold = socket.socket(socket.AF_UNIX)
        try:
            hold.bind(f"\0harness-{kind}-{number}")  # an abstract name: no file, and gone with its holder
        except OSError:
            hold.close()
            return False
        if kind in self._holds:
            self._holds[kind].close()
        self._holds[kind] = hold
        return True


def _threads_by_core() -> dict[int, list[int]]:
    """The hardware threads that this process may use, by the lowest number of their core."""
    found: dict[int, list[int]] = {}
    if sys.platform == "linux":
        for cpu in sorted(os.sched_getaffinity(0)):
            found.setdefault(_core_of(cpu), []).append(cpu)
    return found


@cache
def _core_of(cpu: int) -> int:
    try:
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list").read_text()
    except OSError:
        return cpu
    return int(siblings.replace("-", ",").split(",")[0])


def _idle_times() -> dict[int, float]:
    try:
        rows = [line.split() for line in Path("/proc/stat").read_text().splitlines()[1:] if line.startswith("cpu")]
    except OSError:
        return {}
    return {int(row[0][3:]): (int(row[4]) + int(row[5])) / os.sysconf("SC_CLK_TCK") for row in rows}
