"""The master LP: a mix of ng-routes that serves each customer once. Its duals are the next ones to try.

No bound rests on it. It only proposes duals, and a labelling pass says what they prove.
"""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from solvers.exact.routes import Step
from solvers.kernels.compilation.records import Array, Rows

_PRIMAL_SIMPLEX = 4
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_strategy": _PRIMAL_SIMPLEX,
    "simplex_scale_strategy": 0,
    "threads": 1,
}


class Proposal(NamedTuple):
    """The best duals within a box."""

    duals: Array  # by customer
    ceiling: float  # the most that any duals in the box could prove
    is_boxed_in: bool  # whether the box holds them back


class Master:
    """The first columns are slack for each customer, in both directions. Their costs hold the duals in a box."""

    def __init__(self, customers: int, unit: float) -> None:
        self._customers = customers
        self._unit = unit
        self._routes: list[Rows[Step]] = []
        self._weights = np.zeros(0)  # of the columns, in the last solution
        self._lp = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._lp.setOptionValue(name, value)
        ones = np.ones(customers + 1)  # the last row makes the weights add up to 1
        no_entries = np.zeros(0, np.int32)
        self._lp.addRows(len(ones), ones, ones, 0, no_entries, no_entries, np.zeros(0))
        self._add_columns(np.zeros(2 * customers), np.concatenate([np.eye(customers), -np.eye(customers)]))

    def add(self, times: Array, served: Array, steps: Array) -> None:
        """Add a column for each route."""
        self._add_columns(times / self._unit, np.column_stack([served, np.ones(len(served))]))
        self._routes += list(steps)

    def solve(self, centre: Array, width: float) -> Proposal | None:
        """Find the best duals within `width` of `centre`. Return None if HiGHS fails."""
        slacks = 2 * self._customers
        costs = np.concatenate([centre + width, width - centre]) / self._unit
        self._lp.changeColsCost(slacks, np.arange(slacks, dtype=np.int32), costs)
        self._lp.run()
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._lp.getSolution()
        self._weights = np.array(solution.col_value)
        if len(self._routes) > 12 * self._customers:  # drop the dearer half
            reduced_costs = np.array(solution.col_dual)[slacks:]
            self._drop_columns(reduced_costs > max(np.sort(reduced_costs)[6 * self._customers], 1e-6))
        duals = np.array(solution.row_dual) * self._unit
        shifted = duals[:-1] - duals[:-1].mean() + self._unit  # every route has as many services, so that is harmless
        return Proposal(shifted, float(duals.sum()), bool(self._weights[:slacks].max() > 1e-6))

    def mixed(self) -> list[Rows[Step]]:
        """List the routes of the last solution, the heaviest first."""
        weights = self._weights[2 * self._customers :]
        return [self._routes[index] for index in np.argsort(-weights, kind="stable") if weights[index] > 1e-6]

    def drop(self, is_forbidden: Callable[[Rows[Step]], bool]) -> None:
        """Drop the routes that are ng-routes no longer."""
        self._drop_columns(np.array([is_forbidden(steps) for steps in self._routes], bool))

    def _drop_columns(self, chosen: Array) -> None:
        columns = 2 * self._customers + np.flatnonzero(chosen)
        self._lp.deleteCols(len(columns), columns.astype(np.int32))
        self._weights = np.delete(self._weights, columns[columns < len(self._weights)])
        self._routes = [steps for steps, goes in zip(self._routes, chosen.tolist(), strict=True) if not goes]

    def _add_columns(self, costs: Array, entries: Array) -> None:
        count = len(costs)
        columns, rows = np.nonzero(entries)
        starts = np.searchsorted(columns, np.arange(count))
        matrix = (starts.astype(np.int32), rows.astype(np.int32), entries[columns, rows].astype(float))
        self._lp.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(rows), *matrix)
