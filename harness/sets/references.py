"""Published values and our own records, looked up by the fingerprint of data and rules together."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from harness.model.bounds import Bound, Bounds
from harness.sets import records, shipped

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

    @classmethod
    def of(cls, known: Bounds) -> "Reference":
        """The optimum, or else the best plan."""
        if known.is_optimum:
            return cls(known.lower.value, "optimum", known.lower.source, known.lower.tolerance)
        bound = known.lower.value if known.has_a_proof else None
        return cls(known.upper.value, "best_known", known.upper.source, known.upper.tolerance, bound)

    @property
    def floor(self) -> float | None:
        """The value that no plan is below, if one is known."""
        return self.value if self.kind == "optimum" else self.bound

    @property
    def printed(self) -> Bound:
        """Its value, with its tolerance."""
        return Bound(self.value, self.tolerance, self.source)

    @property
    def bounds(self) -> Bounds:
        """What it shows of the optimum. A value that is only indicative is no plan, and shows nothing."""
        if self.kind == "optimum":
            return Bounds(self.printed, self.printed)
        known = Bounds(self.printed) if self.kind == "best_known" else Bounds()
        if self.bound is None:
            return known
        loosest = max(records.PROVERS.values())  # a run folder does not say which prover it was
        return replace(known, lower=Bound(self.bound, loosest * self.bound, OURS))


def published(fingerprint: str) -> list[Published]:
    return _published().get(fingerprint, [])


def bounds(fingerprint: str) -> Bounds:
    """All that our records and the papers show of a case."""
    known = Bounds()
    record = best_plan(fingerprint)
    if record:
        known = credited(record.bounds)
        known = replace(known, upper=known.upper._replace(source=f"{OURS}'s records"))
    return known.joined(*(each.bounds for each in _published_references(fingerprint)))


def credited(known: Bounds) -> Bounds:
    """Name the harness as the source of a proof by one of its solvers."""
    if not known.has_a_proof:
        return known
    return replace(known, lower=known.lower._replace(source=f"{OURS} ({known.lower.source})"))


def reference(fingerprint: str) -> Reference | None:
    """A proven optimum, else the best plan known, else a published value that is only indicative."""
    known = bounds(fingerprint)
    printed = _published_references(fingerprint)
    if not known.has_a_plan:
        return min((each for each in printed if each.kind == "indicative"), key=lambda each: each.value, default=None)
    found = Reference.of(known)
    for each in printed:
        if each.kind == found.kind == "optimum" and not known.refutes_bound(each.printed):
            return replace(found, source=each.source)  # our figure has all its digits, but they proved it first
    return found


def best_plan(fingerprint: str) -> records.BestPlan | None:
    return _records().get(fingerprint)


def _published_references(fingerprint: str) -> list[Reference]:
    return [Reference(each.objective, each.kind, each.source, each.tolerance) for each in published(fingerprint)]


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
    return records.by_fingerprint(shipped.RECORDS)
