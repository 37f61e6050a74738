"""What gaps are measured against, in the words that go with every gap that is shown."""

from collections import Counter

import pandas as pd

from harness.report.results.loading import CASE, LOWEST_CLAIM
from harness.sets.references import OURS

OWN_BEST = "best_in_run"

_MOST_SOURCES = 3  # that a sentence names

_IN_A_SENTENCE = {
    "optimum": "proven optima",
    "best_known": "best-known plans",
    "indicative": "published values that are only indicative",
    OWN_BEST: "this run's own best plans, for lack of a reference",
    LOWEST_CLAIM: "the lowest claims, for lack of any plan",
}
IN_A_CELL = {
    "optimum": "optimum",
    "best_known": "best known",
    "indicative": "indicative",
    OWN_BEST: "own best",
    LOWEST_CLAIM: "lowest claim",
}


def in_words(rows: pd.DataFrame) -> str:
    """Name the references of these runs, for a sentence. If they are of several kinds, count each."""
    counts = _counts(rows)
    if list(counts) == [OWN_BEST]:
        return "this run's own best plans: there is no reference, so they say nothing of how good a plan is"
    parts = [_IN_A_SENTENCE[kind] for kind in counts]
    if len(counts) > 1:
        parts = [f"{_IN_A_SENTENCE[kind]} ({count:,})" for kind, count in counts.items()]
    return (" and ".join(parts) or "nothing") + _files(rows)


def in_short(rows: pd.DataFrame) -> str:
    """Name the same for a cell of a table."""
    counts = _counts(rows)
    if len(counts) > 1:
        return ", ".join(f"{count} {IN_A_CELL[kind]}" for kind, count in counts.items())
    return "".join(IN_A_CELL[kind] for kind in counts)


def _files(rows: pd.DataFrame) -> str:
    """Name the files that the user's own references came from, and the sources that those name."""
    cases = rows.dropna(subset="reference_kind").drop_duplicates(CASE)
    words = ""
    for file, own in cases[cases["reference_file"] != ""].groupby("reference_file"):
        sources = own.loc[own["reference_kind"] != "optimum", "reference_source"].unique()
        others = [source for source in sources if source != file]
        words += f", from {file}" if len(own) == len(cases) else f", {len(own):,} of them from {file}"
        if others:
            words += f" ({'; '.join(others)})" if len(others) <= _MOST_SOURCES else f" ({len(others)} sources)"
    return words


def provers(rows: pd.DataFrame) -> str:
    """Name those who proved the optima among the references, each with a count. It is empty if there are none."""
    optima = rows[rows["reference_kind"] == "optimum"].drop_duplicates(CASE)
    counts = Counter(map(_prover, optima["reference_source"], optima["reference_file"]))
    return " and ".join(f"{who} ({count:,})" for who, count in counts.items())


def _prover(source: str, file: str) -> str:
    """The harness vouches for no proof that only the user's file speaks of."""
    who = OURS if source.startswith(OURS) else source
    if not file:
        return who
    if source == file:
        return f"whoever wrote {file}"
    return f"{who}, says {file}"


def on_the_proofs(rows: pd.DataFrame) -> str:
    """The sentence that a report says once. It is empty if no reference is an optimum."""
    names = provers(rows)
    return f"The optima were proved by {names}." if names else ""


def _counts(rows: pd.DataFrame) -> dict[str, int]:
    kinds = rows.dropna(subset="reference_kind").drop_duplicates(CASE)["reference_kind"].tolist()
    return {kind: kinds.count(kind) for kind in IN_A_CELL if kind in kinds}
