"""What makes a solver's results: its code, the files that its options name, and the compiler's settings.

A resume tells by these that a solver has changed. No code is run to find them.
"""

import ast
import contextlib
import hashlib
import os
import sys
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from harness.run_folder.entrants import Code
from harness.runner import namesake, registry
from harness.runner.registry import SolverSpec

_SUFFIXES = (".py", *EXTENSION_SUFFIXES)
_IDLE_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_CUDA", "NUMBA_THREADING_LAYER")
_OFF_BY_DEFAULT = ("NUMBA_DISABLE_JIT", "NUMBA_BOUNDSCHECK")


def of(spec: SolverSpec) -> Code:
    """A solver as it is now. Without files or settings, its hash is that of its code."""
    settings = compiler_settings(spec)
    files = option_files(spec)
    program = _mixed(code_hash(spec), settings)
    return Code(hash=_mixed(program, " ".join(files.values())), program=program, settings=settings, files=files)


def compiler_settings(spec: SolverSpec) -> str:
    """Numba's environment variables, as `NAME=value` words. They change how fast a Python solver is."""
    if spec.program is not None:
        return ""
    return " ".join(
        f"{name}={value}"
        for name, value in sorted(os.environ.items())
        if name.startswith("NUMBA_") and not name.startswith(_IDLE_SETTINGS)
        if not (name in _OFF_BY_DEFAULT and value in ("", "0"))
    )


def option_files(spec: SolverSpec) -> dict[str, str]:
    """For each option that names a file, such as a trained model, a hash of that file."""
    found = {}
    for key, value in spec.options:
        if _stamp(value):
            with contextlib.suppress(OSError), Path(value).expanduser().open("rb") as file:
                found[key] = hashlib.file_digest(file, "sha256").hexdigest()[:16]
    return found


class FileWatch:
    """Tells which of a solver's options name a file that is written while it runs, as a log is."""

    def __init__(self, spec: SolverSpec) -> None:
        self._options = dict(spec.options)
        self._stamps = {key: _stamp(value) for key, value in spec.options}

    def written(self) -> list[str]:
        """The options whose files have appeared or changed."""
        return [key for key, value in self._options.items() if _stamp(value) != self._stamps[key]]


def _stamp(text: str) -> tuple[int, int] | None:
    """The size and the time of a file, if the text names one."""
    with contextlib.suppress(OSError, ValueError, RuntimeError):
        if (path := Path(text).expanduser()).is_file():
            return path.stat().st_size, path.stat().st_mtime_ns
    return None


def _mixed(first: str, more: str) -> str:
    return hashlib.sha256(f"{first} {more}".encode(errors="replace")).hexdigest()[:16] if more else first


def harness_hash() -> str:
    """Of the harness itself, with its clock and its referee."""
    return _hash_of(list(Path(__file__).parents[1].rglob("*.py")))


def neighbours(spec: SolverSpec) -> dict[str, str]:
    """The modules that a solver's file imports from its own folder, by their path from there, with their hashes."""
    if spec.in_memory is not None:
        return dict(spec.in_memory.modules)
    main = Path(spec.name)
    files = _closure([main], main.parent, "")[1:]
    return {str(file.relative_to(main.parent)): _hash_of([file]) for file in files}


def module_files(module: ModuleType, *, is_installed: bool) -> dict[str, str]:
    """A module's file and those that it imports from its package, or else from its folder, with their hashes."""
    file = Path(module.__file__ or "")
    depth = module.__name__.count(".") + int(file.stem == "__init__")
    root = file.parents[min(depth, len(file.parents) - 1)]
    files = _closure([file], root, module.__name__.partition(".")[0] if is_installed else "")
    return {str(each.relative_to(root)): _hash_of([each]) for each in files}


def neighbour_hash(spec: SolverSpec, name: str) -> str | None:
    """Of the file that this machine would import for one of `neighbours`."""
    places = (Path(folder, name) for folder in (*sys.path, str(Path(spec.name).parent)))
    return next((_hash_of([file]) for file in places if file.is_file()), None)


def code_hash(spec: SolverSpec) -> str:
    """Of a program's file; or of a Python solver's, with all that it imports from its own folder or package."""
    if spec.in_memory is not None:
        return spec.in_memory.hash
    if spec.program is not None:
        files = [Path(spec.program)]
    elif spec.source is not None:
        files = _closure([Path(spec.name)], Path(spec.name).parent, "")
    elif spec.is_built_in:
        root = namesake.OURS.parent
        files = _closure(list(_files_of(root, registry.installed()[spec.name].module)), root, namesake.NAME)
    else:
        files = _installed_files(registry.installed()[spec.name].module)
    return _hash_of(files)


def _hash_of(files: list[Path]) -> str:
    digests = sorted(_digest(file) for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def _digest(file: Path) -> bytes:
    """A checkout on another system may have other line endings."""
    content = file.read_bytes()
    return hashlib.sha256(content.replace(b"\r\n", b"\n") if file.suffix == ".py" else content).digest()


def _installed_files(module: str) -> list[Path]:
    top = module.partition(".")[0]
    found = find_spec(top) if top not in sys.modules else sys.modules[top].__spec__
    places = [*(found.submodule_search_locations or [found.origin or ""])] if found else []
    roots = [Path(place).parent for place in places]
    return [file for root in roots for file in _closure(list(_files_of(root, module)), root, top)]


def _closure(files: list[Path], root: Path, within: str) -> list[Path]:
    """These files and what they import from under `root`, at any depth, and inside functions too."""
    for file in files:  # it grows on the way
        for module in _imports(file, root):
            if module.partition(".")[0] == within or not (within or module.startswith("harness.")):
                files += [each for each in _files_of(root, module) if each not in files]
    return files


def _files_of(root: Path, module: str) -> Iterator[Path]:
    """The files that importing a module loads."""
    for part in module.split("."):
        candidates = [root / part / "__init__.py", *(root / f"{part}{suffix}" for suffix in _SUFFIXES)]
        yield from (each for each in candidates if each.is_file())
        root /= part


def _imports(file: Path, root: Path) -> Iterator[str]:
    try:
        tree = ast.parse(file.read_bytes() if file.suffix == ".py" else "")
    except (SyntaxError, ValueError):
        return
    package = file.relative_to(root).parts[:-1]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join(filter(None, (*base, node.module, alias.name))) for alias in node.names)
