"""Murray and Chu's instances of 10 customers, each under two endurances."""

from pathlib import Path

from harness.model import Instance
from harness.sets.instance_set import Entry, InstanceSet

_REPOSITORY = "Sasanm88/TSPDroneHGATAC.jl/8f1f345c93ede2d7bb9345b18b6fe01880e133f8/test/Test_Instances"


class MurrayChu(InstanceSet):
    def read(self, entry: Entry, data: Path) -> Instance:
        """A name ends in its endurance, as in `37v1-e20`."""
        return super().read(entry, data).with_rules(endurance=entry.name.rpartition("-e")[2])


SET = MurrayChu(
    name="murray10",
    problems=("fstsp",),
    authors="Murray, Chu 2015",
    papers=("murray2015",),
    origins={"murray10": f"{_REPOSITORY}/FSTSP-Instances-Murray/FSTSP_10_customer_problems"},
)
