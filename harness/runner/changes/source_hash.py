"""Hashes a solver that is a Python object, so that a resume can tell whether it is still the same.

The hash covers its source, and all that it refers to: other functions, classes and values, and the user's own
modules. Running a notebook's cell again does not change it, and editing a helper function does.
"""

import dataclasses
import hashlib
import inspect
import random
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from harness.runner.changes import identity
from harness.runner.loading.user_modules import is_a_library

Variable = tuple[str, str]  # a module's name, and a name within it such as SHIFT or Config.shift

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range)
_MEMBERS = (
    "solve",
    "solve_batch",
    "warm_up",
    "warm_up_measures",
    "decline",
    "unavailable",
    "supports",
    "max_nodes",
    "batch_size",
    "is_a_prover",
    "forks",
)


class Survey(NamedTuple):
    """All that a solver refers to."""

    hash: str
    files: dict[str, str]  # of the user's modules, with their hashes
    variables: dict[Variable, object]  # those of the user's modules that it uses, which `hash` leaves out
    texts: set[str]
    libraries: set[str]  # the modules of those that it refers to


def survey(solver: object) -> Survey:
    walk = _Walk(looks_into_modules=True)
    main = solver.func if isinstance(solver, partial) else solver
    if not isinstance(main, FunctionType | type):
        main = type(main)
    module = _imported_from(main)
    if module:  # its own code counts, even if it is installed as a library is
        walk.read(module)
    description = walk.describe(solver)
    if isinstance(solver, ModuleType):
        walk.use(solver, set(_MEMBERS))
    digest = _digest(description + repr(sorted(walk.files.items())))
    return Survey(digest, walk.files, walk.variables, walk.texts, walk.libraries)


def of_a_value(value: object) -> str:
    """A hash that is equal for equal values, in any process."""
    return _digest(_Walk(looks_into_modules=False).describe(value))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _imported_from(value: Any) -> ModuleType | None:
    """The module from which another process would import a function or a class, in place of being sent a copy."""
    module = sys.modules.get(getattr(value, "__module__", None) or "")
    found: Any = module
    for part in value.__qualname__.split("."):
        found = getattr(found, part, None)
    is_there = found is value or getattr(found, "__wrapped__", None) is value
    if module and module.__name__ != "__main__" and is_there:
        return module
    return None


