"""Nguyen, Dang, Hà and Pham's instances for a fleet, with drones at the depot."""

from harness.sets.instance_set import InstanceSet
from harness.sets.known import pdstsp

SET = InstanceSet(
    name="pdsvrp",
    problems=("pdsvrp",),
    authors="Nguyen, Dang, Hà, Pham 2022",
    papers=("nguyen2022",),
    origins={"pdsvrp": f"{pdstsp.REPOSITORY}/instances/min-cost"},
)
