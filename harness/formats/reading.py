"""What the user says about how files are to be read, and the error for a file that is no instance at all."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from harness.formats import column_titles, units
from harness.model import InputError
from harness.model.errors import unknown

ROUNDINGS = ("none", "nearest", "down", "up", "dimacs")
MOST_INSTANCES = 2_000_000  # in one file


class NotAnInstance(InputError):
    """A file of some other kind. A search of a folder passes it by, and says so."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """`rules` are those that the user sets. `warn` is told what belongs to no one instance."""

    encoding: str | None = None
    rounding: str | None = None
    unit: Mapping[str, str] = field(default_factory=dict)  # of a table's columns and matrices
    column: Mapping[str, str] = field(default_factory=dict)  # what each of these titles means
    rules: Mapping[str, object] = field(default_factory=dict)
    warn: Callable[[str], object] = lambda _: None
    of_a_set: bool = False  # whose rules the manual gives, so that no note need
    most_instances: int = MOST_INSTANCES  # it is lower where each would take several runs

    def __post_init__(self) -> None:
        units.typed(self.unit)
        column_titles.typed(self.column)
        if self.rounding is not None and self.rounding not in ROUNDINGS:
            raise unknown("rounding", self.rounding, ROUNDINGS)
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            advice = "give one of Python's names, such as gbk, shift_jis, cp949 or cp1251"
            raise InputError(f"unknown encoding {self.encoding!r}; {advice}") from None

    def check_the_count(self, path: Path, count: int) -> None:
        """Refuse a file with too many instances, before any is built."""
        if count > MOST_INSTANCES:
            raise InputError(f"{path} holds {count:,} instances; the most in one file is {MOST_INSTANCES:,}")
        if count > self.most_instances:
            most = f"with these solvers and seeds, the most for one folder is {self.most_instances:,}"
            raise InputError(f"{path} holds {count:,} instances; {most}")

    def said(self, rule: str) -> str | None:
        if rule in self.rules:
            return str(self.rules[rule]).strip().lower()
        return None


PLAIN = Reading()