class _Walk:
    def __init__(self, *, looks_into_modules: bool) -> None:
        self.files: dict[str, str] = {}
        self.variables: dict[Variable, object] = {}
        self.texts: set[str] = set()
        self.libraries: set[str] = set()
        self._looks_into_modules = looks_into_modules
        self._modules: set[str] = set()
        self._known: dict[int, tuple[object, str]] = {}  # by `id`. Keeping the value keeps that from being reused

    def use(self, module: ModuleType, names: set[str]) -> None:
        """Note those of a module's variables that have these names, and all that they refer to."""
        if is_a_library(module) or module.__name__ == "__main__":
            return
        modules = [module]
        for each in modules:  # it grows on the way, as in `package.settings.SHIFT`
            for name in sorted(name for name in names & vars(each).keys() if not name.startswith("__")):
                value = vars(each)[name]
                self._note(each, name, value)
                if isinstance(value, ModuleType) and not is_a_library(value) and value not in modules:
                    modules.append(value)

    def _note(self, module: ModuleType, name: str, value: object) -> None:
        is_a_definition = getattr(value, "__name__", "") == name.rpartition(".")[2] and callable(value)
        if not (is_a_definition or isinstance(value, ModuleType | property)):
            self.variables[module.__name__, name] = value
        self.describe(value)

    def read(self, module: ModuleType) -> None:
        is_new = self._looks_into_modules and module.__name__ not in self._modules
        if is_new and Path(getattr(module, "__file__", None) or "").is_file():
            self._modules.add(module.__name__)
            self.files |= identity.module_files(module, is_installed=is_a_library(module))

    def describe(self, value: Any) -> str:
        """A text that is equal for equal values, in any process."""
        if type(value) is str:
            self.texts.add(value)
        if type(value) is bytes and len(value) > 1000:
            return hashlib.sha256(value).hexdigest()
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, "itself"  # for a value that refers to itself
            self._known[id(value)] = value, _digest(" ".join(self._parts(value)))
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterator[str]:
        yield type(value).__name__
        if isinstance(value, ModuleType):
            yield self._name_of(value, "")
        elif isinstance(value, FunctionType | type) and (module := _imported_from(value)):
            yield self._name_of(module, value.__qualname__)
            if self._looks_into_modules and not is_a_library(module):
                self._look_into(module, value)
        elif isinstance(value, FunctionType):
            yield from self._of_a_function(value)
        elif isinstance(value, type):
            yield from self._of_a_class(value)
        else:
            yield from self._of_data(value)

    def _name_of(self, module: ModuleType, name: str) -> str:
        if is_a_library(module):
            self.libraries.add(module.__name__)
        else:
            self.read(module)
        return f"{module.__name__}:{name}"

    def _look_into(self, module: ModuleType, definition: Any) -> None:
        """Another process imports it from its file. But the caller may have set what it refers to."""
        if isinstance(definition, FunctionType):
            self.use(module, _names_in(definition.__code__))
            self.describe([definition.__code__, definition.__defaults__, definition.__kwdefaults__])
        else:
            self.describe(definition.__bases__)
        for name, member in vars(definition).copy().items():
            if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_")):
                self._note(module, f"{definition.__qualname__}.{name}", member)

    def _of_a_function(self, function: FunctionType) -> Iterator[str]:
        code = function.__code__
        try:
            yield inspect.getsource(code)
            needs_bytecode = code.co_name == "<lambda>"  # its source is its whole line, which may have others
        except (OSError, SyntaxError):
            needs_bytecode = True
        if needs_bytecode:
            yield self.describe(code)
        used = {name: function.__globals__[name] for name in sorted(_names_in(code) & function.__globals__.keys())}
        if self._looks_into_modules:
            self.describe(code)  # for its texts
            for each in used.values():
                if isinstance(each, ModuleType):
                    self.use(each, _names_in(code))
        cells = [_content(cell) for cell in function.__closure__ or ()]
        yield self.describe([used, cells, function.__defaults__, function.__kwdefaults__, vars(function)])

    def _of_a_class(self, kind: type) -> Iterator[str]:
        """Python finds no source for a class in a notebook, so go by its members."""
        yield self.describe([kind.__name__, kind.__bases__])
        for name, member in sorted(vars(kind).items()):
            is_pythons_own = name == "_abc_impl" or (name.startswith("__") and not isinstance(member, FunctionType))
            if not is_pythons_own:
                yield f"{name}={self.describe(member)}"

    def _of_data(self, value: Any) -> Iterator[str]:
        if isinstance(value, CodeType):
            yield self.describe([value.co_code, value.co_consts, value.co_names])
        elif isinstance(value, random.Random | np.random.Generator | np.random.RandomState):
            return  # each run seeds it anew
        elif type(value).__module__.startswith("torch") and hasattr(value, "detach"):
            yield self.describe(value.detach().cpu().double().numpy())  # its pickle holds an address
        elif isinstance(value, list | tuple):
            yield from map(self.describe, value)
        elif isinstance(value, set | frozenset):
            yield from sorted(map(self.describe, value))
        elif isinstance(value, Mapping):
            yield from map(self.describe, list(value.items()))
        elif isinstance(value, property):
            yield self.describe([value.fget, value.fset])
        elif inner := _wrapped_function(value):
            yield self.describe(inner)
        elif dataclasses.is_dataclass(value):  # without what it has cached
            yield self.describe([type(value), *(getattr(value, each.name, None) for each in dataclasses.fields(value))])
        else:
            yield from self._as_pickle_sees(value)

    def _as_pickle_sees(self, value: Any) -> Iterator[str]:
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:  # such as a slot of a class, a pointer, or the standard output
            return
        if isinstance(recipe, str):
            yield recipe
        else:
            yield from (self.describe(list(each) if isinstance(each, Iterator) else each) for each in recipe)


def _wrapped_function(value: object) -> object:
    """The function within a static method, a cached function or one of Numba's."""
    if callable(value) or isinstance(value, classmethod):
        return getattr(value, "__wrapped__", None)
    return None


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _content(cell: Any) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # a variable that has no value yet
        return None
