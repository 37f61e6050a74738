"""One score for a candidate's runs, and a few lines on them that a person or a language model can act on."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pandas as pd

from harness.formats.plans import plan_json
from harness.markup.numbers import counted, figure_text
from harness.model import Instance, evaluate
from harness.model.referee import events
from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.outcome import SOLVED, Outcome

FAILED_GAP = 100.0

_MOST_NAMED = 3  # kinds of failure, cases, or places where a vehicle waits
_LINES_OF_A_LOG = 12


def score(rows: pd.DataFrame) -> float:
    """The mean gap. No run counts as more than a failure does, or a search would learn to crash."""
    return float(rows["gap_pct"].fillna(FAILED_GAP).clip(upper=FAILED_GAP).mean())


def on(rows: pd.DataFrame, outcomes: Mapping[RunKey, Outcome], instance_of: Callable[[CaseKey], Instance]) -> str:
    """`rows` has one for each of the `outcomes`, in their order."""
    failed = {key: outcome for key, outcome in outcomes.items() if outcome.status not in SOLVED}
    lines = [f"The mean gap is {score(rows):.2f}% over {counted(len(rows), 'run')}."]
    if failed:
        lines[0] += f" {len(failed):,} of them failed, and each of those counts as {FAILED_GAP:g}."
    if (rows["gap_pct"] > FAILED_GAP).any():
        lines[0] += f" A gap above {FAILED_GAP:g}% counts as {FAILED_GAP:g}."
    lines += _on_failures(failed)
    keys = list(outcomes)
    worst = rows["gap_pct"].dropna().nlargest(_MOST_NAMED)
    for index, gap in worst[worst > 0].items():
        row: Any = index
        key = keys[row]
        against = f"{figure_text(outcomes[key].objective)} against {figure_text(rows['reference'][row])}"
        lines.append(
            f"{_name(key)} has a gap of {gap:.2f}%, {against}. {_on_a_plan(instance_of(key.case), outcomes[key])}"
        )
    flagged = next((each for each in outcomes.values() if each.status in SOLVED and each.flags), None)
    if flagged:
        lines.append(f"A run was flagged as {' and '.join(flagged.flags)}: {flagged.message}")
    return "\n".join(lines)


def _on_failures(failed: Mapping[RunKey, Outcome]) -> Iterator[str]:
    """Each of the commonest messages once, and the end of the first one's log."""
    alike = defaultdict(list)
    for key, outcome in failed.items():
        alike[outcome.status, outcome.message].append(key)
    commonest = sorted(alike.values(), key=len, reverse=True)[:_MOST_NAMED]
    for first, *others in commonest:
        also = f", as {counted(len(others), 'other run')} did" if others else ""
        yield f"{_name(first)} ended as {failed[first].status}{also}: {failed[first].message}"
    logs = (failed[keys[0]].log for keys in commonest)
    text = next((log.traceback or log.output for log in logs if log.traceback or log.output), "")
    yield from (line[:200] for line in text.rstrip().splitlines()[-_LINES_OF_A_LOG:])


def _on_a_plan(instance: Instance, outcome: Outcome) -> str:
    plan = plan_json.from_document(outcome.plan)
    waits: dict[str, dict[int, float]] = {"Trucks": defaultdict(float), "Drones": defaultdict(float)}
    for vehicle in events.vehicles(instance, plan, evaluate(instance, plan)):
        for event in vehicle.events:
            if event.wait:
                waits["Trucks" if vehicle.drone is None else "Drones"][event.node] += event.wait
    sentences = [f"Drones serve {plan.dcus} of its {len(instance.customers)} customers."]
    for who, by_node in waits.items():
        longest = sorted(by_node, key=by_node.__getitem__, reverse=True)[:_MOST_NAMED]
        places = ", ".join(f"{by_node[node]:.3g} at node {node}" for node in longest)
        if places:
            sentences.append(f"{who} wait {sum(by_node.values()):.3g} in all: {places}.")
    return " ".join(sentences)


def _name(key: RunKey) -> str:
    return f"{key.instance} ({key.problem}, seed {key.seed})"
