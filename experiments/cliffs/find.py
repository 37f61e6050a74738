"""Lists the cliffs in the run folders of cliffs.toml: python experiments/cliffs/find.py SHORT LONG"""

import sys

import pandas as pd

import harness

MOST = 1.0  # per cent


def objectives(folder: str) -> pd.DataFrame:
    """A row for each kind, size and spread, and a column for each solver."""
    rows = harness.load_run(folder).results
    rows[["kind", "spread"]] = rows["instance"].str.split("-", expand=True)[[0, 1]]
    return rows.pivot_table("objective", ["kind", "customers", "spread"], "solver")


if __name__ == "__main__":
    short, long = map(objectives, sys.argv[1:])
    ratios = {f"anneal over {rival}": short["anneal"] / short[rival] for rival in short if rival != "anneal"}
    ratios["anneal with more time"] = long["anneal"] / short["anneal"]
    for name, ratio in ratios.items():
        above = 100 * ratio.dropna().groupby(["kind", "customers"]).mean() - 100
        print(f"{name}: {above.mean():+.1f}% on average, and over {MOST:g}% in {(above > MOST).sum()} of {len(above)}")
        for (kind, customers), percent in above[above > MOST].items():
            print(f"  {kind}, {customers} customers: {percent:+.1f}%")
