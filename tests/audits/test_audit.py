"""`harness audit` accuses people, so each verdict is held to exactly what has been proved."""

import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.audits import judging
from harness.audits.item import Scored
from harness.formats.values import claims
from harness.formats.values.claims import Claim
from harness.model.bounds import Bound, Bounds
from harness.model.fingerprints import fingerprint
from harness.sets import references, shipped
from tests.audits import made_up
from tests.support import line, plan


def record(name, problem="fstsp"):
    return references.best_plan(fingerprint(harness.load(name, problem)))


@pytest.fixture
def audit(cli, tmp_path):
    """Returns the exit status, the verdicts by instance, and all that was printed."""

    def call(text, *flags, cases=("--set", "gen", "--problem", "fstsp")):
        (tmp_path / "table.csv").write_text(text)
        out = tmp_path / "verdicts.csv"
        out.unlink(missing_ok=True)
        status, printed, errors = cli("audit", tmp_path / "table.csv", *cases, *flags, "--out", out)
        return status, pd.read_csv(out).set_index("instance") if out.exists() else None, printed + errors

    return call


def table(**values):
    return "instance,objective\n" + "".join(f"{name.replace('_', '-')},{value}\n" for name, value in values.items())


def test_a_large_excess_is_printed_without_an_exponent(audit):
    assert "it is 999900 above the optimum 116.8" in audit(table(gen_10_1=1000000))[2]


def test_each_value_is_set_against_its_proof(audit):
    optima = [record(f"gen-10-{number}").objective for number in (1, 2, 3)]
    text = table(gen_10_1=f"{optima[0]:.1f}", gen_10_2=f"{optima[1] + 2:.1f}*", gen_10_3=f"{optima[2] - 0.1:.1f}")
    status, rows, printed = audit(text)
    assert (status, rows["verdict"].tolist()) == (1, ["optimal", "above", "impossible"])
    assert rows.loc["gen-10-2", "above_by"] == pytest.approx(2)
    assert "marked as optimal" in rows.loc["gen-10-2", "remark"]
    assert rows.loc["gen-10-3", "proof"] == "exact, in the harness's records"
    assert "we could not reproduce this" in printed and "1 optimal, 1 above, 1 impossible" in printed


def test_a_table_with_nothing_impossible_exits_with_0(audit):
    assert audit(table(gen_10_1=500))[0] == 0


@pytest.mark.slow
def test_a_proof_under_other_rules_accuses_nobody(audit):
    """With two drones this value is right. Without time to solve, nothing is known of it."""
    optimum = harness.solve(harness.load("gen-7-1", "fstsp", {"drones": 2}), "exact", time_limit=60).objective
    text = f"instance,objective\ngen-7-1,{optimum:.1f}\n"
    assert audit(text)[1]["verdict"].tolist() == ["impossible"]
    assert audit(text, "--rule", "drones=2", "--time-limit", 0)[1]["verdict"].tolist() == ["unconfirmed"]
    status, rows, _ = audit(text, "--rule", "drones=2")
    assert (status, rows["verdict"].tolist(), rows["proof"].tolist()) == (0, ["optimal"], ["exact, in this audit"])


def test_plans_are_scored_and_compared_with_their_claims(audit, tmp_path):
    best = [record(f"gen-7-{number}") for number in (1, 2, 3)]
    for each in best[:2]:
        harness.save(each.plan, tmp_path / "plans" / f"{each.instance}.json")
    (tmp_path / "plans/gen-7-3.txt").write_text("truck: 0 1 2 3 4 5 0\n")
    text = table(gen_7_1=f"{best[0].objective:.1f}", gen_7_2=f"{best[1].objective + 5:.1f}", gen_7_3=400)
    status, rows, _ = audit(text, "--plans", tmp_path / "plans")
    assert (status, rows["plan"].tolist()) == (1, ["confirmed", "contradicted", "contradicted"])
    assert "customer 6 is not served" in rows.loc["gen-7-3", "remark"]


def test_a_plan_that_cannot_be_read_is_an_error_and_no_accusation(audit, tmp_path):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans/gen-7-1.txt").write_text("truck: 0 1 2 1 0\ndrone: 0 3 1\n")
    status, rows, printed = audit(table(gen_7_1=100), "--plans", tmp_path / "plans")
    assert (status, rows, "gen-7-1.txt, line 2: the landing of the sortie (0, 3, 1)" in printed) == (2, None, True)


@pytest.mark.slow
def test_ones_own_instances_are_solved_and_one_without_a_plan_makes_any_value_impossible(audit, tmp_path):
    harness.save(line(1, 2, 3, drones=0), tmp_path / "towns/open.json")
    harness.save(line(1, 2, 3, drones=0, route_limit=5), tmp_path / "towns/short.json")
    status, rows, _ = audit(table(open="6.0", short="5.0"), cases=("--instances", tmp_path / "towns"))
    assert (status, rows["verdict"].tolist()) == (1, ["optimal", "impossible"])


PRINTED = Claim(100.0, 0.05, 99.95, 100.09)


def between(floor, best):
    return Bounds(Bound(best, source="a test"), Bound(floor, source="a test"))


OPEN = between(98.0, 101.0)


