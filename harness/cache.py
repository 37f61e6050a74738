"""Where downloads and compiled code are kept."""

import contextlib
import os
import tempfile
from pathlib import Path

import platformdirs


def roots(preferred: str | None = None) -> tuple[Path, Path]:
    """The cache, and the folder that stands in for it where it cannot be written."""
    usual = preferred or os.environ.get("HARNESS_CACHE") or platformdirs.user_cache_path("harness")
    return Path(usual), Path(tempfile.gettempdir(), f"harness-cache-{os.getuid()}")


def writable_folder(name: str, preferred: str | None = None) -> Path | None:
    """Make a folder of the cache, in the first root that allows it. A group can share the usual root."""
    usual, fallback = roots(preferred)
    with contextlib.suppress(OSError):
        return _made(usual / name)
    with contextlib.suppress(OSError):
        fallback.mkdir(mode=0o700, exist_ok=True)
        if fallback.lstat().st_uid == os.getuid():  # machine code is never loaded from a stranger's folder
            return _made(fallback / name)
    return None


def _made(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder
