"""Keeps the warm processes of the last few solvers that `harness.solve` has run, for its next call."""

import atexit
import contextlib
import os
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from harness.runner.changes import file_hashes, identity
from harness.runner.isolation.job import Policy
from harness.runner.loading.registry import SolverSpec
from harness.runner.loading.validation import validated
from harness.runner.pools.pool import Pool

MOST_KEPT = 4


@dataclass(frozen=True)
class Kept:
    """A solver that has been checked, and its pool."""

    spec: SolverSpec
    pool: Pool
    made_from: object  # all that a new pool would get from this process


_idle: list[Kept] = []  # the last one was used last
_lock = threading.Lock()


@contextlib.contextmanager
def borrowed(asked: SolverSpec) -> Iterator[Kept]:
    """Lend a pool that no other thread has. If the block is interrupted, the pool ends."""
    made_from = asked, _files_of_a_program(asked), dict(os.environ), Path.cwd(), list(sys.path)
    kept = _take(made_from) or Kept(validated([asked])[0], Pool(Policy(is_kept=True)), made_from)
    try:
        yield kept
    except BaseException:
        kept.pool.close()
        raise
    with _lock:
        _idle.append(kept)
        surplus = _idle[:-MOST_KEPT]
        del _idle[:-MOST_KEPT]
    for each in surplus:
        each.pool.close()


def _files_of_a_program(spec: SolverSpec) -> list[str]:
    """Their sizes and times. One that serves has read them once, and nobody has seen it do so."""
    if spec.command is None:
        return []
    return [file_hashes.stamp(path) for path in (*identity.own_files(spec), *identity.named_paths(spec).values())]


def _take(made_from: object) -> Kept | None:
    with _lock:
        kept = next((each for each in reversed(_idle) if each.made_from == made_from), None)
        if kept is None:
            return None
        _idle.remove(kept)
    if kept.pool.is_current():
        return kept
    kept.pool.close()
    return None


@atexit.register
def close_all() -> None:
    """End every warm process that is not in use."""
    with _lock:
        while _idle:
            _idle.pop().pool.close()


def _forget_after_a_fork() -> None:
    """The pools are the parent's. A child must neither talk to them nor end them."""
    global _lock
    _lock = threading.Lock()
    _idle.clear()


os.register_at_fork(after_in_child=_forget_after_a_fork)
