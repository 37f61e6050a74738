"""`make bench` times these. In the ordinary test run each goes through once at the smaller size, unmeasured."""

import numpy as np
import pytest

import harness
from harness.formats.plans import plan_json
from harness.model import evaluate
from solvers.kernels.compilation.random import seeded
from solvers.kernels.compilation.records import column
from solvers.kernels.giant_tour import annealing
from solvers.kernels.giant_tour.tour import new_tour
from solvers.kernels.problem.flat import flatten
from solvers.kernels.routes import construction
from solvers.kernels.routes.plans import to_plan
from solvers.lkh import bridge, by_split, encoding, reading, scoring
from solvers.toolkit import Splitter
from tests.support import PUPPET

# A solver, a problem, and enough iterations to outweigh a run's start. Divide the time by them.
SEARCHES = [
    ("anneal", "fstsp", 200_000),
    ("anneal", "tspmd", 10_000),
    ("alns", "tspmd", 500),
    ("alns", "vrpd", 1000),
    ("hga", "fstsp", 100),
    ("lkh", "fstsp", 20),
    ("lkh-split", "fstsp", 20),
    ("truck", "fstsp", 20),
]


def pytest_generate_tests(metafunc):
    metafunc.parametrize("nodes", [20, 100] if metafunc.config.getoption("benchmark_enable") else [20])


def test_evaluator(benchmark, execute, nodes):
    instance = harness.load(f"gen-{nodes}-1", "tspmd")
    plan = plan_json.from_document(execute("anneal", instance, iterations=500).plan)
    assert benchmark(evaluate, instance, plan).feasible


def test_split(benchmark, nodes):
    problem = flatten(harness.load(f"gen-{nodes}-1"))
    tour = new_tour(problem, construction.short_tour(problem).tolist(), seeded(1))
    benchmark(annealing.resplit, problem, tour)
    assert tour.state.objective > 0


def test_the_toolkits_split_from_python(benchmark, nodes):
    instance = harness.load(f"gen-{nodes}-1", "fstsp")
    assert benchmark(Splitter(instance).objective, list(instance.customers)) > 0


def test_a_further_call_of_solve(benchmark, nodes):
    instance = harness.load(f"gen-{nodes}-1", "fstsp")
    harness.solve(instance, "anneal", iterations=1)
    assert benchmark(harness.solve, instance, "anneal", iterations=1).status == "feasible"


def test_penalty_of_points_and_colours(benchmark, nodes):
    problem = flatten(harness.load(f"gen-{nodes}-1"))
    points = encoding.encode(problem, 10, 1)
    tour = np.array(encoding.truck_tour(points, to_plan(construction.truck_only(problem))))
    assert benchmark(scoring.read_tour, reading.create(problem, points, bridge.new_link(1000.0)), tour) < bridge.HARD


@pytest.mark.parametrize("problem_name", ["fstsp", "tspd"])
def test_penalty_of_the_split(benchmark, nodes, problem_name):
    problem = flatten(harness.load(f"gen-{nodes}-1", problem_name))
    context = by_split.create(problem, encoding.encode(problem, 1, 1), 5, bridge.new_link(1000.0))
    column(context.cells, "node")[:] = construction.short_tour(problem)
    assert benchmark(by_split.score, context, 2**62) < bridge.HARD


@pytest.mark.parametrize(("solver", "problem", "iterations"), SEARCHES)
def test_iterations(benchmark, execute, nodes, solver, problem, iterations):
    instance = harness.load(f"gen-{nodes}-1", problem)
    execute(solver, instance, iterations=1)
    assert benchmark(execute, solver, instance, iterations=iterations).iterations == iterations


def test_mip_to_the_optimum(benchmark, execute, nodes):
    instance = harness.load("gen-5-1" if nodes == 20 else "gen-8-1")
    execute("mip", harness.load("gen-2-1"), iterations=1)
    assert benchmark(execute, "mip", instance, iterations=10**6).status == "optimal"


def test_exact_to_the_optimum(benchmark, execute, nodes):
    instance = harness.load("gen-20-1" if nodes == 20 else "gen-40-1")
    execute("exact", harness.load("gen-2-1"), iterations=1)
    assert benchmark(execute, "exact", instance, iterations=10**6).status == "optimal"


def test_runner_overhead(benchmark, execute, nodes):
    instance = harness.load(f"gen-{nodes}-1")
    execute(PUPPET, instance, time_limit=10)
    assert benchmark(execute, PUPPET, instance, time_limit=10).status == "feasible"
