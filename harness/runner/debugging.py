"""`--debug`: one run in this very process, with its output, its tracebacks and `breakpoint()`, and no kill."""

import bdb
import contextlib
import io
import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from harness.model import InputError, Instance
from harness.model.own_measure import MeasureError
from harness.protocol import Solver
from harness.run_folder.limits import Limits
from harness.run_folder.outcome import Log, Outcome
from harness.runner.isolation import child, generators, transcript
from harness.runner.isolation.job import RunParameters
from harness.runner.isolation.transcript import Observations
from harness.runner.loading import abilities, user_modules
from harness.runner.loading.registry import SolverSpec
from harness.runner.programs.program import Program
from harness.runner.programs.server import Server
from harness.runner.scoring import scorer
from harness.runner.scoring.scorer import Entry


def run_here(spec: SolverSpec, instance: Instance, parameters: RunParameters) -> Outcome:
    """Run a solver, and referee its plans. None is too late, as the clock goes on at a breakpoint."""
    with contextlib.ExitStack() as stack:
        if spec.source is not None:
            stack.enter_context(user_modules.imported_afresh(Path(spec.name).parent))
        stack.enter_context(generators.restored([]))
        return _run(_built(spec), instance, parameters)


def _run(solver: Solver, instance: Instance, parameters: RunParameters) -> Outcome:
    [seen], tasks = child.admit(solver, [(instance, parameters)])
    with tempfile.TemporaryFile("a+b", buffering=0) as record:
        try:
            if tasks:
                getattr(solver, "warm_up", lambda: None)()
                _solve(solver, tasks[0], record, seen)
        except bdb.BdbQuit:
            raise KeyboardInterrupt from None
        except MeasureError:
            raise
        except KeyboardInterrupt as interrupt:
            _show(interrupt)  # so that one sees where it hangs
            raise
        except (Exception, SystemExit) as error:
            if not (isinstance(error, SystemExit) and not error.code):
                _show(error)
                seen.fail(child.describe(error))
        finally:
            if isinstance(solver, Server):
                solver.close()
        [outcome] = scorer.judge([Entry(instance, Limits(time_limit=None), seen)], transcript.read(record))
        return replace(outcome, log=Log())


def _built(spec: SolverSpec) -> Solver:
    try:
        solver = spec.build()
    except InputError as error:
        if error.__context__ and not isinstance(error.__context__, InputError):
            _show(error.__context__)
        raise
    except Exception as error:
        _show(error)
        raise InputError(f"solver {spec.label} cannot be loaded: {child.describe(error)}") from None
    abilities.check_available(solver, spec.label)
    return solver


def _solve(solver: Solver, task: child.Task, record: BinaryIO, seen: Observations) -> None:
    def send(message: dict[str, object]) -> None:
        """Write it in one piece, as the solver may have forked."""
        entry = io.BytesIO()
        transcript.write(entry, time.monotonic() - zero, child.encoded(message))
        os.write(record.fileno(), entry.getvalue())

    instance, parameters = task.instance, task.parameters
    child.prepare(solver, task)
    if isinstance(solver, Program):
        solver.prepare(instance, parameters.start, Path(tempfile.mkdtemp(prefix="harness-debug-")))
    own_generators = generators.find(solver)
    zero = time.monotonic()
    run = child.new_run(parameters, send, zero=zero)
    if isinstance(solver, Program):
        print(
            f"The input is kept. This command repeats the run:\n{solver.for_a_shell(run)}", file=sys.stderr, flush=True
        )
    try:
        with generators.restored(own_generators):
            generators.seed(own_generators, parameters.seed)
            child.solve(solver, [instance], [run])
    finally:
        seen.runtime_s = round(time.monotonic() - zero, 6)


def _show(error: BaseException) -> None:
    """Print the traceback, and leave it where `pdb.pm()` and a notebook's `%debug` look for it."""
    print(child.whole_traceback(error), end="", file=sys.stderr, flush=True)
    vars(sys).update(last_exc=error, last_type=type(error), last_value=error, last_traceback=error.__traceback__)
