"""Which sets there are, which instances they hold, and where their files come from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from harness.model.errors import unknown
from harness.sets import generator, shipped

_POI = "fsoulignac/tspd-release/899e327b222bb4fbd068ddc5da87e35c87310885/poi-instances"
_HGA = "Sasanm88/TSPDroneHGATAC.jl/8f1f345c93ede2d7bb9345b18b6fe01880e133f8/test/Test_Instances"
_MURRAY_PDSTSP = "cd-project/uMV-FSTSP/189e0a68be84684aa8ac78afcc5582767e8f4d6e/Murray_Chu_2015_test_data/PDSTSP"
_PDSTSP = "elio-perlman-13/PDSTSP/48d23b3e4d2e7f0f531568bd6c2579b4caab67eb"

# Each folder of the data directory, and the GitHub repository, commit and path that it is a copy of.
ORIGINS: Mapping[str, str] = {
    "poi": _POI,
    "murray10": f"{_HGA}/FSTSP-Instances-Murray/FSTSP_10_customer_problems",
    "murray20": "quanghuy205/PDSTSP_MIP/692bb049bb30fc5524ada543ef0d92640d67700e/PDSTSP_20_customer_problems",
    "murray20_matrices": f"{_MURRAY_PDSTSP}/PDSTSP_20_customer_problems",
    "ha": f"{_HGA}/FSTSP-Instances-Ha",
    "agatz": "pcbouman-eur/TSP-D-Instances/73c51b323b26605f9dea6f94c8f57d4204cd2f05",
    "mfstsp": "optimatorlab/mFSTSP/53c0771f7e20872f2c3b5cdd8dfb64991bda8a4f/Problems",
    "sacramento": "PubEVRPTE/vrpd/28fad795d91c5f0f3a62c4fb8120a873ace5f8d2/instances/Instances",
    "bogyrbayeva": "chkwon/TSPDroneLIB/e91adc4f4d1e37ac4188102e4de452356e5d4997/data/Bogyrbayeva",
    "amazon": "Rathea-UTH/routiiens-app/46e9f7f14ddbf5d15743673064591aae27b26a22/data/model_apply_inputs",
    "pdstsp": f"{_PDSTSP}/pdstsp-upload/instances",
    "pdstsp_murray10": f"{_MURRAY_PDSTSP}/PDSTSP_10_customer_problems",
    "pdsvrp": f"{_PDSTSP}/instances/min-cost",
}


def origin_of(file: str) -> str:
    """The repository, commit and path of a file of the data directory."""
    folder, _, rest = file.partition("/")
    if folder == "pdstsp":  # our two folders are by size, and theirs by where the points come from
        name = rest.partition("/")[2]
        rest = f"new/{name}" if name[0].isdigit() else f"tsplib/{name}"
    return f"{ORIGINS[folder]}/{rest}"


@dataclass(frozen=True)
class InstanceSet:
    """The first of `problems` is the one that the set's files describe. In a `mixed` set, an instance has one."""

    problems: tuple[str, ...]
    folder: str | None
    authors: str
    mixed: bool = False


