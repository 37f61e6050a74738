"""From what the user typed to a solver: an entry point, a Python file or an executable, with options."""

import os
import pickle
import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from importlib import import_module
from importlib.metadata import Distribution, EntryPoint, entry_points
from importlib.util import decode_source
from itertools import groupby
from pathlib import Path
from typing import Any

from harness.formats.text.files import well_formed
from harness.formats.text.private import without_home
from harness.formats.text.source import read_bytes
from harness.model import FEATURES, InputError, Instance, features
from harness.model.errors import unknown
from harness.protocol import Solver
from harness.run_folder.solver_records import Identity, name_and_options
from harness.runner.loading import name_clash, user_modules
from harness.runner.loading.executable import Executable
from harness.runner.loading.factories import batch_size, from_object, from_source
from harness.runner.loading.options import options_of, typed_options

GROUP = "harness.solvers"
DISTRIBUTION = "truck-drone-harness"
LABEL = "label"


@dataclass(frozen=True)
class InMemory:
    """A solver that is a Python object, such as a function in a notebook."""

    pickled: bytes = field(repr=False)  # with the variables that the caller has set in its modules
    hash: str  # of its source and of all that it refers to
    modules: tuple[tuple[str, str], ...]  # the user's own files that it imports, by path, with their hashes
    texts: frozenset[str] = field(repr=False)  # in its code and its values. Some may name files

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
    program: str | None = None
    name_in_tables: str | None = None
    in_memory: InMemory | None = None
    experiment_folder: Path | None = None  # where the file is that names it, to which its paths are relative
    batch_size: int = field(default=1, compare=False)  # known once it has been loaded

    @property
    def label(self) -> str:
        """What the solver is called in tables, plots and messages."""
        return without_home(self.spelling if self.name_in_tables is None else self.name_in_tables)

    def identity(self, start: str = "") -> Identity:
        """What a manifest says of it. `start` is the hash of the plans that it is given to begin from."""
        return Identity(
            spelling=without_home(self.spelling),
            name=without_home(self.typed_name),
            options={key: without_home(well_formed(value)) for key, value in self.options},
            is_built_in=self.is_built_in,
            start=start,
        )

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
        """Its options, with the whole path of each that names a file beside its experiment file."""
        return [(key, _beside(self.experiment_folder, value)) for key, value in self.options]

    @property
    def is_outside_python(self) -> bool:
        """Whether loading it runs code that is not the harness's own."""
        return (
            self.source is not None or self.in_memory is not None or (self.name in installed() and not self.is_built_in)
        )

    @property
    def is_built_in(self) -> bool:
        entry = installed().get(self.name)
        return entry is not None and _name_of(entry.dist) == DISTRIBUTION

    def is_given_a_label(self) -> bool:
        """Whether `label=` was typed, and is not an option of the solver's own. Finding out loads its code."""
        return LABEL in dict(self.options) and LABEL not in options_of(self._factory())

    def labelled(self) -> "SolverSpec":
        """The same solver, with its option `label` taken as its label."""
        label = well_formed(dict(self.options)[LABEL]).strip()
        if not label or not label.isprintable():
            raise InputError(f"solver {self.spelling}: a label must be printable text, and not empty")
        others = tuple((key, value) for key, value in self.options if key != LABEL)
        return replace(self, options=others, name_in_tables=label)

    def build(self) -> Solver:
        factory = self._factory()
        own = [(key, value) for key, value in self.located_options if self.program is None or key == "supports"]
        try:
            solver: Solver = factory(**typed_options(factory, own))
            batch_size(solver)
        except ValueError as error:
            raise InputError(f"solver {self.label}: {error}") from None
        for name in supported(solver) - set(FEATURES):
            raise unknown(f"name in the `supports` of {self.name}", name, FEATURES)
        return solver

    def _factory(self) -> Any:
        if self.program is not None:
            program = self.program
            arguments = [f"--{key}={value}" for key, value in self.located_options if key != "supports"]
            return lambda supports="usual": Executable(program, supports, arguments)
        if self.source is None and self.in_memory is None and self.name not in installed():
            raise unknown("solver", self.name, installed())
        if self.is_built_in:
            name_clash.prefer_ours()
        else:
            user_modules.import_from_source()
        try:
            if self.in_memory is not None:
                return from_object(self.in_memory.unpickled())
            return installed()[self.name].load() if self.source is None else from_source(self.name, self.source)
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


