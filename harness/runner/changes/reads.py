"""Sees which files a Python solver reads and writes, from within its own process.

Python tells an audit hook of each file that it opens. It cannot tell what compiled code or another program opens, so
`identity` also counts the files that a solver only names.
"""

import contextlib
import importlib.util
import os
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from harness import cache
from harness.run_folder.files_used import FilesUsed
from harness.runner.changes import file_hashes
from harness.runner.loading import registry
from harness.runner.loading.registry import SolverSpec
from harness.runner.loading.user_modules import is_in_a_library

MOST_FILES = 1000  # that are noted of one solver
SYSTEM = ("/proc/", "/sys/", "/dev/", "/run/", "/etc/", "/bin/", "/usr/bin/", "/usr/lib/", "/usr/share/")

Stamps = dict[str, tuple[int, int] | None]  # by path: a file's size and time, or None if it is not there

_COMPILED = (".pyc", ".nbi", ".nbc")
_WRITES = {"os.remove": 0, "os.rename": 1, "os.truncate": 0, "os.symlink": 1}  # with the place of the path
_PROGRAMS = ("subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.spawn")
_EVENTS = frozenset({"open", "import", "ctypes.dlopen", "os.listdir", "os.scandir", *_WRITES, *_PROGRAMS})


class Use(NamedTuple):
    """One thing that a solver has done."""

    kind: str  # read, write or program
    name: str = ""  # as `file_hashes` names it
    stamp: str = ""  # of a file, when it was read

    def add_to(self, files: FilesUsed) -> None:
        if self.kind == "read":
            files.read.setdefault(self.name, self.stamp)
        elif self.kind == "write":
            files.written.add(self.name)
        else:
            files.has_run_a_program = True


class Watch:
    """Listens from the moment that it is made. Make one in a process, before the solver is loaded."""

    def __init__(self, spec: SolverSpec) -> None:
        self._solver_folder = spec.folder
        self._present_folder = Path.cwd()
        self._own_package = _folder_of_its_package(spec)
        self._tell: Callable[[Use], None] | None = None
        self._passed_over: tuple[str, ...] = ()
        self._seen: set[tuple[str, str]] = set()
        self._listed: set[Path] = set()
        self._program_started_ns: int | None = None
        sys.addaudithook(self._hear)

    def start(self, tell: Callable[[Use], None], scratch: str | None = None) -> None:
        """Tell of each use from now on, but for those within a `scratch` folder."""
        self._passed_over = (*SYSTEM, *(f"{root}/kernels/" for root in cache.roots()))
        if scratch:
            self._passed_over += (f"{scratch}/",)
        self._seen = set()
        self._program_started_ns = None
        self._tell = tell

    def stop(self) -> None:
        self._tell = None

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS or self._tell is None:
            return
        caller = sys._getframe(1).f_code.co_filename if sys._getframe().f_back else ""
        if event == "open":
            is_written = arguments[2] & (os.O_WRONLY | os.O_RDWR)
            if not caller.endswith("tokenize.py"):  # which only fetches a line for a traceback
                self._note("write" if is_written else "read", arguments[0])
        elif event in _WRITES:
            self._note("write", arguments[_WRITES[event]])
        elif event in _PROGRAMS:
            self._note_a_program(arguments)
        elif event in ("os.listdir", "os.scandir"):
            if "importlib" not in caller:
                self._note("list", arguments[0] or ".")
        else:
            self._note("read", arguments[1] if event == "import" else arguments[0])

    def _note_a_program(self, arguments: tuple[Any, ...]) -> None:
        """The files on its command line count as read. A library that asks the system something is no such program."""
        words = [word for each in arguments[:2] for word in _words(each)]
        files = [word for word in words if os.path.isfile(word)]  # noqa: PTH113 (pathlib raises on a long word)
        for file in files:
            self._note("read", file)
        if self._program_started_ns is None and not _is_a_librarys_import():
            self._program_started_ns = time.time_ns() - 20_000_000  # the clock of files runs a little behind
            self._told(Use("program"))

    def _note(self, kind: str, opened: object) -> None:
        if not isinstance(opened, str | bytes | os.PathLike):
            return
        typed = os.fsdecode(opened)
        absolute = os.path.abspath(typed)  # noqa: PTH100 (this runs on the solver's clock)
        if (kind, absolute) in self._seen or not self._counts(absolute):
            return
        self._seen.add((kind, absolute))
        path = Path(absolute)
        named = Path(typed) if Path.cwd() == self._present_folder and not typed.startswith("/") else path
        if kind == "list" and self._is_a_place_to_work(path):
            self._listed.add(path)
        elif kind == "write" or self._is_a_programs_output(path):
            self._told(Use("write", self._name_of(named)))
        elif kind == "list":
            self._told(Use("read", self._name_of(named)))
        elif not path.is_dir():
            self._told(Use("read", self._name_of(named), file_hashes.stamp(path) if path.exists() else ""))
            if path.parent in self._listed and path.suffix:  # it has chosen among the files of this kind there
                self._told(Use("read", self._name_of(named.with_name(f"*{path.suffix}"))))

    def _counts(self, absolute: str) -> bool:
        if absolute.endswith(_COMPILED) or "__pycache__" in absolute or len(self._seen) > 2 * MOST_FILES:
            return False
        if self._own_package and absolute.startswith(self._own_package):
            return True
        return not (is_in_a_library(absolute) or f"{absolute}/".startswith(self._passed_over))

    def _is_a_place_to_work(self, folder: Path) -> bool:
        """Such a folder holds much that is nothing to the solver."""
        return any(each and each.is_relative_to(folder) for each in (self._present_folder, self._solver_folder))

    def _is_a_programs_output(self, path: Path) -> bool:
        with contextlib.suppress(OSError):
            return self._program_started_ns is not None and path.stat().st_mtime_ns >= self._program_started_ns
        return False

    def _name_of(self, path: Path) -> str:
        return file_hashes.name_of(path, self._solver_folder, self._present_folder)

    def _told(self, use: Use) -> None:
        if self._tell is not None:
            self._tell(use)


