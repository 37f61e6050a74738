"""Runs that a campaign compares without making them: plans and values from elsewhere, and an earlier folder's."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.manifest import Block, Case, spans
from harness.run_folder.outcome import Outcome
from harness.run_folder.solver_records import Code, Identity


@dataclass
class ImportedRuns:
    """One solver's."""

    label: str
    identity: Identity
    code: Code
    runs: dict[RunKey, Outcome] = field(default_factory=dict)
    logs: dict[RunKey, tuple[Path, RunKey]] = field(default_factory=dict)  # the folder and the run to copy each from

    def blocks(self, cases: list[Case]) -> list[Block]:
        """Ask for just the runs that it has, so that none of its runs is ever missing."""
        seeds: dict[CaseKey, list[range]] = defaultdict(list)
        for key in self.runs:
            seeds[key.case].append(range(key.seed, key.seed + 1))
        cases_with: dict[tuple[range, bool], list[int]] = defaultdict(list)
        for index, case in enumerate(cases):
            for span in spans(seeds.get(case.key, [])):
                cases_with[span, case.key.is_drone_free].append(index)
        return [
            Block(solvers=[self.label], first_seed=span[0], seeds=span[-1], cases=indices)
            for (span, _), indices in cases_with.items()
        ]
