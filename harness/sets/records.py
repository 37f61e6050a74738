"""The files of best-known plans: one for each set, one line of JSON for each case.

- `instance`, `problem`, `fingerprint` and `objective` are the case, and the plan's score.
- `solver`, `time_limit_s`, `iteration_limit` and `seed` are the run that found the plan. A `murray-raj` plan may have
  been found for the same case with fewer drones.
- `routes` has for each route its stops, then its sorties as `[drone, launch, customers…, land]`, and then any tasks, as
  `l0,s r0,`. A landing on another truck is `[to, land]`. Any trips follow the routes, each as `[drone, customers…]`.
- `bound` and `bound_by` are the best lower bound, if there is one, and the solver that proved it, with its options.
"""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from harness.formats.plans import plan_json
from harness.formats.text.files import json_line, write_text
from harness.formats.text.names import natural
from harness.formats.text.source import read_source
from harness.model import InputError, Plan, Route, Sortie, Trip
from harness.model.bounds import Bound, Bounds
from harness.model.plan import SERVE, VERBS, Task

# The solvers whose bounds are taken, with the share by which each may be off.
PROVERS = {"exact": 0.0, "mip": 1e-6, "cpsat": 0.0, "brute-force": 0.0}

_VERBS = {verb[0]: verb for verb in VERBS}  # by the letter that stands for each

Packed = list[Any]


@dataclass(frozen=True)
class BestPlan:
    """`routes` is packed: for each route its stops; its sorties as [drone, launch, customers…, land]; and any
    tasks, as in "l0,s r0,". Any trips come last, as {"trips": [[drone, customers…], …]}. A landing on another truck is
    [to, land].

    `bound` is the best lower bound, and `bound_by` the solver that proved it, with its options. Where the bound equals
    the objective, the plan is optimal.
    """

    instance: str
    problem: str
    fingerprint: str
    objective: float
    solver: str
    time_limit_s: float | None
    iteration_limit: int | None
    seed: int
    routes: Packed
    bound: float | None = None
    bound_by: str | None = None

    @property
    def is_optimal(self) -> bool:
        return self.bound == self.objective

    @property
    def bounds(self) -> Bounds:
        plan = Bound(self.objective, source=self.solver)
        if self.bound is None or not self.bound_by:
            return Bounds(plan)
        return Bounds(plan, proved_by(self.bound_by, self.bound))

    @property
    def plan(self) -> Plan:
        return _unpack(self.routes)


def proved_by(prover: str, bound: float) -> Bound:
    """Give a bound the tolerance of its prover, which may be spelt with options."""
    share = PROVERS.get(prover.partition(":")[0], 0.0)
    return Bound(bound, share * bound if share and bound < math.inf else 0.0, prover)


def pack(plan: Plan) -> Packed:
    """The plan's document in a shorter form. A key that this form has no place for is an error, and is not lost."""
    document = plan_json.to_document(plan)
    packed: Packed = [_packed(**route) for route in document["routes"]]
    if "trips" in document:
        packed.append({"trips": [[each["drone"], *each["customers"]] for each in document["trips"]]})
    if plan_json.to_document(_unpack(packed)) != document:
        raise InputError("a record cannot hold all of this plan")
    return packed


def _packed(stops: list[int], sorties: list[dict[str, Any]], tasks: list[list[str]] | None = None) -> list[Any]:
    flights = [[each["drone"], each["launch"], *each["customers"], _landing(each)] for each in sorties]
    if tasks is None:
        return [stops, flights]
    return [stops, flights, ",".join(" ".join(map(_packed_task, own)) for own in tasks)]


def _landing(sortie: dict[str, Any]) -> Any:
    return [sortie["to"], sortie["land"]] if "to" in sortie else sortie["land"]


def _packed_task(text: str) -> str:
    verb, sortie, _ = Task.read(text)
    return verb[0] if verb == SERVE else f"{verb[0]}{sortie}"


def _unpacked_task(word: str) -> str:
    return str(Task(_VERBS[word[0]], int(word[1:] or -1)))


def _unpack(packed: Packed) -> Plan:
    routes = (_unpacked(*each) for each in packed if isinstance(each, list))
    trips = (trip for each in packed if isinstance(each, dict) for trip in each["trips"])
    return Plan(tuple(routes), tuple(Trip(drone, tuple(customers)) for drone, *customers in trips))


def _unpacked(stops: list[int], sorties: list[list[Any]], tasks: str | None = None) -> Route:
    flown = tuple(map(_unpacked_sortie, sorties))
    if tasks is None:
        return Route(tuple(stops), flown)
    return Route(tuple(stops), flown, tuple(tuple(map(_unpacked_task, own.split())) for own in tasks.split(",")))


def _unpacked_sortie(packed: list[Any]) -> Sortie:
    drone, launch, *customers, landing = packed
    to, land = landing if isinstance(landing, list) else (None, landing)
    return Sortie(drone, launch, tuple(customers), land, to)


def sets_in(folder: Path) -> list[str]:
    """The sets that a folder has records for. Those of the user's own files count as one."""
    if (folder / "journal.jsonl").exists():  # it is a run folder
        return []
    return sorted(file.stem for file in folder.glob("*.jsonl"))


def by_fingerprint(folder: Path) -> dict[str, BestPlan]:
    """All the records of a folder. Each belongs to the case with its data and rules, whatever that is called."""
    return {each.fingerprint: each for name in sets_in(folder) for each in read(folder, name)}


def read(folder: Path, set_name: str) -> list[BestPlan]:
    path = folder / f"{set_name}.jsonl"
    if not path.exists():
        return []
    source = read_source(path)
    found = []
    for line, text in source.lines():
        try:
            found.append(BestPlan(**json.loads(text)))
        except (TypeError, ValueError) as error:
            raise source.error(line, f"not a record ({error})") from None
    return found


def write(folder: Path, set_name: str, plans: Iterable[BestPlan]) -> None:
    ordered = sorted(plans, key=lambda each: (each.problem, natural(each.instance)))
    lines = (
        {key: value for key, value in asdict(each).items() if each.bound_by or "bound" not in key} for each in ordered
    )
    write_text(folder / f"{set_name}.jsonl", "".join(map(json_line, lines)), sync=True)