SETS: Mapping[str, InstanceSet] = {
    "poi": InstanceSet(("fstsp", "tspmd"), "poi", "Poikonen, Golden, Wasil 2019"),
    "poi-large": InstanceSet(("fstsp", "tspmd"), "poi", "Poikonen, Golden, Wasil 2019"),
    "gen": InstanceSet(("fstsp", "tspmd"), None, "generated from fixed seeds"),
    "murray10": InstanceSet(("fstsp",), "murray10", "Murray, Chu 2015"),
    "murray20": InstanceSet(("fstsp",), "murray20_matrices", "Murray, Chu 2015"),
    "ha": InstanceSet(("fstsp",), "ha", "Ha, Deville, Pham, Hà 2018"),
    "agatz": InstanceSet(("tspd",), "agatz", "Agatz, Bouman, Schmidt 2018"),
    "bogyrbayeva": InstanceSet(("tspd",), "bogyrbayeva", "Bogyrbayeva, Yoon, Ko, Lim, Yun, Kwon 2023"),
    "mfstsp": InstanceSet(("tspmd",), "mfstsp", "Murray, Raj 2020"),
    "murray-raj": InstanceSet(("fstsp", "tspmd"), "mfstsp", "Murray, Raj 2020", mixed=True),
    "ha-multidrop": InstanceSet(("fstsp",), "ha", "Windras Mara, Rifai, Sopha 2022"),
    "sacramento": InstanceSet(("vrpd",), "sacramento", "Sacramento, Pisinger, Ropke 2019"),
    "amazon": InstanceSet(("fstsp",), "amazon", "Merchán et al. 2024"),
    "pdstsp": InstanceSet(("pdstsp",), "pdstsp", "Mbiadou Saleu et al. 2018"),
    "pdstsp-large": InstanceSet(("pdstsp",), "pdstsp", "Nguyen, Luong, Hà, Ban 2023"),
    "pdstsp-murray": InstanceSet(("pdstsp",), "pdstsp_murray10", "Murray, Chu 2015"),
    "pdsvrp": InstanceSet(("pdsvrp",), "pdsvrp", "Nguyen, Dang, Hà, Pham 2022"),
}


@dataclass(frozen=True)
class Entry:
    """A named instance: a file or folder under the data directory, perhaps cut short or given an endurance."""

    set: str
    name: str
    customers: int
    path: str = ""
    endurance: str = ""

    @property
    def files(self) -> list[str]:
        """The files that reading it takes."""
        own = _files_by_parent().get(self.path, [self.path] if self.path else [])
        return own + _files_by_parent()["mfstsp"] if self.path.startswith("mfstsp/") else own


@cache
def checksums() -> Mapping[str, str]:
    return {row["path"]: row["sha256"] for row in shipped.table("checksums.csv")}


@cache
def _files_by_parent() -> Mapping[str, list[str]]:
    found: dict[str, list[str]] = {}
    for path in checksums():
        found.setdefault(path.rpartition("/")[0], []).append(path)
    return found


@cache
def _all_entries() -> list[Entry]:
    listed = [
        Entry(row["set"], row["instance"], int(row["customers"]), row["path"], row["endurance"])
        for row in shipped.table("catalogue.csv")
    ]
    numbers = range(1, generator.PER_SIZE + 1)
    made = [Entry("gen", f"gen-{size}-{number}", size - 1) for size in generator.SIZES for number in numbers]
    fleets = [f"v{vehicle}-d{drones}" for vehicle in range(101, 105) for drones in range(1, 5)]
    on_roads = (entry for entry in listed if entry.set == "mfstsp")
    made += [replace(each, set="murray-raj", name=f"{each.name}-{fleet}") for each in on_roads for fleet in fleets]
    made += [replace(each, set="ha-multidrop", name=f"{each.name}-multi") for each in listed if each.set == "ha"]
    return listed + made


@cache
def by_name() -> Mapping[str, Entry]:
    """Where two sets have the same name, it is the first one's. SET::NAME tells them apart."""
    return {entry.name: entry for entry in reversed(_all_entries())}


def find(name: str) -> Entry | None:
    """The entry of this name. `gen` has one for every size and number, beyond those it lists."""
    set_name, separator, own = name.partition("::")
    if separator and set_name in SETS:
        return next(
            (
                entry
                for entry in (find(own), *entries(set_name))
                if entry and (entry.set, entry.name) == (set_name, own)
            ),
            None,
        )
    if match := generator.NAME.fullmatch(name):
        return Entry("gen", name, int(match[1]) - 1)
    return by_name().get(name)


def entries(set_name: str) -> list[Entry]:
    if set_name not in SETS:
        raise unknown("set", set_name, SETS)
    return [entry for entry in _all_entries() if entry.set == set_name]
