"""Finds a set's files: in `--data`, `$HARNESS_DATA`, the cache, or by a download. Each has its checksum checked."""

import hashlib
import os
from collections.abc import Collection
from pathlib import Path

from harness import cache
from harness.model import InputError
from harness.sets import instance_set
from harness.sets.errors import MissingData

_CACHED = "instances"


def user_folders(data: Path | None) -> list[Path]:
    if data is not None and not data.is_dir():
        raise InputError(f"--data {data} is not a folder")
    return [Path(folder) for folder in (data, os.environ.get("HARNESS_DATA")) if folder]


def find(files: Collection[str], data: Path | None) -> Path | None:
    """The first folder that has all these files. A damaged file in the cache counts as missing."""
    for folder in user_folders(data):
        if all((folder / file).is_file() for file in files):
            return folder
    for root in cache.roots():
        if all(_is_genuine(root / _CACHED, file) for file in files):
            return root / _CACHED
    return None


def ensure(groups: Collection[Collection[str]], data: Path | None) -> list[Path]:
    """For each group of files, a folder that has them all, downloading what it must."""
    places = {files: find(files, data) for files in dict.fromkeys(map(tuple, groups))}
    for folder in user_folders(data):
        for file in {file for files, place in places.items() if place == folder for file in files}:
            _refuse_if_edited(folder, file)
    folders = {files: place for files, place in places.items() if place}
    missing = [files for files in places if files not in folders]
    if missing:
        folders |= dict.fromkeys(missing, _downloaded({file for files in missing for file in files}))
    return [folders[tuple(files)] for files in groups]


def _downloaded(files: set[str]) -> Path:
    from harness.sets.download import download  # here, as few commands need its libraries

    folder = cache.writable_folder(_CACHED)
    if folder is None:
        raise MissingData(f"neither {' nor '.join(map(str, cache.roots()))} can be written; set HARNESS_CACHE")
    download(sorted(file for file in files if not _is_genuine(folder, file)), folder)
    return folder


def _refuse_if_edited(folder: Path, file: str) -> None:
    """Results on other numbers must not go by the name of the set."""
    if not _is_genuine(folder, file):
        found = hashlib.sha256((folder / file).read_bytes()).hexdigest()
        fault = f"its SHA-256 checksum is {found}, and not {instance_set.checksums()[file]}"
        advice = "remove it, or to run on your own version, give it with --instances"
        raise InputError(f"{folder / file} is not the set's own file: {fault}; {advice}")


def _is_genuine(folder: Path, file: str) -> bool:
    """Git may have changed its line endings."""
    try:
        content = (folder / file).read_bytes()
    except OSError:
        return False
    checksum = instance_set.checksums()[file]
    if hashlib.sha256(content).hexdigest() == checksum:
        return True
    plain = content.replace(b"\r\n", b"\n")
    return any(hashlib.sha256(each).hexdigest() == checksum for each in (plain, plain.replace(b"\n", b"\r\n")))
