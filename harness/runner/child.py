"""The solver's own process: it waits for the clock to start, solves, and talks in lines of JSON."""

import contextlib
import json
import os
import random
import sys
import threading
import traceback
from typing import Any, NoReturn

from numpy import random as numpy_random  # here, since NumPy would load it lazily, on the clock

from harness.model import Instance
from harness.protocol import Run, Solver
from harness.runner import system
from harness.runner.job import Limits


def run_solver(solver: Solver, instance: Instance, seed: int, limits: Limits, start: int, out: int) -> NoReturn:
    """`start` is a pipe that brings the clock's zero, and `out` one that carries the messages."""
    try:
        os.setpgid(0, 0)
        system.die_with_parent()
        stream, lock = os.fdopen(out, "wb"), threading.Lock()

        def send(message: dict[str, object]) -> None:
            line = json.dumps(message, default=_plain).encode() + b"\n"
            with lock:
                stream.write(line)
                stream.flush()

        random.seed(seed)  # for solvers that use the global generators
        numpy_random.seed(seed % 2**32)
        zero = float(os.read(start, 64))
        run = Run(seed=seed, time_limit=limits.time_limit, iterations=limits.iterations, _send=send, _started=zero)
        try:
            solver.solve(instance, run)
        except BaseException as error:
            if not (isinstance(error, SystemExit) and not error.code):
                send({"error": describe(error)})
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        send({"end": True})
    finally:
        os._exit(0)


def describe(error: BaseException) -> str:
    """An exception on one line, with the place that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({frames[-1].filename.rpartition('/')[2]}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())[:400]}{place}"


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else list(value)
