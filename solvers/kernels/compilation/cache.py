"""Where compiled kernels are kept, and how several processes share the work of compiling them."""

import contextlib
import fcntl
import hashlib
import os
import re
import shutil
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from harness.cache import writable_folder

_KERNELS = Path(__file__).parents[1]
_SOLVERS = _KERNELS.parent
_KEPT_FOR_S = 30 * 24 * 3600
_CODE_SETTINGS = (  # those of Numba's that change the machine code
    "BOUNDSCHECK",
    "OPT",
    "LOOP_VECTORIZE",
    "SLP_VECTORIZE",
    "ENABLE_AVX",
    "CPU_NAME",
    "CPU_FEATURES",
    "DEBUGINFO_DEFAULT",
    "EXTEND_VARIABLE_LIFETIMES",
    "DISABLE_INTEL_SVML",
    "LLVM_REFPRUNE_PASS",
    "DEBUG_JIT",
)


def attach(compiled: Any, function: Callable[..., Any], key: str = "") -> None:
    """Make a compiled function keep its machine code on disk, if there is a folder to write to.

    A function that is made at run time needs a `key`, which stands for all that its code depends on.
    """
    folder = _folder_for(function.__code__.co_filename)
    if folder is not None and key:
        folder = _writable(f"{folder.name}-{key}")
    if folder is None:
        return
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        with contextlib.suppress(RuntimeError):  # nowhere to write after all
            compiled._cache = (_KeyedCache if key else _LenientCache)(function)
    finally:
        numba.config.CACHE_DIR = usual


@contextlib.contextmanager
def compiling(package_file: str) -> Iterator[None]:
    """Hold this lock while warming up. Of several processes on a cold cache, one then compiles and the rest load."""
    with contextlib.ExitStack() as stack:
        if folder := _folder_for(package_file):
            with contextlib.suppress(OSError):  # some network file systems have no locks
                fcntl.flock(stack.enter_context((folder / "lock").open("w")), fcntl.LOCK_EX)
        yield


def side_by_side(package_file: str, tasks: Mapping[str, Callable[[], object]]) -> None:
    """Do warm-up tasks. Of those not yet in the cache, one is compiled here and the rest meanwhile in a child."""
    folder = _folder_for(package_file)
    marks = {}
    if folder and not numba.config.DISABLE_JIT:
        marks = {name: folder / f"{name}.done" for name in tasks}
    cold = [name for name, mark in marks.items() if not mark.exists()]
    if len(cold) > 1 and _cores() > 1:
        _on_two_cores([tasks[name] for name in cold])
    for task in tasks.values():
        task()
    for name in cold:
        with contextlib.suppress(OSError):
            marks[name].touch()


def _on_two_cores(tasks: Sequence[Callable[[], object]]) -> None:
    """Do the first task here, and the others in a child, which leaves their machine code in the cache."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # other threads only wait
        child = os.fork()
    if child == 0:
        try:
            for task in tasks[1:]:
                task()
        finally:
            os._exit(0)  # whatever went wrong will do so again when the parent does the task
    try:
        tasks[0]()
    finally:
        os.waitpid(child, 0)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _LenientCache(FunctionCache):  # type: ignore[misc]
    """With this cache, a full disk or a damaged file costs a compilation, not the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba would first import all that it can compile, SciPy included, which takes longer than the loading.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


class _KeyedCache(_LenientCache):
    """Its folder has the key. Numba would go by the function's closure, which differs in each process."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return sig, codegen.magic_tuple()


def _folder_for(file: str) -> Path | None:
    """The folder for the machine code of a source file. All the packages within one solver share it."""
    source = Path(file)
    if source.is_relative_to(_KERNELS):
        return _folder_of_package(source.parent, is_ours=True)
    if source.is_relative_to(_SOLVERS):
        return _folder_of_package(_SOLVERS / source.relative_to(_SOLVERS).parts[0], is_ours=True)
    return _folder_of_package(source.parent, is_ours=False)


@cache
def _folder_of_package(package: Path, *, is_ours: bool) -> Path | None:
    """Find a writable folder that is named after the sources and the compiler's settings.

    Numba alone would miss a change in a file that is called, and would go on using code with bounds checks.
    """
    own = package.rglob("*.py") if is_ours else package.glob("*.py")
    sources = sorted({*_KERNELS.rglob("*.py"), *own})
    settings = repr([getattr(numba.config, name, None) for name in _CODE_SETTINGS]).encode()
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources) + settings).hexdigest()[:16]
    return _writable(f"{package.name}-{digest}")


def _writable(name: str) -> Path | None:
    folder = writable_folder(f"kernels/{name}", os.environ.get("NUMBA_CACHE_DIR"))
    if folder is not None:
        _remove_the_long_unused(folder)
    return folder


def _remove_the_long_unused(in_use: Path) -> None:
    """Each release and each edit leaves a folder behind. A folder's time says when it was last used."""
    with contextlib.suppress(OSError):
        os.utime(in_use)
        for other in in_use.parent.iterdir():
            if re.fullmatch(".*-[0-9a-f]{16}", other.name) and time.time() - other.stat().st_mtime > _KEPT_FOR_S:
                shutil.rmtree(other, ignore_errors=True)
