"""A solver as it is sent to another process or machine, and how it is built there."""

import os
import pickle
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, reduce
from importlib import import_module
from importlib.metadata import Distribution, EntryPoint, entry_points
from pathlib import Path
from typing import Any

from harness.formats.text.private import without_home
from harness.model import FEATURES, InputError
from harness.model.errors import unknown
from harness.protocol import Solver
from harness.runner.loading import name_clash, user_modules
from harness.runner.loading.abilities import supported
from harness.runner.loading.factories import batch_size, from_object, from_source
from harness.runner.loading.options import typed_options
from harness.runner.programs.command import OWN_OPTIONS, Command

GROUP = "harness.solvers"
DISTRIBUTION = "truck-drone-harness"


@dataclass(frozen=True)
class InMemory:
    """A solver that is a Python object, such as a function in a notebook."""

    pickled: bytes = field(repr=False)  # with the variables that the caller has set in its modules
    hash: str  # of its source and of all that it refers to
    modules: tuple[tuple[str, str], ...]  # the user's own files that it imports, by path, with their hashes
    texts: frozenset[str] = field(repr=False)  # in its code and its values. Some may name files
    libraries: frozenset[str] = field(repr=False)  # the modules of those that it refers to

    def unpickled(self) -> object:
        solver, variables = pickle.loads(self.pickled)
        for (module, name), value in variables.items():
            *owners, last = name.split(".")
            setattr(reduce(getattr, owners, import_module(module)), last, value)
        return solver


@dataclass(frozen=True)
class SolverSpec:
    """All that another process or machine needs to build a solver. A Python file travels as `source`.

    A function, a class or an object that was passed from Python travels as `in_memory`.

    `spelling` is all that was typed. It is the label too, unless the solver was given a `name_in_tables`.
    """

    spelling: str
    name: str
    options: tuple[tuple[str, str], ...] = ()
    source: str | None = None
    program: str | None = None  # the file, which is executable or a .toml
    command: Command | None = None  # that starts it
    name_in_tables: str | None = None
    in_memory: InMemory | None = None
    experiment_folder: Path | None = None  # where the file is that names it, to which its paths are relative
    typed_in: Path | None = None  # the folder in which it was named, if it runs in another
    batch_size: int = field(default=1, compare=False)  # known once it has been loaded

    @property
    def label(self) -> str:
        """What the solver is called in tables, plots and messages."""
        return without_home(self.spelling if self.name_in_tables is None else self.name_in_tables)

    @property
    def typed_name(self) -> str:
        """Its name or its file as it was typed, without the options."""
        return self.spelling.partition(":")[0]

    @property
    def folder(self) -> Path | None:
        """Where its file is, if it is a file."""
        if self.source is None and self.program is None:
            return None
        return Path(self.program or self.name).parent

    @property
    def located_options(self) -> list[tuple[str, str]]:
        """Its options, with the whole path of each that names a file which it would not find otherwise."""
        folder = self.experiment_folder or self.typed_in
        return [(key, _beside(folder, value)) for key, value in self.options]

    @property
    def is_outside_python(self) -> bool:
        """Whether loading it runs code that is not the harness's own."""
        if self.source is not None or self.in_memory is not None:
            return True
        return self.name in installed() and not self.is_built_in

    @property
    def is_built_in(self) -> bool:
        entry = installed().get(self.name)
        return entry is not None and _name_of(entry.dist) == DISTRIBUTION

    def build(self) -> Solver:
        factory = self._factory()
        own = self.located_options
        if self.command:
            own = [*self.command.options, *((key, value) for key, value in own if key in OWN_OPTIONS)]
        try:
            solver: Solver = factory(**typed_options(factory, own))
            batch_size(solver)
        except ValueError as error:
            raise InputError(f"solver {self.label}: {error}") from None
        strangers = supported(solver) - set(FEATURES)
        if strangers:
            raise unknown(f"name in the `supports` of {self.name}", min(strangers), FEATURES)
        return solver

    def _factory(self) -> Any:
        if self.command:
            from harness.runner.programs import factory  # here, as its readers would slow every solver's start

            passed_on = [f"--{key}={value}" for key, value in self.located_options if key not in OWN_OPTIONS]
            return factory.of(self.command, passed_on)
        if self.source is None and self.in_memory is None and self.name not in installed():
            raise unknown("solver", self.name, installed())
        if self.is_built_in:
            name_clash.prefer_ours()
        else:
            user_modules.import_from_source()
        try:
            if self.in_memory is not None:
                return from_object(self.in_memory.unpickled())
            if self.source is not None:
                return from_source(self.name, self.source)
            return installed()[self.name].load()
        except (Exception, SystemExit) as error:
            reason = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            raise InputError(f"solver {self.name} cannot be loaded: {reason}") from None


@cache
def installed() -> Mapping[str, EntryPoint]:
    """The solvers that packages declare, by name."""
    return {each.name: each for each in sorted(entry_points(group=GROUP), key=lambda each: each.name)}


@cache
def _name_of(distribution: Distribution | None) -> str:
    """Kept, because asking a distribution for its name reads all its metadata."""
    return distribution.name if distribution else ""


def _beside(folder: Path | None, text: str) -> str:
    """A plain word or number is left as it is, even if some file has that name."""
    if folder is None or not re.search(r"/|\.[A-Za-z]", text) or not os.path.exists(folder / text):  # noqa: PTH110
        return text
    return str(folder.absolute() / text)
