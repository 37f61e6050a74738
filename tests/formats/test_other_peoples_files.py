"""Arrays, plans and tables of values, in the forms that their authors publish."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness import InputError
from harness.formats.values import claims
from tests.support import ROOT, TRUST

TABLES = ROOT / "tests/inputs/tables"


def test_one_array_by_instance_node_and_axis(cli):
    printed = cli("solve", f"{TABLES}/l.npz::l-2", "--solver", "truck", "--iterations", 50, "--rule", "drones=0")[1]
    assert "makespan 2.20858" in printed


def test_further_arrays_are_not_passed_over(tmp_path):
    np.savez(tmp_path / "a.npz", locs=np.ones((1, 3, 2)), demand=np.ones((1, 3)))
    with pytest.raises(InputError, match="has the arrays locs, demand"):
        harness.load(tmp_path / "a.npz")


@pytest.mark.parametrize(
    "text",
    [
        (TABLES / "m.txt").read_text(),
        "truck: 0-1-3-0, (1,2,3), (3,4,0)",
        "# a plan\n[0, 1, 3, 5] [(1, 2, 3), (3, 4, 5)]\n",
        "0 → 1 → 3 → 0; <1,2,3> <3,4,0>",
    ],
)
def test_a_route_and_then_its_sorties_on_one_line(cli, tmp_path, text):
    (tmp_path / "plan.txt").write_text(text)
    status, printed, error = cli("verify", TABLES / "plain.csv", tmp_path / "plan.txt", "--rule", "drone_speed=2")
    assert status == 0 and "157.082039" in printed, error


@pytest.mark.slow
@pytest.mark.parametrize("table", ["n.csv", "o.txt"])
def test_an_audit_of_the_authors_own_names_and_of_columns_parted_by_spaces(cli, data, table):
    status, printed, error = cli("audit", TABLES / table, "--set", "murray10")
    assert status == 0 and "1 optimal, 1 above" in printed, printed + error


def test_a_folder_that_is_two_instances_needs_the_rule_that_parts_them(cli, data, tmp_path):
    (tmp_path / "t.csv").write_text("instance,objective\n20140810T123437v1,58.9\n")
    assert "add a column for each varied rule: endurance" in cli("audit", tmp_path / "t.csv", "--set", "murray10")[2]


@pytest.mark.slow
def test_references_values_and_audits_share_one_reader(cli, data, tmp_path):
    (tmp_path / "agatz.csv").write_text(cli("references", "agatz")[1])
    run = ["run", "--solvers", "truck", "--iterations", 5, "--no-plots"]
    for number, (instance, table) in enumerate(
        [("gen-10-1", TRUST / "typed_refs.csv"), ("uniform-1-n11", tmp_path / "agatz.csv")]
    ):
        case = ["--instances", instance, "--problem", "tspd" if number else "fstsp"]
        status, _, error = cli(*run, *case, "--references", table, "--out", tmp_path / str(number))
        assert status == 0, error
    assert cli("audit", TRUST / "over_limit.csv", "--instances", "gen-10-1", "--problem", "fstsp")[0] != 2


@given(st.sampled_from([",", ";", "\t", " | ", " ", "     "]), st.booleans(), st.booleans())
def test_a_table_of_claims_is_the_same_however_its_columns_are_parted(
    tmp_path_factory, between, has_a_title, has_a_rule
):
    rows = [["Instance", "Objective"], *[["---", "---"]] * has_a_rule, ["a-1", "54.664"], ["a-2", "69.25"]]
    path = tmp_path_factory.getbasetemp() / "claims.txt"
    path.write_text("Table 3: our results\n" * has_a_title + "".join(f"{between.join(row)}\n" for row in rows))
    table = claims.read(path, pytest.fail)
    assert [each.value for each in claims.claims_in(table, table.lines, pytest.fail).values()] == [54.664, 69.25]
