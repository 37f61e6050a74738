"""Routes of the Amazon Last Mile challenge: the public sample, or the user's copy of them all."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from harness.formats.published import amazon
from harness.model import Instance
from harness.sets.instance_set import AS_A_SET, Entry, InstanceSet, read_one_of


class Amazon(InstanceSet):
    def read(self, entry: Entry, data: Path) -> Instance:
        return read_one_of(data / entry.path, entry.name)

    def own_copy(self, folders: Sequence[Path], wanted: Callable[[str], bool]) -> Iterator[Instance] | None:
        for folder in folders:
            routes = amazon.route_file(folder / "amazon")
            if routes:
                return amazon.read(routes, wanted, AS_A_SET)
        return None


SET = Amazon(
    name="amazon",
    problems=("fstsp",),
    authors="Merchán et al. 2024",
    papers=("merchan2024",),
    origins={"amazon": "Rathea-UTH/routiiens-app/46e9f7f14ddbf5d15743673064591aae27b26a22/data/model_apply_inputs"},
)
