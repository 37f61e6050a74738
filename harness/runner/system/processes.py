"""What isolation needs from the operating system. Where a call is Linux's alone, others go without."""

import contextlib
import ctypes
import os
import signal
import sys
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import psutil

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36

MAX_LINE_BYTES = 50_000_000  # that a solver may send down a pipe
ONE_THREAD = dict.fromkeys(
    (f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")), "1"
) | {"VECLIB_MAXIMUM_THREADS": "1"}


class ProgramError(Exception):
    """A program has failed. Its own output says where, so this is shown without a traceback of ours."""


def solver_environment() -> dict[str, str]:
    """The same on every machine. Dask's nanny, for one, tunes malloc in a way that slows NumPy severalfold."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("MALLOC_")}
    return inherited | ONE_THREAD | {"PYTHONHASHSEED": "0"}


def die_with_parent() -> None:
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def adopt_orphans() -> None:
    """Become the parent of any descendant whose own parent dies, so that none gets away."""
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def present_cpu() -> int:
    """The hardware thread that this process is on. Only Linux can say."""
    return int(_c_function("sched_getcpu")())


def descendants(pid: int) -> list[int]:
    """Through /proc where it lists children, which costs the same however busy the machine is."""
    try:
        if not Path(f"/proc/{os.getpid()}/task/{os.getpid()}/children").exists():
            return [child.pid for child in psutil.Process(pid).children(recursive=True)]
        listed = [(task / "children").read_text() for task in Path(f"/proc/{pid}/task").iterdir()]
    except (OSError, psutil.Error):
        return []
    children = [int(word) for text in listed for word in text.split()]
    return children + [each for child in children for each in descendants(child)]


def threads(pids: list[int]) -> dict[int, bool]:
    """Their threads that have not ended, each with whether it wants a core right now. Only Linux can say."""
    found = {}
    for pid in pids:
        with contextlib.suppress(OSError):
            for task in Path(f"/proc/{pid}/task").iterdir():
                with contextlib.suppress(OSError):
                    state = (task / "stat").read_bytes().rpartition(b") ")[2][:1]
                    if state not in b"ZX":
                        found[int(task.name)] = state == b"R"
    return found


def cpu_time(pids: list[int]) -> float:
    """The seconds that they have worked, with those of their children that have ended."""
    total = 0.0
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            total += sum(psutil.Process(pid).cpu_times()[:4])
    return total


def has_ended(child: int) -> bool:
    """Whether a child has ended. It is left to be reaped."""
    try:
        return psutil.Process(child).status() == psutil.STATUS_ZOMBIE
    except psutil.Error:
        return True


def how_it_ended(code: int) -> str:
    """A process's exit code in words. One below 0 stands for a signal, as in `subprocess`."""
    if code >= 0:
        return f"it exited with status {code}"
    try:
        return f"it died of {signal.Signals(-code).name}"
    except ValueError:  # the real-time signals have no names
        return f"it died of signal {-code}"


def send_to_each(pids: list[int], number: signal.Signals) -> None:
    for pid in pids:
        with contextlib.suppress(OSError):
            os.kill(pid, number)


def kill_with_descendants(pid: int) -> None:
    """Kill a process and all that it has started."""
    send_to_each([pid, *descendants(pid)], signal.SIGKILL)


class Ending(NamedTuple):
    """How a child and its descendants have ended."""

    status: int  # the child's wait status
    peak_bytes: int  # the most resident memory that any one of them has had


def kill_all(leader: int) -> Ending:
    """Kill a child, its process group and all other descendants, and reap them."""
    with contextlib.suppress(OSError):
        os.killpg(leader, signal.SIGKILL)
    with contextlib.suppress(OSError):
        os.kill(leader, signal.SIGKILL)
    _, status, usage = os.wait4(leader, 0)
    peak = usage.ru_maxrss
    while _has_children() and (left := descendants(os.getpid())):
        send_to_each(left, signal.SIGKILL)
        with contextlib.suppress(ChildProcessError):
            peak = max(peak, os.wait4(-1, 0)[2].ru_maxrss)
    return Ending(status, peak if sys.platform == "darwin" else 1024 * peak)


def _has_children() -> bool:
    """This is much quicker than to list them. It reaps none."""
    if sys.platform != "linux":
        return True
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        _c_function("prctl")(option, ctypes.c_ulong(value), 0, 0, 0)


@cache
def _c_function(name: str) -> Any:
    return getattr(ctypes.CDLL(None), name)
