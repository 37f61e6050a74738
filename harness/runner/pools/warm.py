"""The warm process of one solver: it pays for imports and compilation once, then forks for each run.

Each solver has its own, so libraries that cannot share a process (OR-Tools and HiGHS) never meet.
The referee has one too, which loads no solver. Nor does that of a solver that cannot be forked.
"""

import contextlib
import os
import select
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from typing import NoReturn

import psutil

from harness.runner.isolation import supervisor, warming
from harness.runner.isolation.forked import Forked
from harness.runner.isolation.job import FORK, REFEREE, Groundwork, Needs, Order, WarmUp
from harness.runner.system import processes

Work = Callable[[Connection], None]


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


def serve(harness: Connection) -> NoReturn:
    """Be a warm process, until the harness hangs up."""
    helpers = _Helpers()
    try:
        signal.signal(signal.SIGTERM, helpers.kill_and_leave)
        _serve(harness.recv(), harness, helpers)
    finally:
        helpers.kill_and_leave()


def _serve(order: Order, harness: Connection, helpers: _Helpers) -> None:
    """Warm up. Then fork for each line that the harness sends, or warm up for a further kind of instance."""
    sys.path += [entry for entry in order.search_path if entry not in sys.path]
    done = WarmUp()
    with _unless_abandoned(harness, helpers), warming.noted_in(done, order.policy):
        work, warm_up_for = _warmed_up(order, done)
    harness.send(done)
    if done.fault or not done.forks:
        return
    helpers.note()
    while True:
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # finished supervisors need no reaping
        request = harness.recv()
        if request == FORK:
            _fork(harness, work)
            continue
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # it may compile in a child, and wait for that
        if warm_up_for:
            with _unless_abandoned(harness, helpers), warming.noted_in(done, order.policy):
                warm_up_for(request)
        harness.send(done)


def _warmed_up(order: Order, done: WarmUp) -> tuple[Work, Callable[[Needs], None] | None]:
    """Give what each fork of this process does; and how to warm up for a further kind of instance, if that helps."""
    subject = order.subject
    if isinstance(subject, Groundwork):
        warming.lay(subject)
        return _serve_apart, None
    if subject == REFEREE:
        from harness.runner.scoring import scorer  # here, as the readers of plans would slow every solver's start

        return partial(scorer.referee, order.policy), None
    if not order.forks:
        if subject.command:
            subject.build()  # so that each resident has the imports
        return partial(supervisor.with_a_resident, subject, order.needs, order.policy), None
    loaded = warming.load(subject, order.needs, done)
    work = partial(supervisor.supervise, Forked(loaded, order.policy), order.policy)
    if warming.is_warmed_in_parts(subject, loaded.solver):
        return work, partial(warming.warm_up, subject, loaded.solver)
    return work, None


def _serve_apart(harness: Connection) -> None:
    os.setsid()
    harness.send(os.getpid())
    serve(harness)


def _fork(harness: Connection, work: Work) -> None:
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


@contextlib.contextmanager
def _unless_abandoned(harness: Connection, helpers: _Helpers) -> Iterator[None]:
    """Meanwhile, leave at once if the harness does."""
    done, finish = os.pipe()

    def leave_if_abandoned() -> None:
        if done not in select.select([harness.fileno(), done], [], [])[0]:
            helpers.kill_and_leave()

    watchdog = threading.Thread(target=leave_if_abandoned)
    watchdog.start()
    try:
        yield
    finally:
        os.write(finish, b".")
        watchdog.join()
        os.close(done)
        os.close(finish)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
