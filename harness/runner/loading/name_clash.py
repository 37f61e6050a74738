"""Our package is called `solvers`, and so are many users' own modules. Each side gets its own."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path

NAME = "solvers"
OURS = Path(__file__).resolve().parents[3] / NAME  # beside `harness`, in a checkout and in a wheel


def is_hidden() -> bool:
    """Whether `import solvers` would bring a user's module into this process."""
    found = getattr(sys.modules[NAME], "__spec__", None) if NAME in sys.modules else find_spec(NAME)
    return not (found and _is_ours(found))


def prefer_ours() -> None:
    """For a process that loads a built-in solver, and none of the user's code."""
    if NAME not in sys.modules and (spec := PathFinder.find_spec(NAME, [str(OURS.parent)])):
        sys.modules[NAME] = module_from_spec(spec)  # its __init__ is only a docstring


def prefer_theirs(folder: Path) -> None:
    """For a process that loads a user's solver from this folder. `solvers.lkh` stays within its reach."""
    beside = [str(folder)]
    if folder.name == NAME:
        beside.append(str(folder.parent))
    specs = (PathFinder.find_spec(NAME, [place]) for place in (*beside, *sys.path))
    theirs = next((spec for spec in specs if spec and not _is_ours(spec)), None)
    if theirs:
        theirs.submodule_search_locations = [*(theirs.submodule_search_locations or ()), str(OURS)]
        sys.meta_path.insert(0, _Finder(theirs))


def _is_ours(spec: ModuleSpec) -> bool:
    return spec.origin is not None and Path(spec.origin).resolve().parent == OURS


class _Finder:
    def __init__(self, spec: ModuleSpec) -> None:
        self._spec = spec

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        return self._spec if name == NAME else None
