"""Keeps the user's home folder and the host's name out of the files that people hand on."""

import hashlib
import os
import re
from functools import cache
from pathlib import Path

from harness.formats.text.files import well_formed

_HASHED_HOST = re.compile(r"host-[0-9a-f]{8}")


def without_home(text: str) -> str:
    """Write each path under the home folder as ~/…, which is the same from whichever folder a command is run."""
    return _beginnings(os.path.expanduser("~")).sub("~", text)  # noqa: PTH111 (pathlib fails if there is no home)


def with_relative_paths(text: str) -> str:
    """The same, but a path under the present folder becomes relative to that."""
    return without_home(re.sub(f"(?:{_beginnings(str(Path.cwd())).pattern})/", "", text))


def path_text(path: Path) -> str:
    """A path as a run folder may hold it."""
    return without_home(well_formed(str(path)))


def hashed_host(name: str) -> str:
    """A short hash that tells hosts apart. An empty name, and one that is hashed already, stay as they are."""
    if not name or _HASHED_HOST.fullmatch(name):
        return name
    return f"host-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


@cache
def _beginnings(folder: str) -> re.Pattern[str]:
    """Match a folder where a path begins with it, also if it is spelt with its links resolved."""
    spellings = {folder.rstrip("/"), os.path.realpath(folder).rstrip("/")} - {""}
    if not spellings:
        return re.compile("(?!)")
    either = "|".join(map(re.escape, sorted(spellings, key=len, reverse=True)))
    return re.compile(rf"(?<![\w.~-])(?:{either})(?![\w.-])")
