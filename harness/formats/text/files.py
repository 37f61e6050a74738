"""Writing files so that a crash or a full disk never leaves half of one."""

import hashlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO


def write_text(path: Path, text: str, *, sync: bool = False) -> None:
    """Replace a file as a whole. With `sync`, the new text is on disk before it takes the name."""
    write_bytes(path, text.encode(errors="replace"), sync=sync)


def write_bytes(path: Path, content: bytes, *, sync: bool = False) -> None:
    """The same for a file that is not text."""
    with replacing(path, sync=sync) as file:
        file.write(content)


@contextmanager
def replacing(path: Path, *, sync: bool = False) -> Iterator[BinaryIO]:
    """Open a file that takes this name once it is whole. It keeps the old one's mode. A link is replaced."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.unlink(missing_ok=True)
        with partial.open("xb") as file:
            if path.is_file() and not path.is_symlink():
                shutil.copymode(path, partial)
            yield file
            if sync:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None  # a failed write names no file
    finally:
        partial.unlink(missing_ok=True)


def has_a_link(folder: Path, relative: str) -> bool:
    """Whether the way from a folder to one of its files leads through a link."""
    return any(step.is_symlink() for step in _steps(folder, relative))


def without_links(folder: Path, relative: str) -> Path:
    """Give a path within a folder, and remove any link on the way there. The folder may be somebody else's work."""
    for step in _steps(folder, relative):
        if step.is_symlink():
            step.unlink()
    return folder / relative


def _steps(folder: Path, relative: str) -> Iterator[Path]:
    for part in relative.split("/"):
        folder /= part
        yield folder


def no_temporary_room(number: int | None) -> OSError:
    """The error for a nameless temporary file that could not be written."""
    advice = "this is the temporary folder; make room there, or name another in TMPDIR"
    return OSError(number, f"{os.strerror(number or 0)}; {advice}", tempfile.gettempdir())


def well_formed(text: str) -> str:
    """Text that can be written as UTF-8. The bytes of a file name that were not UTF-8 are read as Windows-1252."""
    if text.isascii():
        return text
    named = re.sub("[\udc80-\udcff]", lambda byte: os.fsencode(byte[0]).decode("cp1252", errors="replace"), text)
    return re.sub("[\ud800-\udfff]", "\N{REPLACEMENT CHARACTER}", named)


def json_line(value: Any) -> str:
    """Compact, strict JSON on one line."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False) + "\n"


@lru_cache(maxsize=4096)
def for_file_name(text: str) -> str:
    """One harmless path component. Different names give different ones, even where case is ignored."""
    if re.fullmatch(r"[a-z0-9][a-z0-9.\-]{0,59}", text) and ".." not in text:
        return text
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', text).strip('-')[-50:]}_{digest}"
