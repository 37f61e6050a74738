"""Hashes a solver that is a Python object, so that a resume can tell whether it is still the same.

The hash covers its source, and all that it refers to: other functions, classes and values, and the user's own
modules. Running a notebook's cell again does not change it, and editing a helper function does.
"""

import dataclasses
import hashlib
import inspect
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from harness.runner import identity

_HARNESS = str(Path(__file__).parents[1])
_LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages(), _HARNESS)
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range)


def of(solver: object) -> tuple[str, dict[str, str]]:
    """Give the hash, and the files that the solver imports with their own hashes."""
    walk = _Walk()
    main = solver.func if isinstance(solver, partial) else solver
    if not isinstance(main, FunctionType | type):
        main = type(main)
    if module := _imported_from(main):  # its own code counts, even if it is installed as a library is
        walk.read(module)
    text = walk.describe(solver) + repr(sorted(walk.files.items()))
    return _digest(text), walk.files


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _imported_from(value: Any) -> ModuleType | None:
    """The module from which another process would import a function or a class, in place of being sent a copy."""
    module = sys.modules.get(getattr(value, "__module__", None) or "")
    found: Any = module
    for part in value.__qualname__.split("."):
        found = getattr(found, part, None)
    is_there = found is value or getattr(found, "__wrapped__", None) is value
    return module if module and module.__name__ != "__main__" and is_there else None


def _is_a_library(module: ModuleType) -> bool:
    file = Path(getattr(module, "__file__", None) or _HARNESS)
    return any(file.is_relative_to(folder) for folder in _LIBRARIES)


class _Walk:
    def __init__(self) -> None:
        self.files: dict[str, str] = {}
        self._modules: set[str] = set()
        self._known: dict[int, tuple[object, str]] = {}  # by `id`. Keeping the value keeps that from being reused

    def read(self, module: ModuleType) -> None:
        if module.__name__ not in self._modules and Path(getattr(module, "__file__", None) or "").is_file():
            self._modules.add(module.__name__)
            self.files |= identity.module_files(module, is_installed=_is_a_library(module))

    def describe(self, value: Any) -> str:
        """A text that is equal for equal values, in any process."""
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
        elif isinstance(value, FunctionType):
            yield from self._of_a_function(value)
        elif isinstance(value, type):
            yield from self._of_a_class(value)
        else:
            yield from self._of_data(value)

    def _name_of(self, module: ModuleType, name: str) -> str:
        if not _is_a_library(module):
            self.read(module)
        return f"{module.__name__}:{name}"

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
        except TypeError:  # such as a slot of a class, or the standard output
            return
        if isinstance(recipe, str):
            yield recipe
        else:
            yield from (self.describe(list(each) if isinstance(each, Iterator) else each) for each in recipe)


def _wrapped_function(value: object) -> object:
    """The function within a static method, a cached function or one of Numba's."""
    return getattr(value, "__wrapped__", None) if callable(value) or isinstance(value, classmethod) else None


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _content(cell: Any) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # a variable that has no value yet
        return None
