"""The master LP: a mix of relaxed routes that serves each customer once. Its duals are the next prices to try.

No bound rests on it. It only proposes prices, and a sweep says what they prove.
"""

from collections.abc import Callable

import highspy
import numpy as np

from solvers.kernels.compilation.jit import Array

_PRIMAL_SIMPLEX = 4


class Master:
    """The first columns are slack for each customer, in both directions. Their costs hold the duals in a box."""

    def __init__(self, customers: int, unit: float) -> None:
        self._customers, self._unit = customers, unit
        self._steps: list[Array] = []
        self._weights = np.zeros(0)
        self._lp = lp = highspy.Highs()
        options = {"output_flag": False, "presolve": "off", "simplex_strategy": _PRIMAL_SIMPLEX}
        for name, value in (options | {"simplex_scale_strategy": 0, "threads": 1}).items():
            lp.setOptionValue(name, value)
        ones, none = np.ones(customers + 1), np.zeros(0, np.int32)  # the last row makes the weights add up to 1
        lp.addRows(len(ones), ones, ones, 0, none, none, np.zeros(0))
        self._add(np.zeros(2 * customers), np.concatenate([np.eye(customers), -np.eye(customers)]))

    def add(self, times: Array, served: Array, steps: Array) -> None:
        self._add(times / self._unit, np.column_stack([served, np.ones(len(served))]))
        self._steps += list(steps)

    def solve(self, centre: Array, width: float) -> tuple[Array, float, bool] | None:
        """The best prices in the box, the most that they could prove, and whether the box holds them back."""
        lp, slacks = self._lp, 2 * self._customers
        costs = np.concatenate([centre + width, width - centre]) / self._unit
        lp.changeColsCost(slacks, np.arange(slacks, dtype=np.int32), costs)
        lp.run()
        if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = lp.getSolution()
        self._weights, self._reduced = np.array(solution.col_value), np.array(solution.col_dual)[slacks:]
        duals = np.array(solution.row_dual) * self._unit
        prices = duals[:-1] - duals[:-1].mean() + self._unit  # every route collects as many, so a shift changes nothing
        if len(self._steps) > 12 * self._customers:
            self._drop(self._reduced > max(np.sort(self._reduced)[6 * self._customers], 1e-6))
        return prices, float(duals.sum()), bool(self._weights[:slacks].max() > 1e-6)

    def mixed(self) -> list[Array]:
        """The routes of the last solution, the heaviest first."""
        weights = self._weights[2 * self._customers :]
        return [self._steps[index] for index in np.argsort(-weights, kind="stable") if weights[index] > 1e-6]

    def drop(self, is_barred: Callable[[Array], bool]) -> None:
        self._drop(np.array([is_barred(steps) for steps in self._steps], bool))

    def _drop(self, chosen: Array) -> None:
        columns = 2 * self._customers + np.flatnonzero(chosen)
        self._lp.deleteCols(len(columns), columns.astype(np.int32))
        self._weights = np.delete(self._weights, columns[columns < len(self._weights)])
        self._steps = [steps for steps, goes in zip(self._steps, chosen.tolist(), strict=True) if not goes]

    def _add(self, costs: Array, entries: Array) -> None:
        columns, rows = np.nonzero(entries)
        starts, count = np.searchsorted(columns, np.arange(len(costs))), len(costs)
        matrix = (starts.astype(np.int32), rows.astype(np.int32), entries[columns, rows].astype(float))
        self._lp.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(rows), *matrix)
