"""All that a report says of a run folder, before it is written in any form."""

from dataclasses import dataclass

import pandas as pd

from harness.report.results import comparison, sensitivity, summary
from harness.report.results.loading import Results
from harness.report.statistics.rankings import Ranking, rankings


@dataclass(frozen=True)
class Report:
    results: Results
    comparison: pd.DataFrame
    summary: pd.DataFrame
    sensitivity: pd.DataFrame
    rankings: list[Ranking]

    @property
    def rows(self) -> pd.DataFrame:
        return self.results.rows

    @classmethod
    def of(cls, results: Results) -> "Report":
        settings = {solver: code.settings for solver, code in results.manifest.code.items()}
        ranked = rankings(results.compared, settings) if len(results.rows) else []
        return cls(results, comparison.table(results), summary.table(results), sensitivity.table(results), ranked)
