"""The problem families, in one table. A family is a preset of rules under the name that the field knows it by."""

from collections.abc import Mapping
from dataclasses import dataclass

from harness.model.errors import unknown
from harness.model.rules import Rules


@dataclass(frozen=True)
class Family:
    """One problem. Its fields are the rules that its name sets, but for the first and the last."""

    title: str  # as papers print it
    trucks: int | None = 1
    drones: int = 1
    depot_drones: int = 0
    objective: str = "makespan"
    may_return: bool = False  # the rules `loops`, `revisits` and `depot_sorties`, which come together
    counts: tuple[tuple[str, str], ...] = ()  # what papers show beside Dcus: a heading, and a column of comparison.csv


FAMILIES: Mapping[str, Family] = {
    "fstsp": Family(
        "FSTSP",
    ),
    "tspmd": Family("TSP-mD", drones=5, counts=(("#D", "drones"),)),
    "tspd": Family("TSP-D", may_return=True),
    "vrpd": Family("VRP-D", trucks=None, objective="cost", counts=(("V", "routes"),)),
    "pdstsp": Family("PDSTSP", drones=0, depot_drones=1),
    "pdsvrp": Family("PDSVRP", trucks=None, drones=0, depot_drones=1, objective="cost", counts=(("V", "routes"),)),
}


def problem_rules(problem: str) -> Mapping[str, object]:
    """What a named problem sets."""
    if problem not in FAMILIES:
        raise unknown("problem", problem, FAMILIES)
    family = FAMILIES[problem]
    returns = dict.fromkeys(("loops", "revisits", "depot_sorties"), family.may_return)
    vehicles = {"trucks": family.trucks, "drones": family.drones, "depot_drones": family.depot_drones}
    return {**vehicles, **returns, "objective": family.objective}


def problem_of(rules: Rules) -> str:
    """The family that these rules belong to. Where the trucks carry drones, those decide."""
    if rules.depot_drones and not rules.drones:
        return "pdstsp" if rules.trucks == 1 else "pdsvrp"
    if rules.trucks != 1:
        return "vrpd"
    if rules.drones > 1:
        return "tspmd"
    return "tspd" if rules.loops else "fstsp"
