"""`journal.jsonl`: one synced line for each finished run. Its lock keeps a second campaign out."""

import contextlib
import fcntl
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

from harness.formats.claims import Claim
from harness.formats.files import json_line
from harness.model import InputError
from harness.run_folder.keys import RunKey
from harness.run_folder.outcome import CLAIMED, MOST_ITERATIONS, SOLVED, STATUSES, Outcome
from harness.sets.catalogue import COORDINATES

NAME = "journal.jsonl"

_OUTCOME = [field.name for field in fields(Outcome) if field.name != "log"]
_OPTIONAL = [field.name for field in fields(Outcome) if field.default is None]


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_count(value: object) -> bool:
    return type(value) is int and 0 <= value <= MOST_ITERATIONS


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and -math.inf < value < math.inf


def _is_step(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(_is_number, value))


def _is_claim(value: object) -> bool:
    if not (isinstance(value, dict) and value.keys() <= {each.name for each in fields(Claim)}):
        return False
    return all(_is_number(value.get(name)) for name in ("value", "tolerance", "lowest", "highest"))


_CHECKS: Mapping[str, Callable[[Any], bool]] = {
    **dict.fromkeys(("set", "instance", "problem", "variant", "solver"), _is_text),
    **dict.fromkeys(("message", "host", "cpu", "solver_hash"), _is_text),
    **dict.fromkeys(("seed", "dcus", "drones_used", "routes", "batch_size"), _is_count),
    **dict.fromkeys(("objective", "bound", "time_to_best_s", "runtime_s", "cpu_s", "peak_mb"), _is_number),
    **dict.fromkeys(("truck_distance", "drone_distance"), _is_number),
    "claim": _is_claim,
    "iterations": lambda value: type(value) is int,
    "from_start": lambda value: isinstance(value, bool),
    "status": lambda value: value in STATUSES,
    "flags": lambda value: isinstance(value, list) and all(map(_is_text, value)),
    "trace": lambda value: isinstance(value, list) and all(map(_is_step, value)),
    "plan": lambda value: isinstance(value, dict),
    "metrics": lambda value: isinstance(value, dict) and all(map(_is_number, value.values())),
}


@dataclass(frozen=True)
class _Line:
    key: RunKey
    outcome: Outcome
    end: int


def read(folder: Path) -> Iterator[tuple[RunKey, Outcome]]:
    """Every finished run, one at a time. A last line that was torn by a crash is not a run."""
    return ((line.key, line.outcome) for line in _lines(folder / NAME))


def line_of(key: RunKey, outcome: Outcome) -> str:
    """A run as the journal writes it."""
    return json_line(key._asdict() | {name: getattr(outcome, name) for name in _OUTCOME})


def _lines(path: Path) -> Iterator[_Line]:
    if not path.exists():
        return
    end = 0
    with path.open("rb") as file:
        for number, text in enumerate(file, 1):
            end += len(text)
            try:
                values = json.loads(text)
            except (ValueError, RecursionError):
                if not (text.strip() and file.read(1)):
                    continue
                values = None
            if fault := _fault(values):
                advice = "delete that line, and a resume will repeat its run"
                raise InputError(f"{path}, line {number}: this is not a finished run, as {fault}; {advice}")
            key = RunKey(*(values.get(name, "") for name in RunKey._fields))
            if key.set == "murray20" and "solver_hash" not in values:
                key = key._replace(set=COORDINATES)
            outcome = Outcome(**{name: values[name] for name in _OUTCOME if name in values})
            if not 0 <= (outcome.iterations or 0) <= MOST_ITERATIONS:  # earlier releases kept any count
                outcome.iterations = None
            yield _Line(key, outcome, end)


def _fault(values: Any) -> str | None:
    """What is wrong with a line. A report or a gate must never rest on a run that was damaged."""
    if not isinstance(values, dict):
        return "it is no JSON object"
    for name in ("set", "instance", "problem", "solver", "seed", "status"):
        if name not in values:
            return f"it has no {name}"
    for name, value in values.items():
        if name in _CHECKS and not (_CHECKS[name](value) or (value is None and name in _OPTIONAL)):
            return f"its {name} is {json.dumps(value)[:40]}"
    has_objective, has_plan = (values.get(name) is not None for name in ("objective", "plan"))
    if (values["status"] == CLAIMED) != (values.get("claim") is not None):
        return f"it is {values['status']}, and has {'a' if values.get('claim') else 'no'} claim"
    if values["status"] == CLAIMED:
        return "it is a claim, and has a plan" if has_objective or has_plan else None
    if has_objective != has_plan or (values["status"] in SOLVED and not has_plan):
        return f"it is {values['status']}, and has no {'plan' if has_objective else 'objective'}"
    return None


class Journal:
    """The journal, locked for writing. `held` has the runs it had when it was opened."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        self._file = os.open(self._path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
        self.held: list[tuple[RunKey, Outcome]] = []  # without plans and traces
        self.notices: list[str] = []
        self._size = 0

    def __enter__(self) -> Self:
        try:
            self._lock()
            for line in _lines(self._path):
                self.held.append((line.key, replace(line.outcome, plan=None, trace=[])))
                self._size = line.end
        except BaseException:
            os.close(self._file)
            raise
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._file)

    def mend(self) -> None:
        """Drop a torn last line, and end a whole one that lacks only its line feed."""
        if os.fstat(self._file).st_size > self._size:  # or its time would change, and the page seem out of date
            os.ftruncate(self._file, self._size)
        if self._size and os.pread(self._file, 1, self._size - 1) != b"\n":
            self._write(b"\n")

    def append_all(self, runs: Iterable[tuple[RunKey, Outcome]]) -> None:
        """Add many runs, and wait for the disk only once."""
        if lines := "".join(line_of(key, outcome) for key, outcome in runs):
            self._write(lines.encode())

    def _write(self, data: bytes) -> None:
        try:
            left = data
            while left:
                left = left[os.write(self._file, left) :]
            os.fsync(self._file)
        except OSError as error:
            with contextlib.suppress(OSError):
                os.ftruncate(self._file, self._size)
            raise OSError(error.errno, error.strerror, str(self._path)) from None
        self._size += len(data)

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            advice = "wait for it, or give another --out"
            raise InputError(f"another campaign is running in {self._path.parent}; {advice}") from None
        except OSError as error:  # as on some network file systems
            self.notices.append(
                f"{self._path.parent} cannot be locked ({error.strerror}); run one campaign in it at a time"
            )
