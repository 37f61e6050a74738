"""Gaps, savings and verdicts."""

import json
import math
import re
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.model.bounds import Bound, Bounds
from harness.report.results.columns import gap
from tests.report import folders

ONE = "--instances gen-10-1 --problem fstsp"
FOUR = "--set gen --problem fstsp --only gen-10-[1-4]"


@pytest.mark.slow
def test_a_reference_of_0_gives_a_report(run, rows, cli):
    assert (
        run("--solvers one.py --instances gen-10-1 --rule drone_speed=3 --references zero_ref.csv --problem fstsp")[0]
        == 0
    )
    assert rows()[["reference", "gap_pct", "primal_integral"]].iloc[0].tolist() == [0, 100, 10]
    assert cli("report", "r")[0] == 0


@pytest.mark.slow
def test_a_study_in_which_a_variant_costs_nothing_gives_a_report(run, rows, cli):
    assert (
        run("--solvers anneal --instances gen-10-1 --problem pdsvrp --vary drone_cost=0,0.5 --time-limit 0.2")[0] == 0
    )
    free = rows(table="sensitivity").iloc[0]
    assert (free["mean_objective"], free["mean_gap_pct"], free["saving_over_truck_pct"]) == (0, 0, 100)
    assert cli("report", "r")[0] == cli("compare", "r", "r")[0] == 0


def test_the_gap_is_the_same_for_a_number_and_for_a_column():
    pairs = [(0.0, 0.0, 0), (5.0, 0.0, 100), (11.0, 10.0, 10), (9.0, 10.0, -10)]
    objectives, references, expected = zip(*pairs, strict=True)
    assert gap(pd.Series(objectives), pd.Series(references)).tolist() == list(expected)
    assert [gap(objective, reference) for objective, reference, _ in pairs] == list(expected)


FLEET = ["gen-40-1", "--problem", "fstsp", "--rule", "trucks=3", "--iterations", "3000"]


def saving_in(printed):
    return float(re.search(r"Saving over no drones: ([\d.]+)%", printed)[1])


def test_no_drone_saves_nothing(cli):
    printed = cli("solve", *FLEET, "--rule", "endurance=0", "--out", "p.html")[1]
    assert "Dcus 0" in printed and saving_in(printed) == 0
    assert "No drone flies in this plan" in Path("p.html").read_text()


def test_a_plans_saving_is_not_above_that_against_the_same_solver_without_drones(cli):
    printed = cli("solve", *FLEET, "--out", "p.html")[1]
    with_drones, without = (
        harness.solve(harness.load("gen-40-1", "fstsp", {"trucks": 3, "drones": drones}), iterations=3000).objective
        for drones in (1, 0)
    )
    assert 0 < saving_in(printed) <= round(100 * (1 - with_drones / without), 1)
    assert f"{saving_in(printed)}%" in Path("p.html").read_text()


@pytest.mark.slow
def test_a_studys_saving_is_not_above_that_against_the_same_solver_without_drones(run, rows):
    study = "--instances gen-40-1 --rule trucks=3 --vary drones=1,2"
    assert run(f"--solvers anneal {study} --iterations 9000")[0] == 0
    results = rows().set_index(["solver", "variant"])["objective"]
    savings = rows(table="sensitivity").set_index(["solver", "variant"])["saving_over_truck_pct"]
    assert (
        0
        < savings["anneal", "drones=1"]
        <= 100 * (1 - results["anneal", "drones=1"] / results["anneal", "drone-free"]) + 1e-6
    )
    assert run(f"--solvers anneal,truck {study} --iterations 100", out="both")[0] == 0
    savings = rows("both", "sensitivity").set_index("solver")["saving_over_truck_pct"]
    assert savings["truck"].tolist() == [0, 0]