def _words(argument: object) -> list[str]:
    if isinstance(argument, str | bytes | os.PathLike):
        return [os.fsdecode(argument), *os.fsdecode(argument).split()]
    if isinstance(argument, list | tuple):
        return [word for each in argument for word in _words(each)]
    return []


def _is_a_librarys_import() -> bool:
    """Whether a library has started the program while it was being imported, as NumPy and others do."""
    frame: Any = sys._getframe()
    while frame and is_in_a_library(frame.f_code.co_filename):
        if frame.f_code.co_name == "<module>":
            return True
        frame = frame.f_back
    return False


def _folder_of_its_package(spec: SolverSpec) -> str:
    """An installed solver may have a model among its own files."""
    entry = registry.installed().get(spec.name)
    found = importlib.util.find_spec(entry.module.partition(".")[0]) if entry else None
    if found and found.submodule_search_locations:
        return f"{found.submodule_search_locations[0]}/"
    return ""


class Hasher:
    """Turns the stamps of what a solver has read into hashes. It reads each version of a file once."""

    def __init__(self, solver_folder: Path | None) -> None:
        self._solver_folder = solver_folder
        self._hashes: dict[tuple[str, str], str] = {}

    def hashed(self, stamps: dict[str, str]) -> dict[str, str]:
        return {name: self._hash(name, stamp) for name, stamp in stamps.items()}

    def _hash(self, name: str, stamp: str) -> str:
        path = file_hashes.path_of(name, self._solver_folder)
        is_several = path.is_dir() or path.name.startswith("*")
        key = name, file_hashes.stamp(path) if is_several else stamp
        if key not in self._hashes:
            found = file_hashes.digest(path)
            self._hashes[key] = found if file_hashes.stamp(path) == key[1] else "a version that is gone"
        return self._hashes[key]


def stamps_of_modules() -> Stamps:
    """Of all that this process has imported."""
    files = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    return stamps_of(file for file in files if isinstance(file, str))


def stamps_of(paths: Iterable[str]) -> Stamps:
    found: Stamps = dict.fromkeys(paths)
    for path in found:
        with contextlib.suppress(OSError, ValueError):
            status = os.stat(path)  # noqa: PTH116 (there are thousands, and pathlib takes three times as long)
            found[path] = status.st_size, status.st_mtime_ns
    return found
