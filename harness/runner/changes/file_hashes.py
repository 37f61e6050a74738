"""Names and hashes for the files that a solver reads. A path may be of a file, a folder, or a pattern as in *.pt."""

import hashlib
import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from harness.formats.text.files import well_formed
from harness.formats.text.private import without_home

BESIDE = "{solver}/"  # begins the name of a path within the solver's own folder
MOST_FILES = 1000  # of a folder, that are looked at
MOST_BYTES = 2 * 10**9  # of a folder, that are hashed. A larger one is known by its files' sizes and times


def name_of(path: Path, solver_folder: Path | None, present_folder: Path) -> str:
    """Name a path so that the same file is found again if the whole project has moved."""
    if not path.is_absolute():
        return well_formed(os.path.normpath(path))
    if solver_folder and path.is_relative_to(solver_folder):
        return well_formed(f"{BESIDE}{path.relative_to(solver_folder)}")
    if path.is_relative_to(present_folder):
        return well_formed(str(path.relative_to(present_folder)))
    return without_home(well_formed(str(path)))


def path_of(name: str, solver_folder: Path | None) -> Path:
    """The absolute path that a name stands for."""
    if solver_folder and name.startswith(BESIDE):
        return solver_folder / name.removeprefix(BESIDE)
    return Path(os.path.abspath(os.path.expanduser(name)))  # noqa: PTH100, PTH111 (pathlib raises on odd texts)


def covers(path: Path, file: Path) -> bool:
    """Whether a file is this path, or is within it, or fits it."""
    return file.is_relative_to(path) or (file.parent == path.parent and path.name == f"*{file.suffix}")


def stamp(path: Path) -> str:
    """Its sizes and times, which are quick to read. It is empty if there is nothing there."""
    statuses = (file.stat() for file in _files(path))
    try:
        return " ".join(f"{status.st_size}:{status.st_mtime_ns}" for status in statuses)
    except OSError:
        return ""


def digest(path: Path) -> str:
    """A hash of its contents. It is empty if there is nothing there."""
    files = _files(path)
    try:
        if files == [path] or not files:
            return "".join(content_hash(file).hex()[:16] for file in files)
        is_too_large = sum(file.stat().st_size for file in files) > MOST_BYTES
        parts = [
            os.fsencode(file.name) + (stamp(file).encode() if is_too_large else content_hash(file)) for file in files
        ]
    except OSError:
        return ""
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def content_hash(file: Path) -> bytes:
    """A checkout on another system may have other line endings."""
    if file.suffix == ".py":
        return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).digest()
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").digest()


def _files(path: Path) -> list[Path]:
    try:
        if path.is_file():
            return [path]
        if path.name.startswith("*"):
            return sorted(file for file in path.parent.glob(path.name) if file.is_file())[:MOST_FILES]
        return list(islice(_within(path), MOST_FILES))
    except (OSError, ValueError):  # it is no path at all
        return []


def _within(folder: Path) -> Iterator[Path]:
    """Without hidden files, Python's cache and run folders."""
    for parent, folders, names in os.walk(folder):
        if "journal.jsonl" in names:
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__pycache__")))
        files = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        yield from (file for file in files if file.is_file())
