"""Murray and Raj's road instances, with four of their first drone and a fixed endurance."""

from dataclasses import replace

from harness.sets.instance_set import Entry, InstanceSet, listed


class OnRoads(InstanceSet):
    def entries(self) -> list[Entry]:
        """The vehicles' files lie beside the instances' folders."""
        return [replace(entry, shared="mfstsp") for entry in listed(self.name)]


SET = OnRoads(
    name="mfstsp",
    problems=("tspmd",),
    authors="Murray, Raj 2020",
    papers=("murray2020",),
    origins={"mfstsp": "optimatorlab/mFSTSP/53c0771f7e20872f2c3b5cdd8dfb64991bda8a4f/Problems"},
)
