"""Hands a Pyomo model to another solver, with the run's time limit, one thread and the run's seed.

Pyomo passes on none of these for every solver, so only those are taken whose own options are listed here.
"""

import contextlib
import logging
import math
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import pyomo.environ as pyo

from harness.protocol import Run
from solvers.mip.backends import WITHOUT_PRESOLVE, Answer, Listener

_SOLVING = 0.9  # of the time left; the rest is for reading the answer
_PRINTED = 1e-5  # how far a bound that is read from a log may have been rounded up
_VIOLATION = 1e-4


class _Dialect(NamedTuple):
    """What a solver calls its options. `fixed` asks for one thread, and for a search to the end."""

    seconds: str
    seeds: tuple[str, ...]
    nodes: str | None
    fixed: Mapping[str, object]


_HIGHS = _Dialect(
    "time_limit", ("random_seed",), "mip_max_nodes", {"threads": 1, "mip_rel_gap": 0.0} | WITHOUT_PRESOLVE
)
_GUROBI = _Dialect("TimeLimit", ("Seed",), "NodeLimit", {"Threads": 1, "MIPGap": 0.0})
_CPLEX = _Dialect("timelimit", ("randomseed",), "mip_limits_nodes", {"threads": 1, "mip_tolerances_mipgap": 0.0})
_XPRESS = _Dialect("timelimit", ("randomseed",), "maxnode", {"threads": 1, "miprelstop": 0.0})
_DIALECTS = {
    **dict.fromkeys(("highs", "appsi_highs"), _HIGHS),
    **dict.fromkeys(("gurobi", "gurobi_direct", "appsi_gurobi"), _GUROBI),
    **dict.fromkeys(("cplex", "cplex_direct"), _CPLEX),
    **dict.fromkeys(("xpress", "xpress_direct"), _XPRESS),
    "cbc": _Dialect("sec", ("randomSeed", "randomCbcSeed"), "maxNodes", {"timeMode": "elapsed"}),  # on one thread
    "glpk": _Dialect("tmlim", ("seed",), None, {}),  # on one thread, and in whole seconds
    "scip": _Dialect("limits/time", ("randomization/randomseedshift",), "limits/nodes", {"lp/threads": 1}),
}


def unavailable(backend: str) -> str | None:
    """Why this back end cannot be used here."""
    if backend not in _DIALECTS:
        return f"we cannot hold {backend!r} to a time limit, one thread and a seed; use one of {', '.join(_DIALECTS)}"
    logging.disable(logging.WARNING)
    try:
        found = pyo.SolverFactory(backend).available(exception_flag=False)
    except Exception:  # each of Pyomo's plugins fails in its own way
        found = False
    finally:
        logging.disable(logging.NOTSET)
    return None if found else f"Pyomo finds no solver named {backend!r} on this machine"


def options_for(backend: str, seconds: float, seed: int, nodes: int | None) -> dict[str, object]:
    """A run's budget and seed in a back end's own words."""
    dialect = _DIALECTS[backend]
    options = {**dialect.fixed, **dict.fromkeys(dialect.seeds, seed or 2**31 - 1)}  # 0 may mean the time of day
    if seconds < math.inf:
        options[dialect.seconds] = math.floor(seconds) if backend == "glpk" else round(seconds, 3)
    if nodes and dialect.nodes:
        options[dialect.nodes] = min(nodes, 2**31 - 1)
    return options


def solve(backend: str, model: Any, run: Run, nodes: int | None, listener: Listener, handover_s: float) -> Answer:
    """Its plan comes only at the end. `handover_s` is set aside for Pyomo, whose time is not on the solver's clock."""
    seconds = _SOLVING * run.time_left - handover_s
    if seconds < (1 if backend == "glpk" else 0.01):
        return Answer("stopped")
    solver = pyo.SolverFactory(backend)
    solver.options.update(options_for(backend, seconds, run.seed, nodes))
    started = time.monotonic()
    results = solver.solve(model, load_solutions=False)
    condition = str(results.solver.termination_condition)
    if condition in ("infeasible", "infeasibleOrUnbounded"):
        is_in_time = time.monotonic() - started < seconds  # CBC says the same if it is stopped in its presolve
        return Answer("infeasible", math.inf) if is_in_time else Answer("stopped")
    if len(results.solution):
        with contextlib.suppress(ValueError):  # Pyomo's word for an answer that it will not load
            model.solutions.load_from(results)
        if _holds_a_solution(model):
            listener.solution()
    bound = results.problem[0].lower_bound
    if not isinstance(bound, float) or math.isnan(bound):
        bound = -math.inf
    return Answer("optimal", bound) if condition == "optimal" else Answer("stopped", bound * (1 - _PRINTED))


def _holds_a_solution(model: Any) -> bool:
    """A solver that is stopped before its first plan may answer with the values of a relaxation."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:  # some solvers list only what is not 0
            variable.set_value(0, skip_validation=True)
        if variable.is_binary() and abs(variable.value - round(variable.value)) > _VIOLATION:
            return False
    equations = (each for each in model.component_data_objects(pyo.Constraint) if each.equality)
    return all(each.slack() > -0.5 for each in equations)  # whole numbers that miss one, miss it by 1 or more
