"""The places of `ha`, under Windras Mara, Rifai and Sopha's rules for several customers a sortie."""

from dataclasses import replace
from pathlib import Path

from harness.model import Instance
from harness.sets.instance_set import Entry, InstanceSet
from harness.sets.known import ha

_RULES = {
    "truck_speed": "40/h",
    "drone_speed": "40/h",
    "launch_time": 0.5,
    "recovery_time": 2 / 3,
    "endurance": 24 + 2 / 3,  # their 24 minutes end where the recovery starts
    "drone_stops": None,
    "depot_sorties": True,
}


class Multidrop(InstanceSet):
    def entries(self) -> list[Entry]:
        return [replace(entry, set=self.name, name=f"{entry.name}-multi") for entry in ha.SET.entries()]

    def read(self, entry: Entry, data: Path) -> Instance:
        instance = super().read(entry, data)
        return replace(instance, nodes=[replace(node, drone=True) for node in instance.nodes]).with_rules(**_RULES)


SET = Multidrop(
    name="ha-multidrop",
    problems=("fstsp",),
    authors="Windras Mara, Rifai, Sopha 2022",
    papers=("ha2018", "windrasmara2022"),
    origins=ha.SET.origins,
    families=ha.SET.families,
)