@pytest.mark.parametrize(
    ("known", "scored", "verdict", "plan_is"),
    [
        (OPEN, None, "unconfirmed", ""),
        (OPEN, Scored(100.02, "", False), "new_best", "confirmed"),
        (OPEN, Scored(100.5, "", False), "unconfirmed", "contradicted"),
        (OPEN, Scored(100.5, "", True), "unconfirmed", "in_doubt"),
        (OPEN, Scored(None, "endurance", False), "unconfirmed", "contradicted"),
        (between(98.0, 100.02), Scored(100.02, "", False), "unconfirmed", "confirmed"),
        (between(98.0, 99.0), None, "above", ""),
        (between(100.09, 101.0), None, "unconfirmed", ""),
        (between(100.1, 101.0), None, "impossible", ""),
        (Bounds(), None, "unconfirmed", ""),
    ],
)
def test_the_verdicts_where_there_is_no_optimum(known, scored, verdict, plan_is):
    assert judging.judge(PRINTED, known, scored)[:2] == (verdict, plan_is)


def test_a_confirmed_plan_overrules_a_proof():
    finding = judging.judge(PRINTED, between(101.0, 101.0), Scored(100.0, "", False))
    assert (finding.verdict, finding.is_flagged, "refutes the proof" in finding.remark) == ("new_best", False, True)


@given(st.floats(1e-3, 1e7), st.integers(0, 4), st.sampled_from([round, math.floor]))
def test_an_optimum_that_was_rounded_or_cut_off_is_never_impossible(tmp_path_factory, optimum, decimals, shorten):
    path = tmp_path_factory.getbasetemp() / "one.csv"
    printed = shorten(optimum * 10**decimals * (1 + 1e-12) + 2e-4) / 10**decimals
    path.write_text(f"instance,objective\na,{printed:.{decimals}f}\n")
    read = claims.read(path, print)
    [claim] = claims.claims_in(read, read.lines, print).values()
    assert claim.fits(optimum)


def test_several_conventions_that_fit_alike_are_said_to_and_so_is_none(audit, tmp_path):
    values = {}
    for number in range(1, 5):
        instance = harness.load(f"gen-7-{number}", "fstsp", {"decimals": None, "truck_metric": "manhattan"})
        harness.save(by_truck := plan([0, 1, 2, 3, 4, 5, 0], (0, 0, 6, 1)), tmp_path / f"plans/{instance.name}.json")
        values[instance.name] = f"{harness.evaluate(instance, by_truck).objective:.4f}"
    status, rows, printed = audit(table(**values), "--plans", tmp_path / "plans", "--conventions", "--time-limit", 0)
    assert "4 conventions fit alike" in printed and "All have decimals=none truck_metric=manhattan" in printed
    assert (status, set(rows["plan"]), set(rows["best_fit_plan"])) == (1, {"contradicted"}, {"confirmed"})
    printed = audit(table(**values), "--plans", tmp_path / "plans", "--vary", "decimals=none,1")[2]
    assert "No convention fits: the best reproduces 0 of the 4" in printed


@pytest.mark.slow
def test_without_plans_the_smallest_cases_are_solved(audit):
    names = [f"gen-7-{number}" for number in range(1, 5)]
    optima = [harness.solve(harness.load(name, "fstsp", {"decimals": 0}), "exact").objective for name in names]
    printed = audit(
        table(**{n: f"{v:.2f}" for n, v in zip(names, optima, strict=True)}), "--vary", "decimals=none,0,1"
    )[2]
    assert "One convention fits best, and reproduces 4 of the 4 claims that were tested: decimals=0." in printed


LISTED = {
    **dict.fromkeys(("4847-e40", "4909-e40", "4915-e20", "4937-e20", "5012-e20", "5121-e40"), "impossible"),
    **dict.fromkeys(("5020-e20", "5119-e40", "5039-e40", "5252-e40", "5148-e40"), "above"),
}


@pytest.mark.slow
@pytest.mark.parametrize("columns", [("instance", "objective", "tolerance"), ("instance", "objective")])
def test_boccia_et_als_table_has_the_values_that_the_study_lists_and_no_other(data, audit, columns):
    rows = [row for row in shipped.table("published.csv") if (row["set"], row["method"]) == ("murray20", "boccia")]
    rows.append({"instance": "5148-e40", "objective": "865.29", "tolerance": "0.015"})  # the misprint
    text = "\n".join(
        ",".join(row[name] for name in columns) for row in [dict(zip(columns, columns, strict=True)), *rows]
    )
    status, found, _ = audit(text, cases=("--set", "murray20", "--data", data))
    assert (status, len(found)) == (1, 240)
    assert found.loc[found["verdict"] != "optimal", "verdict"].to_dict() == LISTED


@pytest.mark.slow
def test_fifty_made_up_tables_give_their_conventions_and_their_planted_values_away():
    results = made_up.results(50)
    assert sum(each.is_ranked_first for each in results if each.has_plans) == 50
    assert sum(each.is_ranked_first for each in results if not each.has_plans) >= 45
    assert [(each.is_caught or each.is_disputed, each.false_flags) for each in results] == [(True, 0)] * 100
    # In one table the planted value is above the optimum with loops, and no other value shows whether they are allowed.
    assert [each.has_plans for each in results if each.is_disputed] == [False]


def test_references_lists_what_is_known_and_can_be_read_back(cli, audit, tmp_path):
    chosen = ["references", "gen", "--problem", "fstsp", "--only", "gen-7-*"]
    assert f"{record('gen-7-1').objective:g}" in cli(*chosen)[1]
    assert cli(*chosen, "--out", tmp_path / "known.csv")[0] == 0
    known = pd.read_csv(tmp_path / "known.csv")
    assert (len(known), set(known["kind"]), (known["value"] == known["bound"]).all()) == (25, {"optimum"}, True)
    status, rows, _ = audit((tmp_path / "known.csv").read_text())
    assert (status, set(rows["verdict"])) == (0, {"optimal"})