@pytest.mark.slow
def test_no_saving_is_shown_for_a_solver_that_was_not_run_without_drones(run, rows):
    assert run(f"--solvers anneal,truck {ONE} --iterations 50")[0] == 0
    assert rows(table="summary")["saving_over_truck_pct"].isna().all()


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["endurance=10", "drone_speed=3"])
@pytest.mark.parametrize("dropped", [[], ["tolerance", "rules", "data_hash"]], ids=["whole", "without its rules"])
def test_listed_references_are_used_under_no_other_rules(cli, run, rows, rule, dropped):
    cli("references", "gen", "--problem", "fstsp", "--only", "gen-10-[1-4]", "--out", "k.csv")
    pd.read_csv("k.csv").drop(columns=dropped).to_csv("k.csv", index=False)
    status, printed, _ = run(f"--solvers anneal {FOUR} --iterations 200 --references k.csv --rule {rule}")
    assert (status, set(rows()["reference_kind"])) == (0, {"best_in_run"})
    assert "optima were proved" not in printed
    printed = run(f"--solvers anneal {FOUR} --iterations 200 --references k.csv", out="same")[1]
    assert set(rows("same")["reference_file"]) == {"k.csv"} and "this harness, says k.csv (4)" in printed


def test_references_are_read_as_people_type_them(run, rows):
    assert run(f"--solvers one.py {FOUR} --references typed_refs.csv")[0] == 0
    assert rows()[["reference_kind", "reference_file"]].astype(object).fillna("").head(2).to_numpy().tolist() == [
        ["optimum", "typed_refs.csv"],
        ["optimum", ""],
    ]
    assert run(f"{ONE} --values over_limit.csv", out="claims")[0] == 0
    assert rows("claims")["runtime_s"].tolist() == [3600]


def test_a_reference_that_no_plan_can_reach_is_refused(run):
    Path("low.csv").write_text("instance,objective\ngen-10-1,100.0\n")
    status, _, errors = run(f"--solvers one.py {ONE} --references low.csv")
    assert status == 2 and "no plan is below 116.8" in errors


@pytest.mark.parametrize("references", ["", "--references claims/ref.csv"])
def test_claims_are_compared_on_cases_without_a_reference(run, rows, references):
    printed = run(f"--instances claims/inst --values A=claims/A.csv --values B=claims/B.csv {references}")[1]
    pair = rows(table="statistics").iloc[0]
    assert (pair["solver"], pair["wins"], pair["losses"]) == ("B", 7, 1) and "nan" not in printed


def audited(cli, *arguments):
    status = cli("audit", *arguments, "--out", "verdicts.csv")[0]
    return status, pd.read_csv("verdicts.csv")


def test_a_claim_that_one_way_of_sharing_the_sorties_gives_is_confirmed(cli):
    status, verdicts = audited(
        cli, "three.csv", "--instances", "three.json", "--plans", "three_plans", "--time-limit", 0
    )
    assert (status, verdicts["plan"].tolist()) == (0, ["confirmed"])
    Path("three.csv").write_text("instance,objective\nthree,6.4\n")
    status, verdicts = audited(
        cli, "three.csv", "--instances", "three.json", "--plans", "three_plans", "--time-limit", 0
    )
    assert (status, verdicts["plan"].tolist()) == (1, ["contradicted"])


@pytest.mark.slow
@pytest.mark.parametrize("table", ["float32.csv", "full_digits.csv"])
def test_true_optima_with_many_digits_are_optimal(data, cli, table):
    status, verdicts = audited(cli, table, "--set", "pdstsp-murray", "--time-limit", 0)
    assert (status, verdicts["verdict"].tolist()) == (0, ["optimal"] * 40)


@pytest.mark.parametrize("line", ["gen-10-2,102¹", "gen-10-2,102.4②", "gen-10-2¹,102.4"])
def test_the_mark_of_a_footnote_is_no_digit(cli, line):
    Path("footnote.csv").write_text(f"instance,objective\n{line}\n")
    status, _, errors = cli("audit", "footnote.csv", "--set", "gen", "--problem", "fstsp")
    assert status == 2 and "line 2" in errors


def test_an_optimum_of_0_is_optimal(cli):
    Path("zero.csv").write_text("instance,objective\nplain,0\n")
    rules = ["--problem", "pdsvrp", "--rule", "drone_cost=0"]
    assert audited(cli, "zero.csv", "--instances", "plain.csv", *rules)[1]["verdict"].tolist() == ["optimal"]


