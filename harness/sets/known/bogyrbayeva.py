"""The test instances of Bogyrbayeva et al. A file has the hundred of one family and size."""

from pathlib import Path

from harness.model import Instance
from harness.sets.instance_set import Entry, InstanceSet, read_one_of


class Bogyrbayeva(InstanceSet):
    def read(self, entry: Entry, data: Path) -> Instance:
        return read_one_of(data / entry.path, entry.name)


SET = Bogyrbayeva(
    name="bogyrbayeva",
    problems=("tspd",),
    authors="Bogyrbayeva, Yoon, Ko, Lim, Yun, Kwon 2023",
    papers=("bogyrbayeva2023",),
    origins={"bogyrbayeva": "chkwon/TSPDroneLIB/e91adc4f4d1e37ac4188102e4de452356e5d4997/data/Bogyrbayeva"},
    families=(r"(\w+)-n\d+-\d+", r"\1"),
)
