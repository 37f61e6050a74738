"""Mbiadou Saleu et al.'s instances with drones at the depot, on the points of TSPLIB."""

from harness.sets.instance_set import InstanceSet

REPOSITORY = "elio-perlman-13/PDSTSP/48d23b3e4d2e7f0f531568bd6c2579b4caab67eb"


class Pdstsp(InstanceSet):
    def origin_of(self, file: str) -> str:
        """Our two folders are by size, and theirs by where the points come from."""
        name = file.rpartition("/")[2]
        folder = "new" if name[0].isdigit() else "tsplib"
        return f"{self.origins['pdstsp']}/{folder}/{name}"


SET = Pdstsp(
    name="pdstsp",
    problems=("pdstsp",),
    authors="Mbiadou Saleu et al. 2018",
    papers=("mbiadou2018",),
    origins={"pdstsp": f"{REPOSITORY}/pdstsp-upload/instances"},
)
