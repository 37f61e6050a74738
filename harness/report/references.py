"""What gaps are measured against, in the words that go with every gap that is shown."""

from collections import Counter

import pandas as pd

from harness.report.results import CASE
from harness.sets.references import OURS

OWN_BEST = "best_in_run"

_NAMES = {  # in a sentence, and in a cell
    "optimum": ("proven optima", "optimum"),
    "best_known": ("best-known plans", "best known"),
    "indicative": ("published values that are only indicative", "indicative"),
    OWN_BEST: ("this run's own best plans, for lack of a reference", "own best"),
}


def in_words(rows: pd.DataFrame) -> str:
    counts = _counts(rows)
    if list(counts) == [OWN_BEST]:
        return "this run's own best plans: there is no reference, so they say nothing of how good a plan is"
    parts = [_NAMES[kind][0] + f" ({count:,})" * (len(counts) > 1) for kind, count in counts.items()]
    return (" and ".join(parts) or "nothing") + _provers(rows)


def in_short(rows: pd.DataFrame) -> str:
    counts = _counts(rows)
    return ", ".join(f"{count} " * (len(counts) > 1) + _NAMES[kind][1] for kind, count in counts.items())


def _provers(rows: pd.DataFrame) -> str:
    sources = rows[rows["reference_kind"] == "optimum"].drop_duplicates(CASE)["reference_source"].tolist()
    counts = Counter(OURS if source.startswith(OURS) else source for source in sources)
    return "; proved by " + " and ".join(f"{who} ({count:,})" for who, count in counts.items()) if counts else ""


def _counts(rows: pd.DataFrame) -> dict[str, int]:
    kinds = rows.dropna(subset="reference_kind").drop_duplicates(CASE)["reference_kind"].tolist()
    return {kind: kinds.count(kind) for kind in _NAMES if kind in kinds}
