"""How kernels are compiled and cached.

Kernels allocate nothing, so they are built without reference counting, which otherwise costs more than the
work in a small function that takes a tuple of arrays. They use no fast-math, so a seed gives the same
search on every CPU.
"""

import contextlib
import ctypes
import fcntl
import hashlib
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.ccallback import CFunc
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys
from numpy.typing import NDArray

from solvers.kernels.compilation.interpreted import on_record_arrays

F = TypeVar("F", bound=Callable[..., Any])

Array = NDArray[Any]
Record = Any  # one element of a structured array; inside a kernel, a reference to it

IS_OFF = bool(numba.config.DISABLE_JIT)  # NUMBA_DISABLE_JIT=1: kernels run as Python, and can be stepped through

_KERNELS = Path(__file__).parents[1]
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_CODE_SETTINGS = (  # those of Numba's that change the machine code
    *("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "CPU_NAME", "CPU_FEATURES"),
    *("DEBUGINFO_DEFAULT", "EXTEND_VARIABLE_LIFETIMES", "DISABLE_INTEL_SVML", "LLVM_REFPRUNE_PASS", "DEBUG_JIT"),
)


def kernel(function: F) -> F:
    """Compile on first use from Python, and keep the machine code on disk."""
    if IS_OFF:
        return cast(F, on_record_arrays(function))
    compiled = _dispatcher(function)
    _attach_cache(compiled, function)
    return cast(F, compiled)


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, _dispatcher(function, no_cpython_wrapper=True, pipeline_class=_ForLinking))


def inline(function: F) -> F:
    """Compile a small helper into each of its callers."""
    return cast(F, _dispatcher(function, no_cpython_wrapper=True, pipeline_class=_ForLinking, forceinline=True))


def callback(function: Callable[[], int], *, cached: bool = True) -> Any:
    """Compile `int64 (void)` for C to call. The result has an `address`, and must be kept alive."""
    if IS_OFF:
        pointer = ctypes.CFUNCTYPE(ctypes.c_int64)(on_record_arrays(function))
        return SimpleNamespace(pointer=pointer, address=ctypes.cast(pointer, ctypes.c_void_p).value)
    compiled = CFunc(function, ((), numba.int64), locals={}, options=dict(_OPTIONS))
    if cached:
        _attach_cache(compiled, function)
    compiled.compile()
    return compiled


@contextlib.contextmanager
def compiling(package_file: str) -> Iterator[None]:
    """Hold while warming up, so that of several processes on a cold cache one compiles and the rest load."""
    with contextlib.ExitStack() as stack:
        if folder := _cache_folder(Path(package_file).parent):
            with contextlib.suppress(OSError):  # some network file systems have no locks
                fcntl.flock(stack.enter_context((folder / "lock").open("w")), fcntl.LOCK_EX)
        yield


def side_by_side(package_file: str, tasks: Mapping[str, Callable[[], object]]) -> None:
    """Do warm-up tasks. Of those not yet in the cache, one is compiled here and the rest meanwhile in a child."""
    folder = None if IS_OFF else _cache_folder(Path(package_file).parent)
    marks = {name: folder / f"{name}.done" for name in tasks} if folder else {}
    cold = [name for name, mark in marks.items() if not mark.exists()]
    if len(cold) > 1 and _cores() > 1:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # other threads only wait
            child = os.fork()
        if child == 0:
            try:
                for name in cold[1:]:
                    tasks[name]()
            finally:
                os._exit(0)  # whatever went wrong will do so again below
        try:
            tasks[cold[0]]()
        finally:
            os.waitpid(child, 0)
    for task in tasks.values():
        task()
    for name in cold:
        with contextlib.suppress(OSError):
            marks[name].touch()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _LenientCache(FunctionCache):  # type: ignore[misc]
    """A full disk or a damaged file costs a compilation, not the run."""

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


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into its callers, and so is optimised and made into machine code there.

    Numba would do both for each function, with all that it calls, and so again at every level of calls.
    """

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _ForLinking(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def _dispatcher(function: Callable[..., Any], *, forceinline: bool = False, **options: object) -> Any:
    """Numba would compile a function again, with all that it calls, for each constant that is passed to it.

    Unless told, it would also take `forceinline` from whichever caller happens to be compiled first.
    """
    if IS_OFF:
        return function
    compiled = numba.njit(no_cfunc_wrapper=True, forceinline=forceinline, **options, **_OPTIONS)(function)
    template = compiled.get_call_template
    compiled.get_call_template = lambda types, keywords: template(tuple(map(numba.types.unliteral, types)), keywords)
    return compiled


def _attach_cache(compiled: Any, function: Callable[..., Any]) -> None:
    if folder := _cache_folder(Path(function.__code__.co_filename).parent):
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with contextlib.suppress(RuntimeError):  # nowhere to write after all
                compiled._cache = _LenientCache(function)
        finally:
            numba.config.CACHE_DIR = usual


@cache
def _cache_folder(package: Path) -> Path | None:
    """A writable folder named after the sources and the compiler's settings.

    Numba alone would miss a change in a file that is called, and would go on using code with bounds checks.
    """
    sources = sorted({*_KERNELS.rglob("*.py"), *package.glob("*.py")})
    settings = repr([getattr(numba.config, name, None) for name in _CODE_SETTINGS]).encode()
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources) + settings).hexdigest()[:16]
    usual = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("HARNESS_CACHE")
    fallback = Path(tempfile.gettempdir(), f"harness-cache-{os.getuid()}")
    for root in (Path(usual or platformdirs.user_cache_path("harness")), fallback):
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root is fallback and root.lstat().st_uid != os.getuid():
                break  # machine code is never loaded from another user's folder
            folder = root / "kernels" / f"{package.name}-{digest}"
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
