"""Our own instances: uniform points on a 50 × 50 square, under the rules of `poi`."""

import random
import re
from pathlib import Path

from harness.formats.published.agatz import POI_RULES
from harness.model import Instance, Node
from harness.model.instance import check_size
from harness.sets.instance_set import Entry, InstanceSet

SIZES = (7, 10, 20, 30, 40)
PER_SIZE = 25


class Generated(InstanceSet):
    def entries(self) -> list[Entry]:
        numbers = range(1, PER_SIZE + 1)
        return [Entry(self.name, f"gen-{size}-{number}", size - 1) for size in SIZES for number in numbers]

    def unlisted(self, name: str) -> Entry | None:
        match = re.fullmatch(r"gen-([1-9][0-9]{0,8})-[1-9][0-9]{0,8}", name)
        if match:
            return Entry(self.name, name, int(match[1]) - 1)
        return None

    def read(self, entry: Entry, data: Path) -> Instance:
        """Python promises that `random()` repeats for a seed in every version."""
        nodes = entry.customers + 1
        check_size(nodes)
        number = int(entry.name.rpartition("-")[2])
        draw = random.Random(nodes * 10**9 + number).random
        return Instance([Node(50 * draw(), 50 * draw()) for _ in range(nodes)], POI_RULES)


SET = Generated(
    name="gen",
    problems=("fstsp", "tspmd"),
    authors="generated from fixed seeds",
)
