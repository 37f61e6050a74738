"""A factory makes a solver from its options. It is a class, or what stands in for one where there is a function."""

import inspect
import re
import sys
import types
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from numbers import Integral
from pathlib import Path
from typing import Any

from harness.model import InputError
from harness.runner.loading import name_clash
from harness.runner.loading.options import options_of

LARGEST_BATCH = 100_000


class _Function:
    """A plain function as a solver, under the name `solve` or `solve_batch`. All else is looked up in `holder`."""

    def __init__(self, method: str, function: Callable[..., object], holder: object) -> None:
        setattr(self, method, function)
        self._holder = holder

    def __getattr__(self, name: str) -> Any:
        return getattr(self._holder, name)


def can_solve(solver: object) -> bool:
    """Whether a class, an object or a module has one of the two methods that solve."""
    return any(callable(getattr(solver, method, None)) for method in ("solve", "solve_batch"))


def takes_batches(solver: object) -> bool:
    """Whether a solver is handed its instances in lists."""
    return callable(getattr(solver, "solve_batch", None))


def batch_size(solver: object) -> int:
    """How many instances a solver takes at once."""
    if not takes_batches(solver):
        return 1
    size = getattr(solver, "batch_size", None)
    if isinstance(size, bool) or not (isinstance(size, Integral) and 1 <= int(size) <= LARGEST_BATCH):
        found = "it has no batch_size" if size is None else f"its batch_size is {size!r:.40}"
        raise InputError(f"{found}; with solve_batch, that must be a whole number from 1 to {LARGEST_BATCH:,}")
    return int(size)


def from_object(solver: Any) -> Any:
    """The factory of a class, of a solver that has been made already, or of a function."""
    if inspect.isclass(solver):
        return solver
    if can_solve(solver):
        return lambda: solver
    holder = solver.func if isinstance(solver, partial) else solver
    return _from_function("solve_batch" if hasattr(holder, "batch_size") else "solve", solver, holder)


def _from_function(method: str, function: Callable[..., object], holder: object) -> Any:
    """Its options are its parameters after `instance` and `run`."""

    def factory(**options: object) -> _Function:
        return _Function(method, partial(function, **options) if options else function, holder)

    taken = list(inspect.signature(function).parameters)[:2]
    own = [each.replace(kind=each.KEYWORD_ONLY) for name, each in options_of(function).items() if name not in taken]
    vars(factory)["__signature__"] = inspect.Signature(own)
    return factory


def from_source(filename: str, source: str) -> Any:
    folder = str(Path(filename).parent)
    if folder not in sys.path:
        sys.path.append(folder)  # for the modules beside it
    name_clash.prefer_theirs(Path(folder))
    module = types.ModuleType(_module_name(Path(filename)))
    module.__file__ = filename
    sys.modules[module.__name__] = module
    exec(compile(source, filename, "exec", dont_inherit=True), vars(module))
    own = [each for each in vars(module).values() if inspect.isclass(each) and each.__module__ == module.__name__]
    classes = [each for each in own if can_solve(each) and not each.__name__.startswith("_")]
    if len(classes) == 1:
        return classes[0]
    if can_solve(module):
        method = "solve_batch" if takes_batches(module) else "solve"
        return _from_function(method, getattr(module, method), module)
    raise InputError("it must define a function solve(instance, run), or one class with such a method")


def _module_name(file: Path) -> str:
    """Its own name, under which a process that it spawns can import it; unless another module has that."""
    if "." not in file.stem and file.stem != name_clash.NAME:
        loaded = sys.modules.get(file.stem)
        origin = getattr(loaded, "__file__", None) if loaded else getattr(find_spec(file.stem), "origin", None)
        if origin and Path(origin).resolve() == file:
            return file.stem
    return "_harness_solver_" + re.sub(r"\W", "_", file.stem)
