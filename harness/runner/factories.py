"""A factory makes a solver from its options. It is a class, or what stands in for one where there is a function."""

import inspect
import re
import sys
import types
import typing
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from harness.model import InputError
from harness.model.errors import unknown
from harness.model.rules import truth
from harness.runner import namesake


class _Function:
    """A file that has a plain `solve` function, as a solver."""

    def __init__(self, module: types.ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, name)


def from_source(filename: str, source: str) -> Any:
    module = types.ModuleType("_harness_solver_" + re.sub(r"\W", "_", filename))
    module.__file__ = filename
    sys.modules[module.__name__] = module
    if (folder := str(Path(filename).parent)) not in sys.path:
        sys.path.append(folder)  # for the modules beside it
    namesake.prefer_theirs(Path(folder))
    exec(compile(source, filename, "exec", dont_inherit=True), vars(module))
    own = [each for each in vars(module).values() if inspect.isclass(each) and each.__module__ == module.__name__]
    classes = [each for each in own if hasattr(each, "solve") and not each.__name__.startswith("_")]
    if len(classes) == 1:
        return classes[0]
    if callable(getattr(module, "solve", None)):
        return lambda: _Function(module)
    raise InputError("it must define a function solve(instance, run), or one class with such a method")


def options_of(factory: Callable[..., object]) -> dict[str, inspect.Parameter]:
    """The parameters that have defaults."""
    parameters = inspect.signature(factory, eval_str=True).parameters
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
