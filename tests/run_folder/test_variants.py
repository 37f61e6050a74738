"""`--vary`: every combination in one folder, and no verdict that counts one instance twice."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

import harness
from harness import InputError, Instance, Node
from harness.gate import checking
from harness.run_folder import variants
from harness.runner.loading import abilities
from solvers.pyvrp import PyVrp
from tests import brute_force, strategies
from tests.report.statistics import simulation
from tests.support import PUPPET, ROOT, journal_of

NEAREST = f"{ROOT}/examples/nearest.py:label=Mine"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run(folder, vary, solvers=NEAREST, **more):
    usual = {"set": "gen", "only": "gen-7-[12]", "iterations": 5, "plots": False}
    return harness.run(solvers, vary=vary, out=folder, **usual | more)


@pytest.mark.slow
def test_each_combination_is_run_and_set_against_one_baseline_for_each_instance(tmp_path):
    rows = run(tmp_path, {"drones": [1, 2], "drone_speed": "1,2.0,2"}, plots=True)
    own = rows[rows["variant"] != "drone-free"]
    assert sorted(set(zip(own["drones"], own["drone_speed"], strict=True))) == [(1, 1), (1, 2), (2, 1), (2, 2)]
    assert (len(own), set(rows["problem"])) == (8, {"fstsp"})
    baselines = rows[(rows["variant"] == "drone-free") & (rows["solver"] == "pyvrp")]
    assert (baselines["instance"].tolist(), set(baselines["dcus"])) == (["gen-7-1", "gen-7-2"], {0})

    without = [brute_force.optimum(harness.load(name, rules={"drones": 0})) for name in baselines["instance"]]
    fast = own[own["variant"] == "drone_speed=2 drones=1"]["objective"].to_numpy()
    table = pd.read_csv(tmp_path / "sensitivity.csv").set_index(["drones", "drone_speed"])
    assert table.loc[(1, 2), "mean_objective"] == pytest.approx(fast.mean())
    assert table.loc[(1, 2), "saving_over_truck_pct"] == pytest.approx((100 * (1 - fast / without)).mean())
    assert set(table["solver"]) == set(pd.read_csv(tmp_path / "summary.csv")["solver"]) == {"Mine"}
    assert {path.name for path in tmp_path.glob("plots/sensitivity*.png")} == {
        "sensitivity_gen_fstsp_drones.png",
        "sensitivity_gen_fstsp_drone_speed.png",
    }


def test_a_rule_that_matters_to_the_truck_gets_a_baseline_for_each_value(tmp_path):
    rows = run(tmp_path, {"truck_speed": [1, 2], "launch_time": [0, 1]}, PUPPET, only="gen-7-1")
    baselines = rows[rows["solver"] == "pyvrp"]
    assert baselines["variant"].tolist() == ["drone-free truck_speed=1", "drone-free truck_speed=2"]
    table = pd.read_csv(tmp_path / "sensitivity.csv")
    assert table.groupby("truck_speed")["mean_objective_without_drones"].max().tolist() == list(baselines["objective"])


@pytest.mark.slow
def test_cases_that_are_the_same_are_run_once_whatever_the_order_of_a_resume(tmp_path):
    run(tmp_path, {"drones": [0, 1], "drone_speed": [1, 2]}, PUPPET)
    assert len(journal_of(tmp_path)) == 2 * (3 + 2)
    run(tmp_path, {"drone_speed": [3, 2], "drones": [1, 0]}, PUPPET)
    assert len(journal_of(tmp_path)) == 2 * (4 + 2)
    table = pd.read_csv(tmp_path / "sensitivity.csv")
    assert (len(table), set(table["solved"])) == (6, {2})
    with pytest.raises(InputError, match="--vary of drones and drone_speed, not of endurance"):
        run(tmp_path, {"endurance": [5, 9]}, PUPPET)


def test_a_matrix_of_flying_times_is_varied_by_its_factor_and_not_by_speed(tmp_path):
    times = [[0, 4, 5], [4, 0, 3], [5, 3, 0]]
    harness.save(Instance([Node()] * 3, matrices={"truck_time": times, "drone_time": times}), tmp_path / "town.json")
    files = {"set": None, "only": None, "instances": tmp_path / "town.json"}
    with pytest.raises(InputError, match="drone_time_factor scales that"):
        run(tmp_path / "a", {"drone_speed": [1, 2]}, **files)
    rows = run(tmp_path / "b", {"drone_time_factor": [2, 1]}, **files)
    assert rows["objective"].dropna().tolist() == [12, 12, 12]
    assert rows["drone_time_factor"].tolist()[:2] == [2, 1]


def test_a_mean_is_left_out_where_a_solver_did_not_solve_every_run(tmp_path):
    run(tmp_path, {"endurance": ["unlimited", 20]}, problem="fstsp")
    table = pd.read_csv(tmp_path / "sensitivity.csv")
    assert table["endurance"].tolist() == ["unlimited", "20"]
    assert table["mean_objective"].notna().tolist() == [True, False]


@pytest.mark.slow
def test_variants_of_a_few_instances_give_no_verdict(tmp_path):
    run(tmp_path, {"truck_speed": range(1, 9)}, f"{PUPPET},truck", problem="fstsp")
    verdicts = pd.read_csv(tmp_path / "statistics.csv")
    assert (len(verdicts), set(verdicts["wins"]), set(verdicts["verdict"])) == (8, {2}, {"no clear difference"})


def test_the_timed_gate_counts_an_instance_once_and_still_sees_one_bad_variant():
    def study(instances, worse):
        rows = simulation.campaign(np.random.default_rng(1), "a", 1, instances, ties=1, spread=0, failures=0)
        parts = [rows.assign(variant=f"drones={count}", objective=worse(count, rows)) for count in range(1, 21)]
        return pd.concat(parts, ignore_index=True)

    def same(count, rows):
        return rows["objective"]

    one_of_five = study(5, lambda _, rows: rows["objective"].where(rows.index > 0, 112))
    assert checking.check(one_of_five, study(5, same)).regressions == []
    one_variant = study(20, lambda count, rows: rows["objective"] + (5 if count == 7 else 0))
    assert checking.check(one_variant, study(20, same)).regressions[0].case == "fstsp with drones=7"


@pytest.mark.slow
def test_a_study_is_gated_and_compared_by_variant(tmp_path, cli):
    run(tmp_path / "a", {"drone_speed": [1, 2]}, problem="fstsp")
    run(tmp_path / "b", {"drone_speed": [1, 2]}, f"{PUPPET}:label=Mine", problem="fstsp")
    assert cli("check", tmp_path / "a", "--baseline", tmp_path / "base.csv", "--update")[0] == 0
    assert cli("check", tmp_path / "a", "--baseline", tmp_path / "base.csv")[0] == 0
    status, output, _ = cli("check", tmp_path / "b", "--baseline", tmp_path / "base.csv")
    assert (status, "Mine on gen-7-1 (fstsp with drone_speed=2): worse" in output) == (1, True)
    assert "fstsp with drone_speed=2, Mine: no clear difference" in cli("compare", tmp_path / "a", tmp_path / "b")[1]


def test_an_option_gives_a_solver_for_each_value(tmp_path):
    file = tmp_path / "study.toml"
    file.write_text(f'solvers = "{PUPPET}:order=x,label=Mine,truck"\n[vary]\nMine.order = ["forward", "sweep"]')
    rows = run(tmp_path / "run", {"puppet.seconds": 0}, None, config=file, only="gen-7-1", problem="fstsp")
    assert rows["solver"].tolist() == ["Mine:order=forward:seconds=0", "Mine:order=sweep:seconds=0", "truck"]
    assert (rows["objective"].nunique(), set(rows["variant"])) == (3, {""})


@pytest.mark.parametrize(
    ("flags", "error"),
    [
        (["--vary", "dornes=1,2"], "unknown rule 'dornes'; did you mean 'drones'?"),
        (["--vary", "drones=1,two"], "rule drones is 'two'"),
        (["--vary", "drones="], "drones has no values"),
        (["--vary", "drones"], "it must be a name and its values"),
        (["--vary", "drones=1", "--vary", "drones=2"], "given twice"),
        (["--vary", "drones=1,2", "--rule", "drones=3"], "both set and varied"),
        (["--vary", "objective=cost,makespan"], "objective cannot be varied"),
        (["--vary", "Ours.haet=1,2"], "unknown option 'haet'; did you mean 'heat'?"),
        (["--vary", "Ours.heat=1,-2"], "must be above 0"),
        (["--vary", "Our.heat=1,2"], "unknown solver in --vary 'Our'; did you mean 'Ours'?"),
        (["--vary", "Ours.heat=" + ",".join(map(str, range(1, 66)))], "65 solvers; the most is 64"),
        (
            [word for rule in ("drones", "endurance") for word in ("--vary", f"{rule}={str([*range(40)])[1:-1]}")],
            "1,600 combinations of rules; the most is 1,000",
        ),
        (["--vary", "drones=1,2,3", "--seeds", "1000000"], "the most for one folder is 2,000,000"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(flags, error, cli, tmp_path):
    status, _, errors = cli(
        "run", "--solvers=anneal:label=Ours", "--instances=gen-7-1", *flags, "--out", tmp_path / "r"
    )
    assert (status, error in errors, (tmp_path / "r").exists()) == (2, True, False), errors


CHANGES = {
    **dict.fromkeys(("truck_speed", "drone_speed", "drone_time_factor", "drone_cost", "launch_time", "power"), 3),
    **{"drones": 0, "decimals": 0, "truck_metric": "manhattan", "hover": "free", "depot_launch_free": True},
    **{"endurance_includes_launch": True, "drone_payload": 1, "truck_service": 2, "loops": True, "battery": 9},
}


@hypothesis_settings(max_examples=150)
@given(strategies.instances(2), st.sampled_from(sorted(CHANGES)), st.sampled_from(["all", "truck", "none"]))
def test_cases_with_one_relevant_hash_have_one_optimum(instance, rule, matrices):
    if matrices != "none":
        names = ("truck_time", "drone_time") if matrices == "all" else ("truck_time",)
        nodes = [Node(demand=node.demand, site=node.site) for node in instance.nodes]
        instance = Instance(nodes, instance.rules, matrices={name: getattr(instance, name) for name in names})
    changed = instance.with_rules(**{rule: CHANGES[rule]})
    assume(variants.relevant_hash(changed) == variants.relevant_hash(instance))
    assert brute_force.optimum(changed) == brute_force.optimum(instance)


@pytest.mark.slow
def test_the_saving_of_depot_drones_is_over_a_plan_without_any(tmp_path):
    harness.run(
        "anneal",
        instances="gen-12-1",
        problem="pdstsp",
        vary={"depot_drones": "0,1,3"},
        iterations=3000,
        plots=False,
        out=tmp_path,
    )
    table = harness.load_run(tmp_path).sensitivity
    assert table["mean_objective_without_drones"].nunique() == 1
    assert (
        table["saving_over_truck_pct"][0] == 0 < table["saving_over_truck_pct"][1] < table["saving_over_truck_pct"][2]
    )


@given(
    st.sampled_from([strategies.random_instance, strategies.measured_instance, strategies.real_day_instance]),
    st.integers(0, 10**6),
)
def test_pyvrp_makes_the_run_without_drones_exactly_when_it_takes_the_instance(make, seed):
    _, grounded = variants.drone_free(make(seed), variants.Variant("", {}))
    assert (variants.drone_free_solver(grounded) == "pyvrp") == (abilities.refusal(PyVrp(), grounded) is None)
