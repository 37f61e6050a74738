"""Makes the record of what a solver is now: its code, the files that it reads, and the compiler's settings.

None of the solver's code is run for this. `tracking` adds the files that its runs are seen to read.
"""

import ast
import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from harness.formats.text.files import well_formed
from harness.formats.text.private import without_home
from harness.run_folder.solver_records import Code, Identity, mixed
from harness.runner.changes import file_hashes, reads
from harness.runner.loading import name_clash, registry
from harness.runner.loading.registry import SolverSpec
from harness.runner.loading.user_modules import is_in_a_library
from harness.runner.programs.command import Command

_SUFFIXES = (".py", *EXTENSION_SUFFIXES)
_IDLE_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_CUDA", "NUMBA_THREADING_LAYER")
_OFF_BY_DEFAULT = ("NUMBA_DISABLE_JIT", "NUMBA_BOUNDSCHECK")
_LONGEST_SCRIPT = 1_000_000  # bytes that are searched for the names of files


def record_of(spec: SolverSpec, start: str = "") -> Identity:
    """Which solver a label stands for. `start` is the hash of the plans that it is given to begin from."""
    return Identity(
        spelling=without_home(spec.spelling),
        name=without_home(spec.typed_name),
        options={key: without_home(well_formed(value)) for key, value in spec.options},
        is_built_in=spec.is_built_in,
        start=start,
    )


def of(spec: SolverSpec, read_before: Iterable[str] = ()) -> Code:
    """A solver as it is now. `read_before` names the files that earlier runs under its label have read."""
    settings = compiler_settings(spec)
    code = Code(
        hash="",
        program=mixed(code_hash(spec), settings),
        settings=settings,
        files=hashes_of(named_paths(spec)),
        reads={name: file_hashes.digest(file_hashes.path_of(name, spec.folder)) for name in read_before},
        may_read_unseen=spec.program is not None,
    )
    code.hash = code.usual_hash
    return code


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


def hashes_of(paths: dict[str, Path]) -> dict[str, str]:
    """Hash those of these files and folders that are there."""
    hashes = {name: file_hashes.digest(path) for name, path in paths.items()}
    return {name: each for name, each in hashes.items() if each}


def named_paths(spec: SolverSpec) -> dict[str, Path]:
    """All that might be a file or a folder of the solver's: its options by their names, and the texts in its code."""
    found = {key: file_hashes.path_of(value, None) for key, value in spec.located_options if value}
    for text in sorted(_texts_of(spec)):
        beside = spec.folder and file_hashes.path_of(str(spec.folder / text.lstrip("/")), None)
        if beside:
            found.setdefault(file_hashes.name_of(beside, spec.folder, Path.cwd()), beside)
        path = file_hashes.path_of(text, None)
        if path != beside:
            found.setdefault(file_hashes.name_of(path, spec.folder, Path.cwd()), path)
    if spec.command and spec.command.folder:  # Java names no file for the classes in the folder that it runs in
        found[f"{file_hashes.BESIDE}*.class"] = spec.command.folder / "*.class"
    places_to_work = [Path.cwd(), Path(tempfile.gettempdir()), Path(spec.program or spec.name).absolute()]
    return {
        name: path
        for name, path in found.items()
        if not any(place.is_relative_to(path) for place in places_to_work)
        if name in dict(spec.options) or not (is_in_a_library(str(path)) or f"{path}/".startswith(reads.SYSTEM))
    }


def _texts_of(spec: SolverSpec) -> set[str]:
    if spec.in_memory is not None:
        texts = set(spec.in_memory.texts)
    elif spec.command is not None:
        texts = _words_of_a_command(spec.command)
    elif spec.source is not None:
        trees = (_parsed(file) for file in _closure([Path(spec.name)], Path(spec.name).parent, ""))
        constants = (node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant))
        texts = {each for each in constants if isinstance(each, str)}
    else:
        texts = set()
    return {text for text in texts if 0 < len(text) < 256 and text.isprintable() and "*" not in text}


