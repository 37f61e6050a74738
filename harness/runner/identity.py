"""A hash of a solver's code, by which a resume tells that it has changed. No code is run to find it."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

from harness.runner import namesake, registry
from harness.runner.registry import SolverSpec

_SUFFIXES = (".py", *EXTENSION_SUFFIXES)


def code_hash(spec: SolverSpec) -> str:
    """Of a program's file; or of a Python solver's, with all that it imports from its own folder or package."""
    if spec.program is not None:
        files = [Path(spec.program)]
    elif spec.source is not None:
        files = _closure([Path(spec.name)], Path(spec.name).parent, "")
    elif spec.is_built_in:
        root = namesake.OURS.parent
        files = _closure(list(_files_of(root, registry.installed()[spec.name].module)), root, namesake.NAME)
    else:
        files = _installed_files(registry.installed()[spec.name].module)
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
