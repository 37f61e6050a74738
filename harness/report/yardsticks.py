"""What gaps are measured against, in the words that go with every gap that is shown."""

import pandas as pd

from harness.report.results import CASE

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
    return (
        " and ".join(_NAMES[kind][0] + f" ({count:,})" * (len(counts) > 1) for kind, count in counts.items())
        or "nothing"
    )


def in_short(rows: pd.DataFrame) -> str:
    counts = _counts(rows)
    return ", ".join(f"{count} " * (len(counts) > 1) + _NAMES[kind][1] for kind, count in counts.items())


def _counts(rows: pd.DataFrame) -> dict[str, int]:
    kinds = rows.dropna(subset="reference_kind").drop_duplicates(CASE)["reference_kind"].tolist()
    return {kind: kinds.count(kind) for kind in _NAMES if kind in kinds}
