"""Which rules have the authors really used? Each convention is ranked by how many of their claims it reproduces."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from harness.audits.item import Changes, Item
from harness.audits.proving import Prover
from harness.model import Instance
from harness.model.features import idle_rules
from harness.run_folder import variants

USUAL_SUSPECTS = {
    "decimals": ["none", "0", "1", "2"],
    "truck_metric": ["euclidean", "manhattan"],
    "hover": ["counted", "free", "free-at-depot"],
    "depot_launch_free": ["false", "true"],
    "loops": ["false", "true"],
    "depot_sorties": ["false", "true"],
}
MOST_SOLVED = 30  # cases, from the smallest. More seldom tell two conventions apart


@dataclass
class Fit:
    """How well one convention explains the claims."""

    name: str  # such as `decimals=1 loops=true`
    changes: Changes
    tested: int = 0  # 0 if none of our provers takes it
    reproduced: int = 0


@dataclass(frozen=True)
class Ranking:
    """The conventions, best first. Among equals, those nearest to the stated rules come first."""

    fits: list[Fit]
    is_by_plans: bool

    @property
    def best(self) -> list[Fit]:
        """Those that reproduce the most claims; or none, if that is no more than half of those tested."""
        first = self.fits[0]
        if 2 * first.reproduced <= first.tested:
            return []
        return [fit for fit in self.fits if fit.reproduced == first.reproduced]


def to_try(items: Sequence[Item], varied: Mapping[str, Sequence[str]], *, usual: bool, fixed: set[str]) -> list[Fit]:
    """Combine the user's own values with the usual suspects, but for those that are `fixed` or can change nothing."""
    suspects = {}
    if usual:
        effective = {
            rule
            for variant in variants.combinations(varied)
            for item in items
            for rule in USUAL_SUSPECTS.keys() - idle_rules(item.under(variant.rules))
        }
        suspects = {rule: values for rule, values in USUAL_SUSPECTS.items() if rule in effective - fixed}
    return [Fit(variant.name, variant.rules) for variant in variants.combinations({**suspects, **varied})]


def ranked(items: Sequence[Item], fits: list[Fit], prover: Prover, tell: Callable[[str], None]) -> Ranking:
    """Score the plans under each convention. Without any plans, solve the smallest cases under each."""
    with_plans = [item for item in items if item.plan_file]
    if with_plans:
        for done, item in enumerate(with_plans):
            tell(f"{done:,} of {len(with_plans):,} plans are scored under the {len(fits):,} conventions")
            _score(item, fits)
    else:
        keep = prover.seconds_left / 3  # for the verdicts
        for item in sorted(items, key=lambda item: item.case.customers)[:MOST_SOLVED]:
            if prover.seconds_left > keep:
                tell(f"Solving {item.case.instance} under the {len(fits):,} conventions")
                _solve(item, fits, prover, keep)
    stated = items[0].under({})

    def place(fit: Fit) -> tuple[int, int, int]:
        return -fit.reproduced, -fit.tested, _distance(stated, fit.changes)

    return Ranking(sorted(fits, key=place), is_by_plans=bool(with_plans))


def _score(item: Item, fits: list[Fit]) -> None:
    for fit in fits:
        scored = item.scored(item.under(fit.changes))
        fit.tested += 1
        if scored and scored.objective is not None and item.claim.fits(scored.objective):
            fit.reproduced += 1


def _solve(item: Item, fits: list[Fit], prover: Prover, keep: float) -> None:
    """A case counts only if it is settled under every convention that can be solved, so that all are tested alike."""
    instances = [(fit, item.under(fit.changes)) for fit in fits]
    solvable = [(fit, instance) for fit, instance in instances if prover.can_solve(instance)]
    found = prover.known([instance for _, instance in solvable], keep=keep)
    if not all(known.is_settled for known in found):
        return
    for (fit, _), known in zip(solvable, found, strict=True):
        fit.tested += 1
        if known.is_optimum and item.claim.fits(known.upper.value):
            fit.reproduced += 1


def _distance(stated: Instance, changes: Changes) -> int:
    """Count the rules in which a convention differs from the stated ones."""
    changed = stated.rules.updated(changes)
    return sum(getattr(changed, rule) != getattr(stated.rules, rule) for rule in changes)
