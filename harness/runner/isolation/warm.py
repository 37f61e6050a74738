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
from collections.abc import Callable, Iterator
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from typing import Any, NoReturn

import psutil

from harness.run_folder.files_used import FilesUsed
from harness.runner.changes import reads
from harness.runner.isolation import child, generators, supervisor
from harness.runner.isolation.job import ANY_INSTANCE, FORK, REFEREE, Needs, WarmUp
from harness.runner.loading.registry import SolverSpec
from harness.runner.system import processes


class _Helpers:
    """The processes that a solver starts while it warms up, such as a licence server. They end when we do."""

    def __init__(self) -> None:
        self._found: set[int] | None = None  # until the warm-up is over, every child is one
        processes.adopt_orphans()

    def note(self) -> None:
        """Call this when the warm-up is over."""
        self._found = set(processes.descendants(os.getpid()))

    def kill_and_leave(self, *_: object) -> NoReturn:
        """Supervisors are spared, as they have their own solvers to kill and folders to remove."""
        try:
            for each in psutil.Process().children():
                with contextlib.suppress(OSError):
                    if self._found is None or each.pid in self._found or os.getpgid(each.pid) != os.getpgrp():
                        processes.kill_with_descendants(each.pid)
        finally:
            os._exit(0)


def serve(harness: Connection, helpers: _Helpers) -> None:
    """Warm up. Then fork for each line that the harness sends, or warm up for a further kind of instance."""
    signal.signal(signal.SIGTERM, helpers.kill_and_leave)
    spec, needs, search_path, is_kept = harness.recv()
    sys.path += [entry for entry in search_path if entry not in sys.path]
    done = WarmUp()
    try:
        with _warming(harness, helpers):
            loaded = None if spec == REFEREE else _loaded(spec, needs, done.files)
            work = partial(supervisor.supervise, loaded) if loaded else _referee()
    except BaseException as error:
        done.fault = child.describe(error)
        done.traceback = child.whole_traceback(error)
    if is_kept:
        done.modules = reads.stamps_of_modules()
    harness.send(done)
    if done.fault:
        return
    helpers.note()
    while True:
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # finished supervisors need no reaping
        request = harness.recv()
        if request == FORK:
            _fork(harness, work)
            continue
        if loaded and _is_warmed_in_parts(spec, loaded.solver):
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # it may compile in a child, and wait for that
            with _warming(harness, helpers):
                _warm_up(spec, loaded.solver, request)
        harness.send(WarmUp(files=done.files))


def _loaded(spec: SolverSpec, needs: Needs, files: FilesUsed) -> child.Loaded:
    """Build a solver and warm it up. What it reads and writes meanwhile is added to `files`."""
    if not spec.is_outside_python:
        solver = spec.build()
        _warm_up(spec, solver, needs)
        return child.Loaded(solver, [], None)
    generators.seed([], 0)  # so that what it draws now is the same each time
    watch = reads.Watch(spec)
    watch.start(lambda use: use.add_to(files))
    try:
        solver = spec.build()
        _warm_up(spec, solver, needs)
    finally:
        watch.stop()
    return child.Loaded(solver, generators.find(solver), watch)


def _fork(harness: Connection, work: Callable[[Connection], None]) -> None:
    line = Connection(recv_handle(harness))
    if os.fork() == 0:
        try:
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            harness.close()
            work(line)
        finally:
            os._exit(0)
    line.close()


def _is_warmed_in_parts(spec: SolverSpec, solver: object) -> bool:
    """Some of our solvers can compile just what one kind of instance needs."""
    return spec.is_built_in and hasattr(solver, "warm_up_for")


def _warm_up(spec: SolverSpec, solver: Any, needs: Needs) -> None:
    if needs != ANY_INSTANCE and _is_warmed_in_parts(spec, solver):
        solver.warm_up_for(*needs)
    elif hasattr(solver, "warm_up"):
        solver.warm_up()


@contextlib.contextmanager
def _warming(harness: Connection, helpers: _Helpers) -> Iterator[None]:
    """Meanwhile, leave at once if the harness does, and spare the garbage collector."""
    done, finish = os.pipe()

    def leave_if_abandoned() -> None:
        if done not in select.select([harness.fileno(), done], [], [])[0]:
            helpers.kill_and_leave()

    watchdog = threading.Thread(target=leave_if_abandoned)
    watchdog.start()
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)  # imports and compilers make millions of objects, and keep most
    try:
        yield
    finally:
        os.write(finish, b".")
        watchdog.join()
        os.close(done)
        os.close(finish)
        gc.set_threshold(*thresholds)
        gc.freeze()  # or the collector would touch, and so copy, every page in every run


def _referee() -> Callable[[Connection], None]:
    """Imported late, as the readers of plans would slow the start of every solver's process."""
    from harness.runner.isolation import scorer

    return scorer.referee


if __name__ == "__main__":
    started = _Helpers()
    try:
        serve(Connection(int(sys.argv[1])), started)
    finally:
        started.kill_and_leave()
