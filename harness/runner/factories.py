"""A factory makes a solver from its options. It is a class, or what stands in for one where there is a function."""

import inspect
import re
import sys
import types
import typing
from collections.abc import Callable, Iterable
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from harness.model import InputError
from harness.model.errors import unknown
from harness.model.rules import truth
from harness.runner import namesake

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
    module = types.ModuleType("_harness_solver_" + re.sub(r"\W", "_", filename))
    module.__file__ = filename
    sys.modules[module.__name__] = module
    if (folder := str(Path(filename).parent)) not in sys.path:
        sys.path.append(folder)  # for the modules beside it
    namesake.prefer_theirs(Path(folder))
    exec(compile(source, filename, "exec", dont_inherit=True), vars(module))
    own = [each for each in vars(module).values() if inspect.isclass(each) and each.__module__ == module.__name__]
    classes = [each for each in own if can_solve(each) and not each.__name__.startswith("_")]
    if len(classes) == 1:
        return classes[0]
    if can_solve(module):
        method = "solve_batch" if takes_batches(module) else "solve"
        return _from_function(method, getattr(module, method), module)
    raise InputError("it must define a function solve(instance, run), or one class with such a method")


def options_of(factory: Callable[..., object]) -> dict[str, inspect.Parameter]:
    """The parameters that have defaults. If their annotations cannot be evaluated, the defaults give the types."""
    try:
        parameters = dict(inspect.signature(factory, eval_str=True).parameters)
    except (NameError, AttributeError):
        plain = inspect.signature(factory).parameters
        parameters = {name: each.replace(annotation=each.empty) for name, each in plain.items()}
    return {name: each for name, each in parameters.items() if each.default is not each.empty}


def typed_options(factory: Callable[..., object], options: Iterable[tuple[str, str]]) -> dict[str, object]:
    known = options_of(factory)
    typed = {}
    for key, text in options:
        if key not in known:
            raise unknown("option", key, known)
        parameter = known[key]
        hint = type(parameter.default) if parameter.annotation is parameter.empty else parameter.annotation
        typed[key] = _convert(key, text, hint)
    return typed


def _convert(key: str, text: str, hint: Any) -> object:
    kinds = typing.get_args(hint) or (hint,)
    if typing.get_origin(hint) is typing.Literal:
        if text not in kinds:
            raise unknown(key, text, kinds)
        return text
    if bool in kinds:
        if (switch := truth(text)) is None:
            raise InputError(f"option {key} is {text!r}; it must be true or false")
        return switch
    for kind, wanted in ((float, "a number"), (int, "a whole number")):
        if kind in kinds:
            try:
                return kind(text)
            except ValueError:
                raise InputError(f"option {key} is {text!r}; it must be {wanted}") from None
    return text
