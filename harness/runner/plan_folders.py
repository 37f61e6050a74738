"""A folder with a plan file for each instance, as `--plans` and `--start` take it. Files are matched by name."""

import hashlib
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from harness.formats.files import well_formed
from harness.formats.text import read_bytes
from harness.model import InputError
from harness.run_folder.keys import CaseKey
from harness.run_folder.manifest import Case

ENDINGS = (".json", ".sol", ".tour", ".outtour", ".txt")


class PlanFolder:
    """The plan for the instance `poi-10-1` is `poi-10-1.json`, or for one problem alone `poi-10-1_tspmd.json`."""

    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise InputError(f"{path} is not a folder; give one with a plan file for each instance")
        self.path = path
        self._files = sorted(each for each in path.iterdir() if each.is_file() and not each.name.startswith("."))
        self._by_name: dict[str, list[Path]] = defaultdict(list)
        for file in self._files:
            self._by_name[_name_of(file).casefold()].append(file)

    def hash(self) -> str:
        """Hash the names and the contents of its plan files, whichever of them are used."""
        digest = hashlib.sha256()
        for file in self._files:
            if file.suffix.lower() in ENDINGS or not file.suffix:
                digest.update(hashlib.sha256(well_formed(file.name).encode() + b"\0" + read_bytes(file)).digest())
        return digest.hexdigest()[:16]

    def matched(self, cases: Sequence[Case], notice: Callable[[str], None]) -> dict[CaseKey, Path]:
        """Find the file of each case that has one."""
        found = {}
        for case in cases:
            if file := self._named(f"{case.instance}_{case.problem}") or self._named(case.instance):
                found[case.key] = file
        if not found:
            example = f"{cases[0].instance}.json"
            raise InputError(f"no file in {self.path} is named after an instance of this run, as {example} would be")
        used = set(found.values())
        if unused := [file.name for file in self._files if file not in used]:
            notice(f"{len(unused):,} of the files in {self.path} are for no case of this run, such as {unused[0]}")
        return found

    def _named(self, name: str) -> Path | None:
        """Upper and lower case count only where they tell two files apart."""
        name = unicodedata.normalize("NFC", name)
        alike = self._by_name.get(name.casefold(), [])
        files = [file for file in alike if _name_of(file) == name] or alike
        if len(files) > 1:
            raise InputError(f"{files[0]} and {files[1].name} are both plans for {name}; remove one")
        return files[0] if files else None


def _name_of(file: Path) -> str:
    """A file's name without its ending. A dot may be part of an instance's name, as in `6.5.1`."""
    name = file.stem if file.suffix.lower() in ENDINGS else file.name
    return unicodedata.normalize("NFC", well_formed(name))
