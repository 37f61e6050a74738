"""Poikonen, Golden and Wasil's instances of 7 to 40 nodes."""

from dataclasses import replace
from pathlib import Path

from harness.model import Instance
from harness.sets.instance_set import Entry, InstanceSet


class Poi(InstanceSet):
    def read(self, entry: Entry, data: Path) -> Instance:
        """One of 7 nodes is the beginning of one of 10."""
        instance = super().read(entry, data)
        return replace(instance, nodes=instance.nodes[: entry.customers + 1])


SET = Poi(
    name="poi",
    problems=("fstsp", "tspmd"),
    authors="Poikonen, Golden, Wasil 2019",
    papers=("poikonen2019",),
    origins={"poi": "fsoulignac/tspd-release/899e327b222bb4fbd068ddc5da87e35c87310885/poi-instances"},
)
