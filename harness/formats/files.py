"""Writing files so that a crash or a full disk never leaves half of one."""

import hashlib
import json
import os
import re
import tempfile
from functools import lru_cache
from pathlib import Path
from typing import Any


def write_text(path: Path, text: str, *, sync: bool = False) -> None:
    """Replace a file as a whole. With `sync`, the new text is on disk before it takes the name."""
    write_bytes(path, text.encode(errors="replace"), sync=sync)


def write_bytes(path: Path, content: bytes, *, sync: bool = False) -> None:
    """The same for a file that is not text."""
    if path.exists() and not path.is_file():  # such as /dev/stdout
        path.write_bytes(content)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            if sync:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None  # a failed write names no file
    finally:
        partial.unlink(missing_ok=True)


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
