"""`harness records check`."""

from dataclasses import replace

import pytest

import harness
from harness.sets import records, shipped

BY_TRUCK = harness.Plan((harness.Route((0, 1, 2, 3, 4, 5, 6, 0)),))


@pytest.fixture
def best(tmp_path):
    """The optimal plan of gen-7-1 is in a file, and the folder `records` has a worse one, with a bound."""
    held = [each for each in records.read(shipped.RECORDS, "gen") if each.problem == "fstsp"][:2]
    objective = harness.evaluate(harness.load("gen-7-1"), BY_TRUCK).objective
    worse = replace(held[0], objective=objective, routes=records.pack(BY_TRUCK), bound=100.0)
    records.write(tmp_path / "records", "gen", [worse, held[1]])
    harness.save(held[0].plan, tmp_path / "best.json")
    return held[0]


def check(cli, tmp_path, *flags, plan="best.json"):
    return cli("records", "check", "gen-7-1", tmp_path / plan, "--records", tmp_path / "records", *flags)


def test_a_better_plan_is_taken_only_when_asked_and_keeps_the_bound(best, cli, tmp_path):
    before = records.read(tmp_path / "records", "gen")
    status, printed, _ = check(cli, tmp_path)
    assert (status, "scores 106.7. It beats our record" in printed) == (0, True)
    assert records.read(tmp_path / "records", "gen") == before
    assert check(cli, tmp_path, "--add", "A student's search")[0] == 0
    new, other = records.read(tmp_path / "records", "gen")
    assert (new.plan, new.objective, new.solver, new.bound) == (best.plan, 106.7, "A student's search", 100.0)
    assert other == before[1]
    assert check(cli, tmp_path, "--add", "The same again")[0] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [("truck: 0 1 2 0", "infeasible"), ("truck: 0 6 5 4 3 2 1 0", "does not beat our record")],
)
def test_a_plan_that_is_infeasible_or_no_better_changes_nothing(best, cli, tmp_path, text, message):
    (tmp_path / "mine.txt").write_text(text)
    before = records.read(tmp_path / "records", "gen")
    status, printed, _ = check(cli, tmp_path, "--add", "Me", plan="mine.txt")
    assert (status, message in printed) == (1, True)
    assert records.read(tmp_path / "records", "gen") == before


def test_a_plan_below_a_bound_is_an_alarm_and_no_record(best, cli, tmp_path):
    worse, other = records.read(tmp_path / "records", "gen")
    records.write(tmp_path / "records", "gen", [replace(worse, bound=110.0), other])
    status, printed, _ = check(cli, tmp_path, "--add", "Me")
    assert (status, "the proof is wrong" in printed) == (1, True)


def test_a_case_without_a_record_is_refused(best, cli, tmp_path):
    assert "give --problem fstsp" in check(cli, tmp_path, "--problem", "tspd")[2]
    assert "not an instance of a set that has records" in cli("records", "check", "town", tmp_path / "best.json")[2]
