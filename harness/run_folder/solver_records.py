"""What a manifest knows of each label: which solver it stands for, and which code."""

import hashlib
import re

from pydantic import BaseModel

from harness.formats.text.files import well_formed
from harness.model import InputError


class Identity(BaseModel):
    """Which solver a label stands for. Trust goes by this and never by the label, which anyone may choose."""

    spelling: str  # all that was typed
    name: str  # of an installed solver, or a file as it was typed
    options: dict[str, str] = {}
    is_built_in: bool = False
    is_outside: bool = False  # whether it is no solver, but plans or values that were made elsewhere
    is_claimed: bool = False  # whether it is a table of values, which nobody has refereed
    start: str = ""  # the hash of the plans that it was given to begin from
    taken_from: str = ""  # the earlier run folder that its runs were taken from

    @property
    def built_in(self) -> str | None:
        """The name of the solver, if it is one of ours."""
        return self.name if self.is_built_in else None

    def is_like(self, other: "Identity") -> bool:
        """Whether the two may have one label. A file may have moved, as it is known by the hash of its code."""
        is_of_a_kind = (self.is_outside, self.is_claimed) == (other.is_outside, other.is_claimed)
        return is_of_a_kind and (self.built_in, self.options) == (other.built_in, other.options)

    @property
    def unlabelled(self) -> str:
        """How it is spelt without a label."""
        if self.is_outside:
            return f"the {'values' if self.is_claimed else 'plans'} in {self.name}"
        return ":".join([self.name, *(f"{key}={value}" for key, value in self.options.items())])


class Code(BaseModel):
    """What a solver is: its code, and all that it reads but has not written. Runs count if they have its `hash`.

    `change_to` is the one answer to whether a solver has changed. `harness.runner.changes` makes these records.
    """

    hash: str
    assumed: str = ""  # the hash that runs of format 1, which have none, are taken to have
    program: str = ""  # the hash of its code and its settings alone
    settings: str = ""  # of the compiler
    files: dict[str, str] | None = None  # the hash of each file or folder that an option or its code names
    reads: dict[str, str] | None = None  # the same of those that its runs have opened. Formats 1 to 3 do not say
    outputs: list[str] = []  # those of both kinds that it writes, and which therefore say nothing of it
    may_read_unseen: bool = False  # whether it is a program, or starts one

    @property
    def inputs(self) -> dict[str, str]:
        """The `files` that the solver only reads."""
        return {key: value for key, value in (self.files or {}).items() if key not in self.outputs}

    def change_to(self, now: "Code") -> str | None:
        """Say what makes `now` another solver than this one, if anything does."""
        if (self.program or self.hash) != (now.program or now.hash):
            if self.settings == now.settings:
                return "its code has changed"
            return "the compiler's settings have changed"
        before = (self.files or {}) | (self.reads or {})
        after = (now.files or {}) | (now.reads or {})
        names = before.keys() & after.keys()
        if self.reads is not None and now.reads is not None:  # so a named file that one of them lacks is missing there
            names |= {*(self.files or {}), *(now.files or {})}
        elif self.files is not None and now.files is not None:
            names |= self.files.keys() if self.reads is None else now.files.keys()
        for name in sorted(names - {*self.outputs, *now.outputs}):
            if before.get(name) != after.get(name):
                return f"{name} has changed, which it reads"
        return None

    def followed_by(self, now: "Code") -> "Code":
        """The record after a resume or a merge. The hash stays if the solver has not changed."""
        outputs = list(dict.fromkeys([*self.outputs, *now.outputs]))
        now = now.model_copy(update={"assumed": self.assumed, "outputs": outputs})
        if self.change_to(now) is None:
            now.hash = self.hash
            now.may_read_unseen |= self.may_read_unseen
            if self.reads is not None:
                now.reads = self.reads | (now.reads or {})
        elif self.reads is not None and (self.reads or self.hash != self.usual_hash):
            now.hash = mixed(now.hash, self.hash)  # its code may come back some day, with other files
            now.reads = {}
        return now

    @property
    def usual_hash(self) -> str:
        """The hash that it has in a new folder."""
        return mixed(self.program, " ".join((self.files or {}).values()))


def mixed(first: str, more: str) -> str:
    """A hash of both, or the first as it is if there is no more."""
    if more:
        return hashlib.sha256(f"{first} {more}".encode(errors="replace")).hexdigest()[:16]
    return first


def name_and_options(spelling: str) -> tuple[str, tuple[tuple[str, str], ...]]:
    """The parts of `name:key=value,key=value`."""
    name, _, rest = spelling.partition(":")
    if not rest:
        return name, ()
    options = []
    for option in re.split(r"[:,](?=\w+=)", rest):
        key, equals, value = option.partition("=")
        if not equals:
            raise InputError(f"solver {well_formed(spelling)}: found {option!r}; an option is written key=value")
        options.append((key, value))
    return name, tuple(options)
