"""Made-up papers: optima under a random convention, with one value planted below its optimum.

python -m tests.audits.made_up 50 prints how often an audit finds the convention, and the planted value.
"""

import random
import sys
import tempfile
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import NamedTuple

import harness
from harness.audits import auditing, conventions
from harness.audits.proving import Prover
from harness.run_folder import variants
from harness.runner.settings import settle

NAMES = [f"gen-7-{number}" for number in range(1, 9)]
# Under the first, all six of the usual suspects matter. The second is plain FSTSP.
STATED = ({"launch_time": "1", "recovery_time": "1", "endurance": "30"}, {})


class Result(NamedTuple):
    has_plans: bool
    is_ranked_first: bool  # whether the true convention is first, or tied for first
    is_caught: bool  # whether the planted value is flagged under the best fit
    is_disputed: bool  # whether it is reported as impossible under only some of the conventions that fit alike
    false_flags: int  # other values that are flagged
    tied: int


@cache
def _solved(name, rules):
    result = harness.solve(harness.load(name, "fstsp", dict(rules)), "exact", time_limit=60)
    assert result.status == "optimal"
    return result


def write_paper(folder, rules, draw):
    """Write the table and the plans, and return the name of the planted value's instance."""
    planted = draw.choice(NAMES)
    lines = ["instance,objective"]
    for name in NAMES:
        result = _solved(name, tuple(rules.items()))
        value = result.objective * (draw.uniform(0.9, 0.99) if name == planted else 1)
        lines.append(f"{name},{value:.2f}")
        harness.save(result.plan, folder / "plans" / f"{name}.json")
    (folder / "table.csv").write_text("\n".join(lines))
    return planted


def audited(seed, prover):
    """Audit one paper, without its plans and with them."""
    draw = random.Random(seed)
    stated = STATED[seed % 2]
    truth = {rule: draw.choice(values) for rule, values in conventions.USUAL_SUSPECTS.items()}
    settings = settle({"instances": NAMES, "problem": "fstsp", "rules": stated})
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        planted = write_paper(folder, stated | truth, draw)
        for plans in (None, folder / "plans"):
            items = auditing.items_of(folder / "table.csv", settings, plans, lambda _: None)
            found = auditing.audit(items, conventions.to_try(items, {}, usual=True, fixed=set(stated)), prover)
            best = found.ranking.best
            findings = dict(zip(NAMES, found.under_best_fit, strict=True))
            flagged = {name for name, finding in findings.items() if finding.is_flagged}
            is_first = any(variants.values_in(fit.name).items() <= truth.items() for fit in best)
            on_the_planted = (findings[planted].is_flagged, findings[planted].is_disputed)
            yield Result(plans is not None, is_first, *on_the_planted, len(flagged - {planted}), len(best))


def results(count):
    """The papers share their instances, so one prover solves each case once for all."""
    with closing(Prover(10**6)) as prover:
        return [result for seed in range(count) for result in audited(seed, prover)]


if __name__ == "__main__":
    all_results = results(int(sys.argv[1]))
    for has_plans in (True, False):
        own = [each for each in all_results if each.has_plans == has_plans]
        print(
            f"{'With' if has_plans else 'Without'} plans, of {len(own)} tables: the true convention is first on",
            f"{sum(each.is_ranked_first for each in own)}, with at most {max(each.tied for each in own)} tied.",
            f"Planted values flagged: {sum(each.is_caught for each in own)},",
            f"and under only some of the conventions that fit: {sum(each.is_disputed for each in own)}.",
            f"Others flagged: {sum(each.false_flags for each in own)}.",
        )
