"""Sacramento, Pisinger and Ropke's instances for fleets."""

from harness.sets.instance_set import InstanceSet

SET = InstanceSet(
    name="sacramento",
    problems=("vrpd",),
    authors="Sacramento, Pisinger, Ropke 2019",
    papers=("sacramento2019",),
    origins={"sacramento": "PubEVRPTE/vrpd/28fad795d91c5f0f3a62c4fb8120a873ace5f8d2/instances/Instances"},
    families=(r"\d+\.(\d+)\.\d+", r"\1 miles"),
)