def _words_of_a_command(command: Command) -> set[str]:
    """A word may hold several paths, as a class path does."""
    if command.folder is None:
        return _words_of_scripts([Path(command.program)])
    words = {command.program, *command.arguments, shutil.which(command.program) or ""}
    words |= {part for word in words for part in (*re.split("[=:,;]", word), *word.split())}
    words |= {word.rpartition("/")[0] for word in words if word.endswith("/*")}
    files = _readable(command.folder / word for word in words)
    return words | _words_of_scripts(sorted(files))


def _readable(paths: Iterable[Path]) -> set[Path]:
    """Those that are files of the user's."""
    files = {Path(os.path.normpath(each)) for each in paths if os.path.isfile(each) and os.access(each, os.R_OK)}  # noqa: PTH113
    return {each for each in files if not str(each).startswith(reads.SYSTEM)}


def _words_of_scripts(scripts: list[Path]) -> set[str]:
    """The words of these scripts, and of the scripts that they name. A compiled program has none."""
    words: set[str] = set()
    for script in scripts:  # it grows on the way
        with script.open("rb") as file:
            text = file.read(_LONGEST_SCRIPT)
        if not (text.startswith(b"#!") or script.suffix in (".sh", ".py", ".jl")):
            continue
        own = set(re.findall(r"[\w.~/+-]+", os.fsdecode(text)))
        own |= {str(each.relative_to(script.parent)) for each in _closure([script], script.parent, "")}
        words |= own
        named = {place for word in own for place in (script.parent / word.lstrip("/"), Path(word).absolute())}
        scripts += sorted(_readable(named) - set(scripts))
    return words


def harness_hash() -> str:
    """Of the harness itself, with its clock and its referee."""
    return _hash_of(list(Path(__file__).parents[2].rglob("*.py")))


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
    if spec.folder is not None:
        return _hash_of(own_files(spec))
    module = registry.installed()[spec.name].module
    if spec.is_built_in:
        root = name_clash.OURS.parent
        return _hash_of(_closure(list(_files_of(root, module)), root, name_clash.NAME))
    return _hash_of(_installed_files(module))


def own_files(spec: SolverSpec) -> list[Path]:
    """The code of a solver that was given as a file."""
    if spec.program is not None:
        return [Path(spec.program)]
    if spec.source is not None:
        return _closure([Path(spec.name)], Path(spec.name).parent, "")
    return []


def libraries(spec: SolverSpec) -> set[str]:
    """The modules from elsewhere that loading a solver's file imports. A function's own imports come later."""
    root = Path(spec.name).parent
    names = {name for file in own_files(spec) for name in _imports(file, root, but_in_functions=True)}
    found = set()
    for name in names:
        top = name.partition(".")[0]
        if top not in sys.stdlib_module_names and not (any(_files_of(root, top)) or (root / top).is_dir()):
            depth = len(_loaded_by(name))  # its last part may be no module
            found.add(".".join(name.split(".")[:depth]))
    return found - {""}


def _loaded_by(module: str) -> list[Path]:
    """The files that importing an installed module loads."""
    return [file for root in _roots_of(module.partition(".")[0])[:1] for file in _files_of(root, module)]


def _roots_of(package: str) -> list[Path]:
    """The folders in which an installed package or module lies."""
    found = find_spec(package) if package not in sys.modules else sys.modules[package].__spec__
    places = [*(found.submodule_search_locations or [found.origin or ""])] if found else []
    return [Path(place).parent for place in places]


def _hash_of(files: list[Path]) -> str:
    digests = sorted(file_hashes.content_hash(file) for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def _installed_files(module: str) -> list[Path]:
    top = module.partition(".")[0]
    return [file for root in _roots_of(top) for file in _closure(list(_files_of(root, module)), root, top)]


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


def _parsed(file: Path) -> ast.Module:
    try:
        return ast.parse(file.read_bytes() if file.suffix == ".py" else "")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return ast.parse("")


def _imports(file: Path, root: Path, *, but_in_functions: bool = False) -> Iterator[str]:
    package = file.relative_to(root).parts[:-1]
    nodes: list[ast.AST] = [_parsed(file)]
    for node in nodes:  # it grows on the way
        if not (but_in_functions and isinstance(node, ast.FunctionDef)):
            nodes += (each for each in ast.iter_child_nodes(node) if not isinstance(each, ast.expr))
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join(filter(None, (*base, node.module, alias.name))) for alias in node.names)
