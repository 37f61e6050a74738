"""Tells the user's own modules from libraries, and imports the user's afresh."""

import contextlib
import importlib
import os
import site
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from harness.runner.loading import name_clash

_LIBRARIES = tuple(
    f"{spelling}/"
    for folder in (
        sysconfig.get_path("stdlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
        str(name_clash.OURS),
        str(name_clash.OURS.with_name("harness")),
    )
    for spelling in {folder, os.path.realpath(folder)}
)


def is_in_a_library(path: str) -> bool:
    """Whether an absolute path is within Python, an installed package or the harness."""
    return f"{path}/".startswith(_LIBRARIES)


def is_a_library(module: ModuleType) -> bool:
    file = getattr(module, "__dict__", {}).get("__file__")
    return not isinstance(file, str) or is_in_a_library(file)


def import_from_source() -> None:
    """Pass over Python's own cache for the user's modules. It overlooks an edit that is made within one second."""
    if _FromSource not in sys.meta_path:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _FromSource)


@contextlib.contextmanager
def imported_afresh(folder: Path) -> Iterator[None]:
    """Within this block, the user's modules in a folder are imported again. Afterwards all is as it was."""
    hidden = _take_out(folder)
    search_path = sys.path.copy()
    finders = sys.meta_path.copy()
    importlib.invalidate_caches()
    import_from_source()
    try:
        yield
    finally:
        _take_out(folder)
        sys.modules.update(hidden)
        sys.path[:] = search_path
        sys.meta_path[:] = finders


def _take_out(folder: Path) -> dict[str, ModuleType]:
    own = {
        name: module for name, module in sys.modules.copy().items() if name != "__main__" and not is_a_library(module)
    }
    within = [name for name, module in own.items() if Path(module.__file__ or "").resolve().is_relative_to(folder)]
    return {name: sys.modules.pop(name) for name in within}


class _Uncached(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class _FromSource:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec and type(spec.loader) is SourceFileLoader and not is_in_a_library(spec.loader.path):
            spec.loader = _Uncached(name, spec.loader.path)
        return spec
