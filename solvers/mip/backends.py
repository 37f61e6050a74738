"""Hands a Pyomo model to HiGHS. It gets the matrices directly, so that plans stream out as found."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from harness.protocol import Run
from solvers.mip.formulation import Formulation

_MARGIN_S = 0.03
_ONE_THREAD_TO_THE_END = {"threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7}
# HiGHS's presolve can cut off the optimum of a big-M model, and the proof is then false. A restart runs it again.
WITHOUT_PRESOLVE = {"presolve": "off"}

Status = Literal["optimal", "infeasible", "stopped"]


@dataclass(frozen=True)
class Answer:
    """`bound` is in the model's own units."""

    status: Status
    bound: float = -math.inf
    nodes: int = 0


@dataclass(frozen=True)
class Listener:
    """`solution` is called with the values already loaded into the model's variables."""

    solution: Callable[[], None]
    bound: Callable[[float], None]


def end_threads() -> None:
    """HiGHS keeps one pool of threads for the process. A fork would copy the pool and not its threads, and hang."""
    highspy.Highs.resetGlobalScheduler(True)


def with_highs(formulation: Formulation, run: Run, node_limit: int | None, listener: Listener) -> Answer:
    highs = highspy.Highs()
    columns = _Columns(formulation.model)
    options: dict[str, object] = {"output_flag": False, "random_seed": run.seed}
    options |= _ONE_THREAD_TO_THE_END | WITHOUT_PRESOLVE
    if formulation.tight:
        options["mip_heuristic_run_feasibility_jump"] = False
    if node_limit:
        options["mip_max_nodes"] = min(node_limit, 2**31 - 1)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(columns.program())

    def found(values: Any) -> None:
        columns.load(values)
        listener.solution()

    if formulation.tight and (status := _run(highs, run, relaxed=True)) != "infeasible":
        if status == "stopped":
            return Answer(status)
        listener.bound(bound := highs.getInfo().objective_function_value)
        if columns.integral(values := highs.getSolution().col_value):
            found(values)
            return Answer(status, bound)
        highs.clearSolver()
    highs.cbMipImprovingSolution.subscribe(lambda event: found(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(lambda event: listener.bound(event.data_out.mip_dual_bound))
    status = _run(highs, run, relaxed=False)
    info = highs.getInfo()
    if status == "infeasible":
        return Answer(status, math.inf, max(info.mip_node_count, 0))
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        found(highs.getSolution().col_value)
    return Answer(status, info.mip_dual_bound, max(info.mip_node_count, 0))


def _run(highs: Any, run: Run, *, relaxed: bool) -> Status:
    if run.time_left <= _MARGIN_S:
        return "stopped"
    highs.setOptionValue("time_limit", run.time_left - _MARGIN_S)
    highs.setOptionValue("solve_relaxation", relaxed)
    if highs.run() == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(highs.getModelStatus())}")
    status = highs.getModelStatus()
    known = highspy.HighsModelStatus
    if status in (known.kInfeasible, known.kUnboundedOrInfeasible):
        return "infeasible"
    return "optimal" if status == known.kOptimal else "stopped"


class _Columns:
    def __init__(self, model: Any) -> None:
        self._form = LinearStandardFormCompiler().write(model, format="MIXED_STANDARD_FORM")
        self._binary = np.array([each.is_binary() for each in self._form.columns])

    def program(self) -> Any:
        form = self._form
        program = highspy.HighsLp()
        matrix = form.A.tocsc()
        sides = np.array([row.bound_type for row in form.rows])
        program.num_row_, program.num_col_ = matrix.shape
        program.col_cost_ = form.c.toarray()[0]
        program.col_lower_ = [-math.inf if each.lb is None else each.lb for each in form.columns]
        program.col_upper_ = [math.inf if each.ub is None else each.ub for each in form.columns]
        program.row_lower_ = np.where(sides <= 0, form.rhs, -math.inf)
        program.row_upper_ = np.where(sides >= 0, form.rhs, math.inf)
        program.a_matrix_.start_ = matrix.indptr
        program.a_matrix_.index_ = matrix.indices
        program.a_matrix_.value_ = matrix.data
        kinds = highspy.HighsVarType
        program.integrality_ = [kinds.kInteger if each else kinds.kContinuous for each in self._binary]
        return program

    def integral(self, values: Any) -> bool:
        binaries = np.asarray(values)[self._binary]
        return bool(np.abs(binaries - np.rint(binaries)).max() < 1e-7)

    def load(self, values: Any) -> None:
        for variable, value in zip(self._form.columns, list(values), strict=True):
            variable.set_value(value, skip_validation=True)
