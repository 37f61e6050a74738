"""The places of `mfstsp` as Murray and Raj have solved them: with one to four of each of their four drones."""

from dataclasses import replace
from pathlib import Path

from harness.formats.published.murray_raj import as_published
from harness.model import Instance
from harness.sets.instance_set import Entry, InstanceSet
from harness.sets.known import mfstsp


class MurrayRaj(InstanceSet):
    def entries(self) -> list[Entry]:
        fleets = [f"v{vehicle}-d{drones}" for vehicle in range(101, 105) for drones in range(1, 5)]
        places = mfstsp.SET.entries()
        return [replace(entry, set=self.name, name=f"{entry.name}-{fleet}") for entry in places for fleet in fleets]

    def read(self, entry: Entry, data: Path) -> Instance:
        _, vehicle, drones = entry.name.split("-")
        return as_published(data / entry.path, vehicle.removeprefix("v"), int(drones.removeprefix("d")))


SET = MurrayRaj(
    name="murray-raj",
    problems=("fstsp", "tspmd"),
    authors=mfstsp.SET.authors,
    papers=("murray2020",),
    origins=mfstsp.SET.origins,
    is_mixed=True,
)
