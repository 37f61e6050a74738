"""The files that a process has read while it warmed up. If one changes, that process is out of date."""

import contextlib
import os
import sys
from collections.abc import Iterable
from typing import Any

Stamps = dict[str, tuple[int, int] | None]  # by path: a file's size and time, or None if it is not there


class Watch:
    """Notes the modules of this process, and with `every_file` all that Python opens for reading as well."""

    def __init__(self, *, every_file: bool) -> None:
        self._opened: set[str] = set()
        self._is_over = False
        if every_file:
            sys.addaudithook(self._hear)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not self._is_over:
            path, _, flags = arguments
            if not isinstance(path, int) and not flags & (os.O_WRONLY | os.O_RDWR):
                self._opened.add(os.fsdecode(path))

    def finish(self) -> Stamps:
        """Stop watching. Compiled code is left out, as others add to its caches while the sources stay the same."""
        self._is_over = True
        modules = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
        paths = self._opened | {path for path in modules if isinstance(path, str)}
        return stamps_of(
            path
            for path in paths
            if not path.endswith((".pyc", ".nbi", ".nbc"))
            if not path.startswith(("/proc", "/sys"))
        )


def stamps_of(paths: Iterable[str]) -> Stamps:
    found: Stamps = dict.fromkeys(paths)
    for path in found:
        with contextlib.suppress(OSError, ValueError):
            status = os.stat(path)  # noqa: PTH116 (there are thousands, and pathlib takes three times as long)
            found[path] = status.st_size, status.st_mtime_ns
    return found
