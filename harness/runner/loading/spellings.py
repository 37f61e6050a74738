"""From what the user typed to the solvers that it names, with their options and labels. No solver is loaded."""

import os
import re
import shutil
from collections.abc import Iterable
from dataclasses import replace
from importlib.util import decode_source
from itertools import groupby
from pathlib import Path

from harness.formats.text.files import well_formed
from harness.formats.text.source import read_bytes
from harness.model import InputError
from harness.run_folder.solver_records import name_and_options
from harness.runner.loading.registry import SolverSpec, installed
from harness.runner.programs import command_file
from harness.runner.programs.command import Command

LABEL = "label"


def parse(solvers: Iterable[str | SolverSpec], experiment_folder: Path | None = None) -> list[SolverSpec]:
    """Each solver once. One that needs no parsing stays as it is."""
    specs: list[SolverSpec] = []
    for is_typed, group in groupby(solvers, lambda each: isinstance(each, str)):
        if is_typed:
            specs += [_spec(each, experiment_folder) for each in one_for_each_solver(list(map(str, group)))]
        else:
            specs += [each for each in group if isinstance(each, SolverSpec)]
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


def labelled(spec: SolverSpec, label: object) -> SolverSpec:
    """The same solver under another label."""
    text = well_formed(str(label)).strip()
    if not text or not text.isprintable():
        raise InputError(f"solver {spec.spelling}: a label must be printable text, and not empty")
    return replace(spec, name_in_tables=text)


def _spec(typed: str, experiment_folder: Path | None) -> SolverSpec:
    name, options = name_and_options(typed)
    own_options = tuple((key, value) for key, value in options if key != LABEL)
    spec = SolverSpec(well_formed(typed), name, own_options, experiment_folder=experiment_folder)
    if LABEL in dict(options):
        spec = labelled(spec, dict(options)[LABEL])
    path = Path(name).expanduser()
    if experiment_folder and (experiment_folder / path).is_file():
        path = experiment_folder / path
    names_a_file = "/" in name or name.lower().endswith((".py", ".toml")) or path.is_file()
    if names_a_file and name not in installed():
        return _from_a_file(spec, path)
    return spec


def _from_a_file(spec: SolverSpec, path: Path) -> SolverSpec:
    name = spec.name
    if not path.is_file():
        raise InputError(f"solver {name}: no such file")
    if name.lower().endswith(".toml"):
        command, label = command_file.read(path)
        if label is not None and spec.name_in_tables is None:
            spec = labelled(spec, label)
        return replace(spec, program=str(path.resolve()), command=command, typed_in=Path.cwd())
    if name.endswith(".py") and not _is_script(path):
        try:
            return replace(spec, name=str(path.resolve()), source=decode_source(read_bytes(path)))
        except (SyntaxError, UnicodeDecodeError) as error:
            raise InputError(f"solver {name} cannot be read: {error}") from None
    if not shutil.which(path.resolve()):
        raise InputError(f"solver {name} is neither a .py file, a .toml file nor executable; try chmod +x")
    if re.match(rb"#![^\n]*\r", read_bytes(path, 200)):
        raise InputError(f"solver {name}: its #! line ends in a carriage return; save it with Unix line endings")
    return replace(spec, program=str(path.resolve()), command=Command(str(path.resolve())))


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
