"""Walks a huge JSON object one member at a time, in memory bounded by its largest member.

Streaming parsers such as ijson refuse the bare NaN in Amazon's files; the standard decoder reads it.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness.formats.text.source import read_bytes
from harness.model import InputError

MAX_MEMBER = 32_000_000

_CHUNK = 4_000_000
_KEY = re.compile(r'\s*,?\s*("[^"\\]*")\s*:\s*(?=\S)')
_END = re.compile(r"\s*}\s*\Z")


def members(path: Path) -> Iterator[tuple[str, Any]]:
    """Each key and value of the file's top-level object."""
    decoder = json.JSONDecoder()
    with path.open(encoding=json.detect_encoding(read_bytes(path, 4)), errors="replace") as file:
        text = file.read(_CHUNK)
        if not text.lstrip().startswith("{"):
            raise InputError(f"{path}, line 1: it must be a JSON object keyed by route")
        position = text.index("{") + 1
        lines_before = 0
        while True:
            try:
                key = _KEY.match(text, position)
                if not key:
                    raise json.JSONDecodeError("Expecting a key", text, position)
                value, position = decoder.raw_decode(text, key.end())
            except json.JSONDecodeError as error:  # usually only the end of the chunk
                more = file.read(_CHUNK) if len(text) - position < MAX_MEMBER else ""
                if not more and _END.match(text, position):
                    return
                if not more:
                    where = f"{path}, line {lines_before + error.lineno}"
                    limit = f"or a route of over {MAX_MEMBER / 1e6:.0f} MB"
                    raise InputError(f"{where}: not valid JSON ({error.msg}), {limit}") from None
                lines_before += text.count("\n", 0, position)
                text = text[position:] + more
                position = 0
            except (RecursionError, ValueError):
                raise InputError(f"{path}: it is nested too deep, or a number is too long") from None
            else:
                yield key[1].strip('"'), value
