"""What the drones save: a plan against the best plan without drones for the same case.

That plan must be at least as good as what the same solver finds without drones. Otherwise a strong solver would be
set against a weak one, and the difference be put down to the drones.
"""

from typing import Any

import pandas as pd

from harness.report.results.columns import gap
from harness.report.results.loading import CASE, Results
from harness.run_folder.outcome import SOLVED


def percent(objective: Any, without_drones: Any, dcus: Any) -> Any:
    """Of numbers, or of whole columns. A plan in which no drone flies saves nothing."""
    return 0.0 - gap(objective, without_drones) * (dcus > 0)


def of(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """For each of these runs: the objective `without_drones`, its `solver`, and the `saving`.

    They are empty unless the run's own solver has been run without drones. A plan made elsewhere has no solver to
    run, so for that any solver will do. Variants that differ only in their drones share those runs.
    """
    groups = _groups(results)
    finished = results.rows.join(groups, on=CASE)
    plans = finished[finished["status"].isin(SOLVED) & finished["dcus"].eq(0).fillna(False)]
    best = plans.sort_values(["objective", "solver"]).drop_duplicates("group").set_index("group")
    found = rows[CASE].join(groups, on=CASE).join(best[["objective", "solver"]], on="group")
    has_tried = finished["is_drone_free"] & ~finished["status"].isin(["error", "no_solution"])
    tried = set(zip(finished.loc[has_tried, "group"], finished.loc[has_tried, "solver"], strict=True))
    outside = [label for label, solver in results.manifest.identities.items() if solver.is_outside]
    tried |= {(group, label) for group, _ in tried for label in outside}
    is_fair = pd.Series([pair in tried for pair in zip(found["group"], rows["solver"], strict=True)], rows.index, bool)
    without_drones = found["objective"].where(is_fair)
    saving = percent(rows["objective"], without_drones, rows["dcus"].astype(float))
    return pd.DataFrame(
        {
            "without_drones": without_drones,
            "solver": found["solver"].where(is_fair),
            "saving": saving.where(rows["status"].isin(SOLVED) & rows["dcus"].notna()),
        }
    )


def _groups(results: Results) -> pd.DataFrame:
    """By case: a number that it shares with those that are the same without drones, and whether it has none."""
    numbers: dict[object, int] = {}
    rows = []
    for case in results.manifest.cases:
        group = numbers.setdefault((case.set, case.instance, case.drone_free_hash or case.key), len(numbers))
        rows.append((*case.key, group, bool(case.drone_free_hash) and not case.parsed_rules().has_drones))
    return pd.DataFrame(rows, columns=[*CASE, "group", "is_drone_free"]).set_index(CASE)