def test_an_earlier_time_has_no_figure_of_a_later_plan(run, cli, rows):
    run(f"--solvers slow.py {ONE} --time-limit 5")
    first, second = json.loads(Path("r/journal.jsonl").read_text())["trace"]
    cli("report", "r", "--no-plots", "--at", at := round((first[0] + second[0]) / 2, 3))
    row = rows(f"r/at-{at}").iloc[0]
    assert row["objective"] == first[1] and row[["dcus", "truck_distance", "drone_distance", "plan"]].isna().all()


def test_a_label_is_only_a_name(run, cli):
    assert run(f"--values published.csv {ONE}")[0] == 0
    assert "Published" not in cli("report", "r", "--format", "markdown")[1]


def test_to_decline_a_case_is_no_failure(run, rows):
    Path("small.py").write_text(Path("one.py").read_text() + "max_nodes = 10\n")
    printed = run("--solvers small.py,one.py --set gen --problem fstsp --per-size 3")[1]
    assert "fails less" not in printed and "wins" not in printed.replace("wins 0", "")
    assert "small.py declined 9 of the 15 cases, so it is compared only on the other 6, which have 6 to 9" in printed
    assert rows(table="statistics")[["solver_failed", "other_failed"]].sum().tolist() == [0, 0]


def test_a_plan_after_the_budget_of_iterations_is_late(run, rows):
    first, submit, count, report = Path("greedy_budget.py").read_text().splitlines(keepends=True)[1:]
    Path("after.py").write_text(f"from harness import Plan, Route\n{first}{count}{submit}{report}")
    printed = run(f"--solvers greedy_budget.py,after.py {ONE} --iterations 10")[1]
    assert rows()[["status", "flags"]].to_numpy().tolist() == [["no_solution", "late"], ["feasible", "late"]]
    assert "greedy_budget.py went on past its budget of iterations" in printed


def test_starved_runs_make_no_baseline(cli):
    folders.make(Path("r"), {"a": [folders.outcome(10, flags=["starved"])]})
    status, _, errors = cli("check", "r", "--baseline", "b.csv", "--update")
    assert status == 2 and "starved" in errors and not Path("b.csv").exists()


@pytest.mark.slow
def test_a_record_names_the_options_of_what_proved_it(run, cli):
    run("--solvers mip:formulation=arcs:write=model.lp --instances plain.csv --time-limit 60")
    cli("records", "update", "r", "--records", "records")
    assert json.loads(Path("records/files.jsonl").read_text())["bound_by"] == "mip:formulation=arcs"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["agatz", "bogyrbayeva", "murray10", "mfstsp", "amazon"])
def test_every_set_has_its_records_taken_or_is_told_why_not(data, run, cli, name):
    first = cli("sets", name)[1].split()[0]
    run(f"--solvers pyvrp --set {name} --only {first} --iterations 5")
    assert "1 records updated" in cli("records", "update", "r", "--records", "records")[1]
    run(
        f"--solvers pyvrp --set {name} --only {first} --iterations 5 --rule trucks=2 --rule objective=cost", out="other"
    )
    assert (
        "1 cases were left out, as their data or rules" in cli("records", "update", "other", "--records", "records")[1]
    )


BOUND = st.builds(Bound, st.integers(0, 20).map(float), st.sampled_from([0.0, 0.5]), st.just("somebody"))
BOUNDS = st.builds(Bounds, BOUND | st.just(Bound(math.inf)), BOUND | st.just(Bound(0.0)))


@given(st.lists(BOUNDS, min_size=1, max_size=4))
def test_joined_bounds_hold_no_proof_that_a_plan_refutes_and_do_not_depend_on_their_order(known):
    joined = Bounds().joined(*known)
    assert not any(each.refutes_bound(joined.lower) for each in known)
    assert joined.upper.most == pytest.approx(Bounds().joined(*known[::-1]).upper.most)
    assert not joined.refutes(joined.upper.most)
