"""Loads a solver and warms it up, in the process that calls this."""

import contextlib
import gc
import importlib
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from harness.model import InputError
from harness.runner.changes import reads
from harness.runner.isolation import child, generators
from harness.runner.isolation.child import Loaded
from harness.runner.isolation.job import ANY_INSTANCE, Groundwork, Needs, Policy, WarmUp
from harness.runner.loading import abilities, factories, options, registry
from harness.runner.loading.registry import SolverSpec
from harness.runner.loading.user_modules import is_in_a_library
from harness.runner.system import accelerator


@contextlib.contextmanager
def noted_in(done: WarmUp, policy: Policy) -> Iterator[None]:
    """Whatever goes wrong in this block becomes the warm-up's fault. Meanwhile, spare the garbage collector."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)  # imports and compilers make millions of objects, and keep most
    try:
        yield
    except InputError as error:
        done.fault = str(error)
        if error.__context__ and not isinstance(error.__context__, InputError):  # so it is from the solver's code
            done.traceback = child.whole_traceback(error.__context__)
    except BaseException as error:
        done.fault = child.describe(error)
        done.traceback = child.whole_traceback(error)
    gc.set_threshold(*thresholds)
    gc.freeze()  # or the collector would touch, and so copy, every page in every run
    if policy.is_kept:
        done.modules = reads.stamps_of_modules()


def load(spec: SolverSpec, needs: Needs, done: WarmUp, *, is_a_resident: bool = False) -> Loaded:
    """Build a solver and warm it up. One that says that it cannot be forked is warmed up only as a resident."""
    watch = None
    if spec.is_outside_python:
        generators.seed([], 0)  # so that what it draws now is the same each time
        watch = reads.Watch(spec)
        watch.start(lambda use: use.add_to(done.files))
    try:
        solver = spec.build()
        abilities.check_available(solver, spec.label)
        done.batch_size = factories.batch_size(solver)
        done.forks = bool(getattr(solver, "forks", True))
        if done.forks or is_a_resident:
            warm_up(spec, solver, needs)
    finally:
        if watch:
            watch.stop()
    done.accelerator = accelerator.started_here()
    done.forks &= not done.accelerator
    return Loaded(solver, generators.find(solver) if watch else [], watch, is_a_program=spec.command is not None)


def is_warmed_in_parts(spec: SolverSpec, solver: object) -> bool:
    """Some of our solvers can compile just what one kind of instance needs."""
    return spec.is_built_in and hasattr(solver, "warm_up_for")


def warm_up(spec: SolverSpec, solver: Any, needs: Needs) -> None:
    if needs != ANY_INSTANCE and is_warmed_in_parts(spec, solver):
        solver.warm_up_for(*needs)
    elif hasattr(solver, "warm_up"):
        solver.warm_up()


def lay(groundwork: Groundwork) -> None:
    """Whatever fails here will fail again for the solver that needs it, and be named then."""
    registry.installed()
    if groundwork.reads_options:
        options.typed_options(lambda number=0.0: None, [("number", "1")])  # the first takes long
    for name in groundwork.libraries:
        with contextlib.suppress(Exception):
            found = find_spec(name.partition(".")[0])
            if found and is_in_a_library(found.origin or ""):  # the user's own modules may change
                importlib.import_module(name)
    if groundwork.solver:
        with contextlib.suppress(Exception):
            load(groundwork.solver, ANY_INSTANCE, WarmUp())
