"""Checked downloads that outlast a busy server. Each file is kept as it arrives."""

import hashlib
import os
import sys
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path

import requests
from urllib3 import Retry
from urllib3.exceptions import ConnectTimeoutError, ProxyError

from harness.formats.text.files import write_bytes
from harness.sets import catalogue, instance_set
from harness.sets.errors import MissingData, NoNetwork

RETRY = Retry(  # about half a minute in all, unless the server asks for longer pauses
    total=16,
    connect=1,
    read=3,
    other=0,
    status_forcelist=(408, 425, 429, 500, 502, 503, 504),
    backoff_factor=0.1,
    backoff_max=3,
    retry_after_max=60,
    raise_on_status=False,
)
_TIMEOUT_S = (4, 20)  # to connect, and to read
_TELL_EVERY_S = 2


def address(file: str) -> str:
    mirror = os.environ.get("HARNESS_MIRROR")
    if mirror:
        return f"{mirror.rstrip('/')}/{file}"
    return f"https://raw.githubusercontent.com/{catalogue.origin_of(file)}"


def download(files: Sequence[str], folder: Path) -> None:
    """The first goes alone, so that having no network shows within seconds."""
    if not files:
        return
    with requests.Session() as session, ThreadPoolExecutor(8) as threads:
        for scheme in ("http://", "https://"):
            session.mount(scheme, requests.adapters.HTTPAdapter(max_retries=RETRY))
        fetch = partial(_fetch, session, folder)
        fetch(files[0])
        try:
            _follow(chain([None], threads.map(fetch, files[1:])), len(files), folder)
        except MissingData as error:
            arrived = sum((folder / file).is_file() for file in files)
            kept = f"{arrived:,} of {len(files):,} files have arrived and are kept, so you can also try again"
            raise MissingData(f"{error}. {kept}") from None
        finally:
            threads.shutdown(cancel_futures=True)


def _fetch(session: requests.Session, folder: Path, file: str) -> None:
    try:
        response = session.get(address(file), timeout=_TIMEOUT_S)
        response.raise_for_status()
    except requests.RequestException as error:
        if _is_unreachable(error):
            raise NoNetwork(_failure(file, "no connection")) from None
        raise MissingData(_failure(file, str(error).partition(" for url")[0])) from None
    if hashlib.sha256(response.content).hexdigest() != instance_set.checksums()[file]:
        raise MissingData(_failure(file, "its SHA-256 is wrong"))
    write_bytes(folder / file, response.content)


def _follow(arrivals: Iterable[None], total: int, folder: Path) -> None:
    """Wait for the files, and say now and then how many have come."""
    next_word = 0.0
    for count, _ in enumerate(arrivals, 1):
        if count == total or time.monotonic() >= next_word:
            next_word = time.monotonic() + _TELL_EVERY_S
            print(f"Downloaded {count:,} of {total:,} files into {folder}", file=sys.stderr, flush=True)


def _is_unreachable(error: Exception) -> bool:
    """No name, no route, or a refusal. A server that hangs up has been reached."""
    return any(isinstance(getattr(each, "reason", None), ConnectTimeoutError | ProxyError) for each in error.args)


def _failure(file: str, reason: str) -> str:
    advice = f"put the file at DIR/{file} and give --data DIR, or set HARNESS_DATA"
    return f"could not download {address(file)} ({reason}); {advice}"
