"""Pyomo's other back ends get the time limit, one thread and the seed, or are refused."""

import math
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest
from pyomo.opt import Solution, SolverResults, TerminationCondition

import harness
from harness.protocol import Run
from solvers.mip import other_backends
from solvers.mip.backends import Answer, Listener


@pytest.mark.parametrize(
    ("backend", "expected"),
    [
        ("gurobi", {"TimeLimit": 7.5, "Threads": 1, "Seed": 3, "NodeLimit": 9, "MIPGap": 0}),
        ("cplex_direct", {"timelimit": 7.5, "threads": 1, "randomseed": 3}),
        ("xpress", {"timelimit": 7.5, "threads": 1, "randomseed": 3}),
        ("cbc", {"sec": 7.5, "timeMode": "elapsed", "randomCbcSeed": 3}),
        ("glpk", {"tmlim": 7, "seed": 3}),
    ],
)
def test_the_budget_in_each_solvers_own_words(backend, expected):
    assert other_backends.options_for(backend, 7.5, 3, 9).items() >= expected.items()
    assert not {7, 7.5, math.inf} & set(other_backends.options_for(backend, math.inf, 3, None).values())


def test_a_back_end_that_cannot_be_held_to_the_budget_is_refused():
    with pytest.raises(harness.InputError, match="cannot hold 'mosek' to a time limit, one thread and a seed"):
        harness.solve("gen-7-1", "mip:backend=mosek")


@pytest.mark.parametrize(("values", "is_a_plan"), [((0.5, 0.5), False), ((0, 0), False), ((1, 0), True)])
def test_the_values_of_a_relaxation_are_not_read_as_a_plan(monkeypatch, values, is_a_plan):
    model = pyo.ConcreteModel()
    model.use = pyo.Var(range(2), domain=pyo.Binary)
    model.one = pyo.Constraint(expr=model.use[0] + model.use[1] == 1)
    results = SolverResults()
    results.solver.termination_condition = TerminationCondition.maxTimeLimit
    results.problem.lower_bound = 100.0
    results.solution.insert(Solution())
    monkeypatch.setattr(
        model.solutions, "load_from", lambda _: [model.use[i].set_value(v, True) for i, v in enumerate(values)]
    )
    solver = SimpleNamespace(options={}, solve=lambda *_, **__: results)
    monkeypatch.setattr(pyo, "SolverFactory", lambda _: solver)
    heard = []
    run = Run(seed=4, time_limit=1000, iterations=None, send=heard.append)
    answer = other_backends.solve("cbc", model, run, None, Listener(lambda: heard.append("plan"), heard.append), 10)
    assert (answer, heard) == (Answer("stopped", pytest.approx(99.999)), ["plan"] if is_a_plan else [])
    assert solver.options["sec"] <= 890 and solver.options["randomSeed"] == 4
