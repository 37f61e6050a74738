"""Published values and our own records, looked up by the fingerprint of data and rules together."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from harness.sets import records, shipped

EXACT = 1e-9
OURS = "this harness"


@dataclass(frozen=True)
class Published:
    """A value from a paper. `tolerance` is how far its printing may have moved it."""

    method: str
    objective: float
    kind: str
    time_limit_s: float | None
    source: str
    tolerance: float


@dataclass(frozen=True)
class Reference:
    """What gaps are measured against. An optimum's `source` proved it. For other kinds, no plan is below `bound`."""

    value: float
    kind: str
    source: str
    tolerance: float
    bound: float | None = None
    file: str = ""  # that it was read from, if it is the user's own

    @property
    def floor(self) -> float | None:
        """The value that no plan is below, if one is known."""
        return self.value if self.kind == "optimum" else self.bound

    @property
    def lowest_possible(self) -> float:
        """The `floor`, less all that its prover or its printing may be off; or 0 if there is none."""
        floor = self.floor or 0.0
        tolerance = self.tolerance if self.kind == "optimum" else max(records.PROVERS.values()) * floor
        return max(floor - margin(floor, tolerance), 0.0)


def published(fingerprint: str) -> list[Published]:
    return _published().get(fingerprint, [])


def reference(fingerprint: str) -> Reference | None:
    """A proven optimum, else the best plan known, else a published value that is only indicative."""
    found = [Reference(p.objective, p.kind, p.source, p.tolerance) for p in published(fingerprint)]
    record = best_plan(fingerprint)
    if record and record.is_optimal:  # our figure has all its digits, and the credit goes to whoever was first
        source = next((each.source for each in found if each.kind == "optimum"), f"{OURS} ({record.bound_by})")
        return Reference(record.objective, "optimum", source, records.PROVERS[str(record.bound_by)] * record.objective)
    if record:
        # A published value wins only if it is lower by more than its own rounding.
        found = [each for each in found if each.kind != "best_known" or each.value + each.tolerance < record.objective]
        found.append(Reference(record.objective, "best_known", f"{OURS}'s records", 0.0))
    for kind in ("optimum", "best_known", "indicative"):
        if candidates := [each for each in found if each.kind == kind]:
            return replace(min(candidates, key=lambda each: each.value), bound=record.bound if record else None)
    return None


def best_plan(fingerprint: str) -> records.BestPlan | None:
    return _records().get(fingerprint)


def margin(value: float, tolerance: float = 0.0) -> float:
    """How far an objective may lie from `value` and still equal it."""
    return tolerance + EXACT * abs(value)


@cache
def _published() -> Mapping[str, list[Published]]:
    found: dict[str, list[Published]] = {}
    for row in shipped.table("published.csv"):
        limit = float(row["time_limit_s"]) if row["time_limit_s"] else None
        value = Published(
            row["method"], float(row["objective"]), row["kind"], limit, row["source"], float(row["tolerance"])
        )
        found.setdefault(row["fingerprint"], []).append(value)
    return found


@cache
def _records() -> Mapping[str, records.BestPlan]:
    return {each.fingerprint: each for name in records.SETS for each in records.read(shipped.RECORDS, name)}
