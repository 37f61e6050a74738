"""Poikonen, Golden and Wasil's instances of 50 to 100 nodes."""

from harness.sets.instance_set import InstanceSet
from harness.sets.known import poi

SET = InstanceSet(
    name="poi-large",
    problems=("fstsp", "tspmd"),
    authors=poi.SET.authors,
    papers=("poikonen2019",),
    origins=poi.SET.origins,
)
