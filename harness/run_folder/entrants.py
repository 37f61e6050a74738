"""What a manifest knows of each label: which solver it stands for, and which code."""

from typing import Self

from pydantic import BaseModel

from harness.formats.files import well_formed
from harness.runner.registry import SolverSpec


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

    @classmethod
    def of(cls, spec: SolverSpec, start: str = "") -> Self:
        return cls(
            spelling=spec.spelling,
            name=spec.typed_name,
            options={key: well_formed(value) for key, value in spec.options},
            is_built_in=spec.is_built_in,
            start=start,
        )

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
    """What a solver is at present. Runs count if they have its `hash`, which covers all the rest.

    Runs of format 1 have no hash, and are `assumed` to have this one.
    """

    hash: str
    assumed: str = ""
    program: str = ""  # the hash of its code and its settings alone
    settings: str = ""  # of the compiler
    files: dict[str, str] | None = None  # for each option that names a file, the file's hash
    outputs: list[str] = []  # the options whose files the solver writes, and which therefore say nothing of it

    @property
    def inputs(self) -> dict[str, str]:
        """The `files` that the solver only reads."""
        return {key: value for key, value in (self.files or {}).items() if key not in self.outputs}

    def is_same_as(self, other: "Code") -> bool:
        """Whether the two differ in nothing but the files that the solver writes."""
        return self.followed_by(other).hash == self.hash or other.followed_by(self).hash == other.hash

    def followed_by(self, now: "Code") -> "Code":
        """The record after a resume. The hash stays if nothing has changed but outputs."""
        now = now.model_copy(update={"assumed": self.assumed, "outputs": self.outputs})
        is_same = (self.program or self.hash) == now.program and (self.files is None or self.inputs == now.inputs)
        return now.model_copy(update={"hash": self.hash}) if is_same else now
