"""All that a report says of a run folder, before it is written in any form."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import pandas as pd

from harness.report.results import comparison, sensitivity, summary
from harness.report.results.loading import Results
from harness.report.statistics import matching, verdicts
from harness.report.statistics.matching import Match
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

    @cached_property
    def matches(self) -> list[list[Match]]:
        """For each ranking, two for each of its pairs: the first against the second, and the other way round."""
        rows = self.results.compared
        finished = rows[rows["status"] != "missing"]
        found = []
        for ranking in self.rankings:
            own = finished[(finished["problem"] == ranking.problem) & (finished["variant"] == ranking.variant)]
            traces = self.results.traces_of(own) if ranking.pairs else {}
            labels = [way for pair in ranking.pairs for way in permutations((pair.first, pair.second))]
            found.append([matching.of(solver, other, own, traces) for solver, other in labels])
        return found

    @property
    def statistics(self) -> pd.DataFrame:
        """The rows of statistics.csv."""
        matches = pd.DataFrame([match for own in self.matches for match in own], columns=Match._fields)
        table = verdicts.as_table(self.rankings)
        for side, own in (("solver", matches[::2]), ("other", matches[1::2])):
            table[f"{side}_matched_pct"] = (100 * own["matched"] / own["runs"]).to_numpy(float)
            table[f"{side}_times_sooner"] = own["times_sooner"].to_numpy(float)
        return table

    @classmethod
    def of(cls, results: Results) -> "Report":
        settings = {solver: code.settings for solver, code in results.manifest.code.items()}
        ranked = rankings(results.compared, settings) if len(results.rows) else []
        return cls(results, comparison.table(results), summary.table(results), sensitivity.table(results), ranked)
