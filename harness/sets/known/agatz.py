"""Agatz, Bouman and Schmidt's instances."""

from harness.sets.instance_set import InstanceSet

SET = InstanceSet(
    name="agatz",
    problems=("tspd",),
    authors="Agatz, Bouman, Schmidt 2018",
    papers=("agatz2018",),
    origins={"agatz": "pcbouman-eur/TSP-D-Instances/73c51b323b26605f9dea6f94c8f57d4204cd2f05"},
    families=(r"([a-z]+)-\d+-n\d+(-novisit|-maxradius|).*", r"\1\2"),
)
