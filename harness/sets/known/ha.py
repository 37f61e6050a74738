"""Ha, Deville, Pham and Hà's instances."""

from harness.sets.instance_set import InstanceSet

_REPOSITORY = "Sasanm88/TSPDroneHGATAC.jl/8f1f345c93ede2d7bb9345b18b6fe01880e133f8/test/Test_Instances"


SET = InstanceSet(
    name="ha",
    problems=("fstsp",),
    authors="Ha, Deville, Pham, Hà 2018",
    papers=("ha2018",),
    origins={"ha": f"{_REPOSITORY}/FSTSP-Instances-Ha"},
    families=(r"(mb[A-Z]).*", r"\1"),
)
