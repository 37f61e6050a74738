"""The warm process of one solver: it pays for imports and compilation once, then forks for each run.

Each solver has its own, so libraries that cannot share a process (OR-Tools and HiGHS) never meet.
The referee has one too, which loads no solver.
"""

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

from harness.runner import child, supervisor


def serve(harness: Connection) -> None:
    """Warm up, and then fork for each line that the harness sends."""
    attend = _warm_up(harness)
    if attend is None:
        return
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # finished supervisors need no reaping
    while True:
        line = Connection(recv_handle(harness))
        if os.fork() == 0:
            try:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                harness.close()
                attend(line)
            finally:
                os._exit(0)
        line.close()


def _warm_up(harness: Connection) -> Callable[[Connection], None] | None:
    spec, needs, search_path = harness.recv()
    sys.path += [entry for entry in search_path if entry not in sys.path]
    done, finish = os.pipe()

    def leave_if_abandoned() -> None:
        if done not in select.select([harness.fileno(), done], [], [])[0]:
            os.killpg(0, signal.SIGKILL)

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
        failure = child.describe(error)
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
    try:
        serve(Connection(int(sys.argv[1])))
    finally:
        os._exit(0)
