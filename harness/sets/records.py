"""The files of best-known plans: one for each set, one line of JSON for each case."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from harness.formats.detect import natural
from harness.formats.files import json_line, write_text
from harness.formats.text import read_source
from harness.model import Plan, Route, Sortie

SETS = ("poi", "poi-large", "gen", "murray20", "murray20-coordinates", "ha", "sacramento")
PROVERS = {"exact": 0.0, "mip": 1e-6}  # whose bounds are taken, with the share by which each may be off

Packed = list[tuple[list[int], list[list[int]]]]


@dataclass(frozen=True)
class BestPlan:
    """`routes` is packed: for each route its stops, and its sorties as [drone, launch, customer, land].

    `bound` is the best lower bound, which `bound_by` proved. Where it equals the objective, the plan is optimal.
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
    def plan(self) -> Plan:
        return Plan(
            tuple(
                Route(tuple(stops), tuple(Sortie(drone, a, (c,), b) for drone, a, c, b in sorties))
                for stops, sorties in self.routes
            )
        )


def pack(plan: Plan) -> Packed:
    return [(list(r.stops), [[s.drone, s.launch, *s.customers, s.land] for s in r.sorties]) for r in plan.routes]


def read(folder: Path, set_name: str) -> list[BestPlan]:
    path = folder / f"{set_name}.jsonl"
    if not path.exists():
        return []
    source, found = read_source(path), []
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
