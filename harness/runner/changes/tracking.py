"""Keeps the record of a solver up to date while its runs are made: what it reads, and what it writes itself."""

import time
from collections.abc import Callable
from pathlib import Path

from harness.model import InputError
from harness.run_folder.files_used import FilesUsed
from harness.run_folder.solver_records import Code, mixed
from harness.runner.changes import file_hashes, identity, reads
from harness.runner.loading.registry import SolverSpec

_LOOK_EVERY_S = 1.0


class Tracker:
    """Changes `code` in place, and calls `save` after each change."""

    def __init__(self, spec: SolverSpec, code: Code, save: Callable[[], None], warn: Callable[[str], None]) -> None:
        self._spec = spec
        self._code = code
        self._save = save
        self._warn = warn
        self._named = identity.named_paths(spec)
        self._stamps = {name: file_hashes.stamp(path) for name, path in self._named.items()}
        self._read = code.reads = code.reads or {}
        self._of_its_code = {file: file_hashes.digest(file) for file in identity.own_files(spec)}
        self._written: set[Path] = set()
        self._next_look = 0.0

    def take(self, files: FilesUsed) -> None:
        """Take in what a run has done. Call this before the run goes into the journal."""
        before = self._state()
        self._code.may_read_unseen |= files.has_run_a_program
        new_reads = {name: digest for name, digest in files.read.items() if self._known_hash(name) != digest}
        written = {self._path_of(name) for name in files.written} - self._written
        self._written |= written
        self._note_outputs({name: self._path_of(name) for name in new_reads}, self._written)
        if written:
            self._note_outputs(self._named | {name: self._path_of(name) for name in self._read}, written)
        for name, digest in new_reads.items():
            self._note_a_read(name, digest)
        if self._state() != before:
            self._save()
        if time.monotonic() >= self._next_look:
            self.look()

    def look(self) -> None:
        """A named file that changes is the solver's output, unless the solver was seen to read it and no more."""
        self._next_look = time.monotonic() + _LOOK_EVERY_S
        for name, path in self._named.items():
            if name in self._code.outputs or file_hashes.stamp(path) == self._stamps[name]:
                continue
            was_read = any(file_hashes.covers(path, self._path_of(each)) for each in self._read)
            if was_read and not self._code.may_read_unseen:
                continue
            if name in self._code.inputs:
                what = f"the file of its option {name}" if name in dict(self._spec.options) else name
                self._warn(f"{self._spec.label}: {what} changed while it ran, and is taken for output")
            self._code.outputs.append(name)
            self._save()

    def _note_outputs(self, paths: dict[str, Path], written: set[Path]) -> None:
        for name, path in paths.items():
            if name not in self._code.outputs and any(file_hashes.covers(path, file) for file in written):
                self._code.outputs.append(name)

    def _note_a_read(self, name: str, digest: str) -> None:
        if name in self._code.outputs:
            return
        if self._known_hash(name) is None:
            if len(self._read) < reads.MOST_FILES:
                self._read[name] = digest
            else:
                self._code.may_read_unseen = True
            return
        self._code.hash = mixed(self._code.hash, digest or "gone")
        self._read.clear()
        self._save()
        fault = f"{self._spec.label} has read two versions of {name}, so none of its runs counts"
        raise InputError(f"{fault}; once that file stays as it is on every machine, resume the campaign")

    def _known_hash(self, name: str) -> str | None:
        if name in self._read:
            return self._read[name]
        return self._of_its_code.get(self._path_of(name))

    def _path_of(self, name: str) -> Path:
        return file_hashes.path_of(name, self._spec.folder)

    def _state(self) -> tuple[int, int, bool]:
        return len(self._read), len(self._code.outputs), self._code.may_read_unseen
