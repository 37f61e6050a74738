"""Murray and Chu's instances with drones at the depot. Those of 20 customers have the files of `murray20`."""

from dataclasses import replace
from pathlib import Path

from harness.model import Instance, Rules
from harness.sets.instance_set import Entry, InstanceSet
from harness.sets.known import murray20


class AtTheDepot(InstanceSet):
    def read(self, entry: Entry, data: Path) -> Instance:
        """A name ends in its number of drones, as in `20140813T111604-d1`."""
        drones = int(entry.name.rpartition("-d")[2])
        return replace(super().read(entry, data), rules=Rules(drones=0, depot_drones=drones, endurance=30))


SET = AtTheDepot(
    name="pdstsp-murray",
    problems=("pdstsp",),
    authors="Murray, Chu 2015",
    papers=("murray2015",),
    origins={"pdstsp_murray10": f"{murray20.REPOSITORY}/PDSTSP_10_customer_problems", **murray20.SET.origins},
)
