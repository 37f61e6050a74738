"""Checked downloads that outlast a busy server. Each file is kept as it arrives."""

import contextlib
import os
import random
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from harness.formats.text.files import write_bytes
from harness.model import InputError
from harness.sets import catalogue, instance_set

PATIENCE_S = 30.0  # without a single file arriving
LONGEST_PAUSE_S = 600  # that a server may ask for
_TIMEOUT_S = (4, 20)  # to connect, and to read
_FIRST_DELAY_S = 0.1
_LONGEST_DELAY_S = 3.0
_PASSING = (408, 425, 429, 500, 502, 503, 504)
_REASONS = {"ReadTimeout": "no answer", "ChunkedEncodingError": "it was cut short"}


class MissingData(InputError):
    """Files that are nowhere on this machine and could not be downloaded."""


class NoNetwork(MissingData):
    """No server could be reached at all."""


def address(file: str) -> str:
    if mirror := os.environ.get("HARNESS_MIRROR"):
        return f"{mirror.rstrip('/')}/{file}"
    return f"https://raw.githubusercontent.com/{catalogue.origin_of(file)}"


def download(files: Sequence[str], folder: Path) -> None:
    """The first goes alone, so that having no network shows within seconds."""
    if not files:
        return
    batch = _Batch(len(files), folder)
    pool = ThreadPoolExecutor(8)
    try:
        batch.fetch(files[0])
        for _ in pool.map(batch.fetch, files[1:]):
            pass
    finally:
        batch.abandoned.set()
        pool.shutdown(cancel_futures=True)


class _Batch:
    """When a server asks for a pause, every thread keeps it."""

    def __init__(self, total: int, folder: Path) -> None:
        self._total = total
        self._folder = folder
        self._done = 0
        self._lock = threading.Lock()
        self.abandoned = threading.Event()
        self._was_reached = False
        self._failure: MissingData | None = None
        self._last_arrival = time.monotonic()
        self._not_before = 0.0
        self._next_word = 0.0

    def fetch(self, file: str) -> None:
        delay = _FIRST_DELAY_S
        tries = 0
        while (error := self._attempt(file)) is not None:
            tries = tries + 1
            pause = _retry_after(error)
            self._was_reached |= not _is_unreachable(error)
            is_worn_out = tries >= 4 and time.monotonic() - self._last_arrival > PATIENCE_S
            if is_worn_out or not _may_pass(error) or pause > LONGEST_PAUSE_S or (tries > 1 and not self._was_reached):
                self._failure = self._failure or self._final(file, error, pause)
                self.abandoned.set()
                raise self._failure
            with self._lock:
                self._not_before = max(self._not_before, time.monotonic() + pause)
                if self._was_reached:
                    self._tell(f"{_reason(error)}; trying again in {max(pause, delay):.1f} s", is_due=pause > 5)
            self.abandoned.wait(delay * random.Random().uniform(0.5, 1))
            delay = min(2 * delay, _LONGEST_DELAY_S)
        with self._lock:
            self._done = self._done + 1
            self._last_arrival = time.monotonic()
            self._was_reached = True
            self._tell(f"into {self._folder}", is_due=self._done == self._total)

    def _attempt(self, file: str) -> Exception | None:
        import pooch

        while (pause := self._not_before - time.monotonic()) > 0 and not self.abandoned.wait(pause):
            pass
        if self.abandoned.is_set():
            raise self._failure or MissingData("the download was interrupted")
        pooch.get_logger().setLevel("ERROR")
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_S)
        sha256 = f"sha256:{instance_set.checksums()[file]}"
        try:
            with tempfile.TemporaryDirectory() as scratch:  # only its owner may read the file that pooch writes
                arrived = pooch.retrieve(address(file), sha256, "file", scratch, downloader=downloader)
                write_bytes(self._folder / file, Path(arrived).read_bytes())
        except (OSError, ValueError) as error:  # the errors of requests are OSErrors
            return error
        return None

    def _final(self, file: str, error: Exception, pause: float) -> MissingData:
        reason = _reason(error)
        if pause > LONGEST_PAUSE_S:
            reason += f", and a wait of {pause:.0f} s"
        advice = f"put the file at DIR/{file} and give --data DIR, or set HARNESS_DATA"
        if self._done:
            advice = f"{self._done:,} of {self._total:,} files have arrived and are kept, so try again; or {advice}"
        kind = MissingData if self._was_reached else NoNetwork
        return kind(f"could not download {address(file)} ({reason}); {advice}")

    def _tell(self, remark: str, *, is_due: bool) -> None:
        if is_due or time.monotonic() >= self._next_word:
            self._next_word = time.monotonic() + 2
            print(f"Downloaded {self._done:,} of {self._total:,} files: {remark}", file=sys.stderr, flush=True)


def _is_unreachable(error: Exception) -> bool:
    """No name, no route, or a refusal. A server that hangs up has been reached."""
    from urllib3 import exceptions

    cause = getattr(error.args[0], "reason", None) if error.args else None
    return isinstance(cause, exceptions.ConnectTimeoutError | exceptions.ProxyError)


def _may_pass(error: Any) -> bool:
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return error.response.status_code in _PASSING or _retry_after(error) > 0
    passing = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)
    return isinstance(error, passing) and not isinstance(error, requests.exceptions.SSLError)


def _retry_after(error: Exception) -> float:
    from urllib3 import Retry, exceptions

    with contextlib.suppress(AttributeError, KeyError, exceptions.InvalidHeader):
        return float(Retry().parse_retry_after(getattr(error, "response").headers["Retry-After"]))  # noqa: B009
    return 0.0


def _reason(error: Exception) -> str:
    if "SHA256" in str(error):
        return "its SHA-256 is wrong"
    if _is_unreachable(error):
        return "no connection"
    return _REASONS.get(type(error).__name__, str(error).partition(" for url")[0])
