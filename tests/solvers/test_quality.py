"""Under iteration budgets, so that none of this depends on the machine's speed."""

import subprocess
import sys

import pytest

import harness
from harness.formats.plans import plan_json
from harness.sets import records
from tests.support import ITERATIONS, ROOT, SOLVERS, within_cpu_time


@pytest.mark.slow
@pytest.mark.parametrize("config", sorted((ROOT / "reports/baselines").glob("*.toml")), ids=lambda path: path.stem)
def test_no_solver_has_fallen_behind_its_baseline(cli, tmp_path, config):
    assert cli("run", "--config", config, "--out", tmp_path)[0] == 0
    status, output, errors = cli("check", tmp_path, "--baseline", config.with_suffix(".csv"))
    assert status == 0, output + errors


@pytest.mark.slow
@pytest.mark.parametrize("solver", [name for name in SOLVERS if name not in ("mip", "exact", "cpsat")])
def test_a_seed_and_a_count_repeat_a_run(execute, solver):
    instance = harness.load("gen-30-1")
    first, second = (execute(solver, instance, seed=3, iterations=ITERATIONS[solver]) for _ in range(2))
    assert (first.plan, first.iterations) == (second.plan, ITERATIONS[solver])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "iterations", "name", "problem", "rules", "expected"),
    [
        ("anneal", 30_000, "poi-10-13", "tspmd", {}, 52.4),
        ("anneal", 50_000, "uniform-19-n6", None, {}, None),
        ("anneal:moves=rebuild", 200_000, "uniform-9-n11", None, {}, None),  # its truck drives a loop
        ("hga", 500, "37v1-e40", None, {}, 50.57),
        ("alns", 20_000, "6.10.3", None, {}, 1.32552),
        ("lkh", 3000, "poi-7-1", None, {}, 114.6),
        ("lkh", 5000, "6.10.3", None, {"revisits": True}, 1.0939),  # the paper's 1.093 is from rounded input
        ("lkh-paper", 5000, "poi-7-1", None, {}, 114.6),
        ("lkh-paper", 1000, "6.10.3", None, {}, 1.32552),
        ("lkh-split", 50, "poi-10-1", None, {}, 121.4),
        ("mip", 10**6, "poi-7-1", "tspmd", {}, 90.0),
        ("mip", 10**6, "6.10.3", None, {}, 1.32552),
    ],
)
def test_published_values_are_reached(data, execute, solver, iterations, name, problem, rules, expected):
    instance = harness.load(name, problem, rules)
    expected = (
        expected
        or harness.evaluate(instance, harness.load_plan(data / f"agatz/uniform/solutions/{name}-DP.txt")).objective
    )
    assert execute(solver, instance, iterations=iterations).objective == pytest.approx(expected, rel=5e-4)


def test_anneal_works_a_long_route_with_several_drones_in_stretches(execute):
    instance = harness.load("gen-300-1", "tspmd", {"endurance": 15, "launch_time": 0.1})
    outcome = execute("anneal:moves=rebuild", instance, iterations=20_000)
    assert (outcome.status, "misreported" in outcome.flags) == ("feasible", False)
    assert outcome.objective < 0.6 * outcome.trace[0][1]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gen-30-11", "gen-40-2", "gen-40-13", "gen-40-16", "gen-40-18"])
def test_anneal_reaches_optima_whose_shape_a_cooling_passes_by(execute, name):
    optima = {
        each.instance: each.bound for each in records.read(ROOT / "reports/records", "gen") if each.problem == "fstsp"
    }
    assert execute("anneal", harness.load(name), iterations=1_500_000).objective == pytest.approx(optima[name])


@pytest.mark.parametrize(
    ("problem", "rules"),
    [("fstsp", {}), ("tspmd", {"endurance": 8, "launch_time": 0.1}), ("tspmd", {"driver": "free", "loops": True})],
)
def test_alns_works_a_long_route_in_stretches(execute, problem, rules):
    instance = harness.load("gen-200-1", problem, rules)
    outcome, alone = execute("alns", instance, iterations=3000), execute("pyvrp", instance, iterations=20)
    assert (outcome.status, "misreported" in outcome.flags) == ("feasible", False)
    assert outcome.objective < 0.85 * alone.objective


@pytest.mark.slow
def test_ortools_and_highs_share_a_campaign(tmp_path):
    rows = harness.run("mip,truck", instances="gen-7-1", problem="fstsp", iterations=20, plots=False, out=tmp_path)
    assert rows["status"].tolist() == ["optimal", "feasible"]


def test_mip_without_a_plan_in_time_has_no_solution(execute):
    nodes = [harness.Node(n % 7, n % 11, demand=1) for n in range(25)]
    instance = harness.Instance(nodes).with_rules(trucks=4, truck_capacity=6)
    assert execute("mip", instance, time_limit=0.05).status == "no_solution"


def test_mip_takes_another_backend_and_exports_its_model(execute, tmp_path):
    instance = harness.load("gen-5-1")
    other = execute(f"mip:backend=appsi_highs:write={tmp_path / 'model.lp'}", instance, time_limit=60)
    assert (other.status, other.objective) == ("optimal", execute("mip", instance, time_limit=60).objective)
    assert "binary" in (tmp_path / "model.lp").read_text()


@pytest.mark.slow
def test_the_papers_two_extensions_run(data, tmp_path):
    script = [sys.executable, ROOT / "examples/loops_and_sites.py", "1"]
    assert subprocess.run(script, capture_output=True, text=True, check=True).stdout.count(": feasible") == 6
    rows = harness.run(config=ROOT / "experiments/fleet-makespan.toml", iterations=2000, plots=False, out=tmp_path)
    assert rows["objective"].tolist() == pytest.approx([15.6611232] * 3)  # which `mip` proves optimal


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["highs", "appsi_highs"])
def test_highs_through_pyomo_survives_the_fork(execute, backend):
    instance = harness.load("gen-6-1")
    found = execute(f"mip:backend={backend}:formulation=arcs", instance, time_limit=60)
    assert (found.status, "multicore" in found.flags) == ("optimal", False)
    assert found.objective == execute("mip", instance, time_limit=60).objective


@pytest.mark.slow
def test_the_example_of_the_sortie_rules_runs():
    output = subprocess.check_output([sys.executable, ROOT / "examples/sortie_rules.py", "1"], text=True)
    assert output.count(": feasible, makespan") == 4


@pytest.mark.parametrize(("problem", "iterations"), [("fstsp", 1000), ("tspmd", 1000), ("vrpd", 100)])
def test_alns_soon_beats_the_trucks_alone_on_a_large_instance(execute, problem, iterations):
    instance = harness.load("gen-501-1", problem)
    outcome, alone = execute("alns", instance, iterations=iterations), execute("pyvrp", instance, iterations=20)
    assert "misreported" not in outcome.flags and outcome.objective < 0.95 * alone.objective


@pytest.mark.parametrize("name", ["gen-11-1", "gen-101-1"])
def test_mip_gives_up_on_a_model_that_it_has_no_time_to_build(name):
    sent = within_cpu_time("mip", harness.load(name), 0.5)
    assert "routes" in sent[0] and "too short to build" in sent[-1]["remark"]


@pytest.mark.slow
@pytest.mark.parametrize(("solver", "name"), [("hga", "gen-1001-1"), ("pyvrp", "gen-2001-1")])
def test_a_first_descent_that_would_outlast_the_limit_is_cut_short(solver, name):
    instance = harness.load(name)
    plans = [plan_json.from_document(each) for each in within_cpu_time(solver, instance, 2) if "routes" in each]
    assert harness.evaluate(instance, plans[-1]).feasible