def parse(solvers: Iterable[str | SolverSpec], experiment_folder: Path | None = None) -> list[SolverSpec]:
    """The solvers that were typed, among any that need no parsing. None is loaded."""
    specs: list[SolverSpec] = []
    for is_typed, group in groupby(solvers, lambda each: isinstance(each, str)):
        given: list[Any] = list(group)
        if is_typed:
            given = [_spec(each, experiment_folder) for each in one_for_each_solver(given)]
        specs += given
    return list(dict.fromkeys(specs))


def one_for_each_solver(spellings: list[str]) -> list[str]:
    """Split texts at the commas between solvers, and not at those between options."""
    joined: list[str] = []
    for part in (part.strip() for text in spellings for part in text.split(",")):
        last = joined[-1] if joined else ""
        is_in_brackets = re.search(r"=[(\[][^)\]]*$", last)
        if ":" in last and (is_in_brackets or re.match(r"\w+=", part)):
            joined[-1] += f",{part}"  # a further option or value, not another solver
        elif part:
            joined.append(part)
    return joined


def supported(solver: Solver) -> set[str]:
    """The features that a solver declares; none if it is silent."""
    return set(getattr(solver, "supports", ()))


def unavailable(solver: Solver) -> str | None:
    """Why a solver cannot run on this machine."""
    reason: str | None = getattr(solver, "unavailable", lambda: None)()
    return reason


def refusal(solver: Solver, instance: Instance) -> str | None:
    """Why a solver does not take an instance; and if it is one that can say, which rules it would take."""
    reason = _reason_to_refuse(solver, instance)
    changes: dict[str, str] = getattr(solver, "nearest_rules", lambda _: {})(instance) if reason else {}
    if changes and not _reason_to_refuse(solver, instance.with_rules(**changes)):
        flags = " ".join(f"--rule {name}={value}" for name, value in changes.items())
        return f"{reason}; it would accept {flags}, which may change the optimum"
    return reason


def _reason_to_refuse(solver: Solver, instance: Instance) -> str | None:
    if lacking := features(instance) - supported(solver):
        return "does not support " + ", ".join(name for name in FEATURES if name in lacking)
    if len(instance.nodes) > (most := getattr(solver, "max_nodes", len(instance.nodes))):
        return f"takes at most {most:,} nodes, not {len(instance.nodes):,}"
    reason: str | None = getattr(solver, "decline", lambda _: None)(instance)
    return reason


def _beside(folder: Path | None, text: str) -> str:
    """A plain word or number is left as it is, even if some file has that name."""
    if folder is None or not re.search(r"/|\.[A-Za-z]", text) or not os.path.exists(folder / text):  # noqa: PTH110
        return text
    return str(folder.absolute() / text)


def _spec(typed: str, experiment_folder: Path | None) -> SolverSpec:
    spelling = well_formed(typed)
    name, options = name_and_options(typed)
    spec = SolverSpec(spelling, name, options, experiment_folder=experiment_folder)
    path = Path(name).expanduser()
    if experiment_folder and (experiment_folder / path).is_file():
        path = experiment_folder / path
    if name in installed() or not ("/" in name or name.endswith(".py") or path.is_file()):
        return spec
    if not path.is_file():
        raise InputError(f"solver {name}: no such file")
    if name.endswith(".py") and not _is_script(path):
        try:
            return replace(spec, name=str(path.resolve()), source=decode_source(read_bytes(path)))
        except (SyntaxError, UnicodeDecodeError) as error:
            raise InputError(f"solver {name} cannot be read: {error}") from None
    if not shutil.which(path.resolve()):
        raise InputError(f"solver {name} is neither a .py file nor executable; try chmod +x")
    if re.match(rb"#![^\n]*\r", read_bytes(path, 200)):
        raise InputError(f"solver {name}: its #! line ends in a carriage return; save it with Unix line endings")
    return replace(spec, program=str(path.resolve()))


def _is_script(path: Path) -> bool:
    """An executable .py file with a #! line is a program like any other, unless its `solve` is one that we can call.

    A program may have a function `solve` too. But it reads its arguments, and hands no plan to a `run`.
    """
    text = read_bytes(path)
    if not (text.startswith(b"#!") and os.access(path, os.X_OK)):
        return False
    if b"def solve_batch(" in text:
        return False
    solve = re.search(rb"def solve\(\s*(?:self,\s*)?(\w+)[^,()]*,\s*(\w+)", text)
    if solve is None:
        return True
    is_ours = (solve[1].startswith(b"instance") and solve[2] == b"run") or solve[2] + b".submit" in text
    return not is_ours and re.search(rb"argv|argparse|__main__", text) is not None
