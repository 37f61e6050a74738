"""The warm process of one solver: it pays for imports and compilation once, then forks for each run.

Each solver has its own, so libraries that cannot share a process (OR-Tools and HiGHS) never meet.
The referee has one too, which loads no solver.
"""

import contextlib
import gc
import os
import select
import signal
import sys
import threading
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from typing import NoReturn

import psutil

from harness.runner import child, supervisor, system
from harness.runner.job import failed_warm_up


class _Helpers:
    """The processes that a solver starts while it warms up, such as a licence server. They end when we do."""

    def __init__(self) -> None:
        self._found: set[int] | None = None  # until the warm-up is over, every child is one
        system.adopt_orphans()

    def note(self) -> None:
        """Call this when the warm-up is over."""
        self._found = set(system.descendants(os.getpid()))

    def kill_and_leave(self, *_: object) -> NoReturn:
        """Supervisors are spared, as they have their own solvers to kill and folders to remove."""
        try:
            for each in psutil.Process().children():
                with contextlib.suppress(OSError):
                    if self._found is None or each.pid in self._found or os.getpgid(each.pid) != os.getpgrp():
                        system.kill_with_descendants(each.pid)
        finally:
            os._exit(0)


def serve(harness: Connection, helpers: _Helpers) -> None:
    """Warm up, and then fork for each line that the harness sends."""
    signal.signal(signal.SIGTERM, helpers.kill_and_leave)
    attend = _warm_up(harness, helpers)
    if attend is None:
        return
    helpers.note()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # finished supervisors need no reaping
    while True:
        line = Connection(recv_handle(harness))
        if os.fork() == 0:
            try:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                harness.close()
                attend(line)
            finally:
                os._exit(0)
        line.close()


def _warm_up(harness: Connection, helpers: _Helpers) -> Callable[[Connection], None] | None:
    spec, needs, search_path = harness.recv()
    sys.path += [entry for entry in search_path if entry not in sys.path]
    done, finish = os.pipe()

    def leave_if_abandoned() -> None:
        if done not in select.select([harness.fileno(), done], [], [])[0]:
            helpers.kill_and_leave()

    watchdog = threading.Thread(target=leave_if_abandoned)
    watchdog.start()
    attend: Callable[[Connection], None] | None = None
    failure = None
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)  # imports and compilers make millions of objects, and keep most
    try:
        solver = spec and spec.build()
        if needs and spec and spec.is_built_in and hasattr(solver, "_warm_up_for"):
            solver._warm_up_for(*needs)
        else:
            getattr(solver, "warm_up", lambda: None)()
        attend = partial(supervisor.supervise, solver) if spec else _referee()
    except BaseException as error:
        failure = failed_warm_up(child.describe(error), child.whole_traceback(error))
    os.write(finish, b".")
    watchdog.join()
    gc.set_threshold(*thresholds)
    gc.freeze()  # or the collector would touch, and so copy, every page in every run
    harness.send(failure)
    return attend


def _referee() -> Callable[[Connection], None]:
    """Imported late, as the readers of plans would slow the start of every solver's process."""
    from harness.runner import scorer

    return scorer.referee


if __name__ == "__main__":
    started = _Helpers()
    try:
        serve(Connection(int(sys.argv[1])), started)
    finally:
        started.kill_and_leave()
