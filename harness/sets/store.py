"""Finds a set's files: in `--data`, `$HARNESS_DATA`, the cache, or by a checked download."""

import hashlib
import os
from collections.abc import Collection
from pathlib import Path

import platformdirs

from harness.model import InputError
from harness.sets import catalogue
from harness.sets.download import MissingData, NoNetwork, address, download

__all__ = ["MissingData", "NoNetwork", "address", "cache_folder", "ensure", "find", "user_folders"]


def cache_folder() -> Path:
    return Path(os.environ.get("HARNESS_CACHE") or platformdirs.user_cache_path("harness")) / "instances"


def user_folders(data: Path | None) -> list[Path]:
    if data is not None and not data.is_dir():
        raise InputError(f"--data {data} is not a folder")
    return [Path(folder) for folder in (data, os.environ.get("HARNESS_DATA")) if folder]


def find(files: Collection[str], data: Path | None) -> Path | None:
    """The first folder that has all these files. The user's own copies may differ; the cache's may not."""
    for folder in user_folders(data):
        if all((folder / file).is_file() for file in files):
            return folder
    return cache_folder() if all(_cached(file) for file in files) else None


def ensure(groups: Collection[Collection[str]], data: Path | None) -> list[Path]:
    """For each group of files, a folder that has them all, downloading what it must."""
    places = {files: find(files, data) for files in set(map(tuple, groups))}
    folders = [places[tuple(files)] for files in groups]
    wanted = {file for files, folder in zip(groups, folders, strict=True) if not folder for file in files}
    download(sorted(file for file in wanted if not _cached(file)), cache_folder())
    return [folder or cache_folder() for folder in folders]


def _cached(file: str) -> bool:
    try:
        return hashlib.sha256((cache_folder() / file).read_bytes()).hexdigest() == catalogue.checksums()[file]
    except OSError:
        return False
