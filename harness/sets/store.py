"""Finds a set's files: in `--data`, `$HARNESS_DATA`, the cache, or by a checked download."""

import hashlib
import os
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import platformdirs

from harness.model import InputError
from harness.sets import catalogue

_TIMEOUT_S = 4


class MissingData(InputError):
    """Files that are nowhere on this machine and could not be downloaded."""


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
    folders = [find(files, data) for files in groups]
    download({file for files, folder in zip(groups, folders, strict=True) if not folder for file in files})
    return [folder or cache_folder() for folder in folders]


def download(files: Collection[str], checksums: Mapping[str, str] | None = None) -> None:
    """Bring files into the cache. The first goes alone, so that having no network shows within seconds."""
    sums = checksums or catalogue.checksums()
    wanted = sorted(files)
    if not wanted:
        return
    _download(wanted[0], sums[wanted[0]])
    pool = ThreadPoolExecutor(8)
    try:
        list(pool.map(lambda file: _download(file, sums[file]), wanted[1:]))
    finally:
        pool.shutdown(cancel_futures=True)


def address(file: str) -> str:
    if mirror := os.environ.get("HARNESS_MIRROR"):
        return f"{mirror.rstrip('/')}/{file}"
    folder, _, rest = file.partition("/")
    return f"https://raw.githubusercontent.com/{catalogue.ORIGINS[folder]}/{rest}"


def _cached(file: str) -> bool:
    try:
        return hashlib.sha256((cache_folder() / file).read_bytes()).hexdigest() == catalogue.checksums()[file]
    except OSError:
        return False


def _download(file: str, sha256: str) -> None:
    import pooch

    pooch.get_logger().setLevel("ERROR")
    target = cache_folder() / file
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_S)
        pooch.retrieve(address(file), f"sha256:{sha256}", target.name, target.parent, downloader=downloader)
    except (OSError, ValueError) as error:  # the errors of requests are OSErrors
        reason = "its SHA-256 is wrong" if "SHA256" in str(error) else _reason(error)
        advice = f"put the file at DIR/{file} and give --data DIR, or set HARNESS_DATA"
        raise MissingData(f"could not download {address(file)} ({reason}); {advice}") from None


def _reason(error: Exception) -> str:
    known = {
        "ConnectionError": "no connection",
        "ConnectTimeout": "no answer",
        "ReadTimeout": "no answer",
        "ChunkedEncodingError": "it was cut short",
    }
    return known.get(type(error).__name__, str(error).partition(" for url")[0])
