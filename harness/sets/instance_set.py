"""What a set of instances is. Each module of `known` makes one."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from harness.formats import detect
from harness.formats.reading import Reading
from harness.model import Instance
from harness.sets import shipped

AS_A_SET = Reading(of_a_set=True)


@dataclass(frozen=True)
class Entry:
    """A named instance of a set.

    Attributes
    ----------
    path
        Its file or folder within the data folder. It is empty if the instance needs none.
    shared
        A folder whose files it needs too.
    """

    set: str
    name: str
    customers: int
    path: str = ""
    shared: str = ""

    @property
    def files(self) -> list[str]:
        """The files that reading it takes."""
        if not self.path:
            return []
        by_folder = _files_by_folder()
        return by_folder.get(self.path, [self.path]) + by_folder.get(self.shared, [])


@dataclass(frozen=True, kw_only=True)
class InstanceSet:
    """The instances of one paper, under that paper's rules. A set that is read in a way of its own is a subclass.

    Attributes
    ----------
    problems
        Those that it is run under. The first is the one that its files describe.
    papers
        What to cite for it, by the keys of citations.csv.
    origins
        For each of its folders within the data folder, the GitHub repository, commit and path that it is a copy of.
    families
        A pattern for its names, and the family that the pattern's groups make. By default it is all one family.
    is_mixed
        Whether each instance is of just one of its problems.
    """

    name: str
    problems: tuple[str, ...]
    authors: str
    papers: tuple[str, ...] = ()
    origins: Mapping[str, str] = field(default_factory=dict)
    families: tuple[str, str] = ("", "")
    is_mixed: bool = False

    def entries(self) -> list[Entry]:
        """Its instances. By default they are its rows of catalogue.csv."""
        return listed(self.name)

    def unlisted(self, name: str) -> Entry | None:
        """A further instance of this name, if it can make more than its `entries`."""
        return None

    def read(self, entry: Entry, data: Path) -> Instance:
        """Make an instance from the files in a data folder. The caller gives it its name."""
        return detect.read_instance(data / entry.path, AS_A_SET)

    def own_copy(self, folders: Sequence[Path], wanted: Callable[[str], bool]) -> Iterator[Instance] | None:
        """The instances of the user's own edition of it, if it has editions and one of these folders holds one."""
        return None

    def origin_of(self, file: str) -> str:
        """The repository, commit and path of one of its files."""
        folder, _, rest = file.partition("/")
        return f"{self.origins[folder]}/{rest}"

    def family_of(self, instance: str) -> str:
        pattern, family = self.families
        match = re.fullmatch(pattern, instance)
        return match.expand(family) if match else ""


def listed(set_name: str) -> list[Entry]:
    """A set's rows of catalogue.csv."""
    return [entry for entry in _catalogue() if entry.set == set_name]


def read_one_of(path: Path, name: str) -> Instance:
    """An instance of a file that holds several."""
    return next(detect.read_instances(path, name.__eq__, AS_A_SET))


@cache
def checksums() -> Mapping[str, str]:
    """The SHA-256 of each file of the data folder."""
    return {row["path"]: row["sha256"] for row in shipped.table("checksums.csv")}


@cache
def _catalogue() -> list[Entry]:
    rows = shipped.table("catalogue.csv")
    return [Entry(row["set"], row["instance"], int(row["customers"]), row["path"]) for row in rows]


@cache
def _files_by_folder() -> Mapping[str, list[str]]:
    found: dict[str, list[str]] = {}
    for path in checksums():
        found.setdefault(path.rpartition("/")[0], []).append(path)
    return found
