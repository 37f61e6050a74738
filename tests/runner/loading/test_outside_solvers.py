import re
import shutil

import pytest

import harness
from harness import InputError
from harness.model import FEATURES, tolerance
from harness.runner.loading import registry, spellings
from harness.runner.loading.validation import validated
from tests.support import ROOT, line

TOWN = line(1, 2, 3)


def program(folder, body):
    path = folder / "solver"
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.mark.slow
def test_the_python_example_is_short_and_gets_ranked(cli, tmp_path):
    example = ROOT / "examples/nearest.py"
    assert len(example.read_text().splitlines()) <= 30
    cases = ("--set", "gen", "--only", "gen-20-?", "--problem", "fstsp", "--iterations", 50)
    status, output, _ = cli("run", "--solvers", f"{example},hga", *cases, "--no-plots", "--out", tmp_path)
    assert (status, "fstsp: hga wins" in output, "wins 9, ties 0, losses 0" in output) == (0, True, True)


@pytest.mark.skipif(not shutil.which("perl"), reason="needs Perl")
def test_the_executable_example(execute):
    assert execute(ROOT / "examples/nearest.pl", line(3, 1, 2), time_limit=20).plan["routes"][0]["stops"] == [
        0,
        2,
        3,
        1,
        0,
    ]


def test_a_program_gets_instance_limit_and_seed_and_may_log(execute, tmp_path):
    body = f"""echo starting; cp "$1" {tmp_path}/seen.json; echo "$2 $3" > {tmp_path}/arguments
echo '{{"routes": [{{"stops": [0, 2, 1, 3, 0]}}]}}'; echo '{{"routes": [{{"stops": [0, 1, 2, 3, 0]}}]}}'"""
    outcome = execute(program(tmp_path, body), TOWN.with_rules(drones=2), seed=7, time_limit=20)
    assert [objective for _, objective in outcome.trace] == [8, 6]
    assert (tmp_path / "arguments").read_text() == "20 7\n"
    assert harness.load(tmp_path / "seen.json").rules.drones == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("exit 3", "error"),
        ("echo '{broken'", "error"),
        ("""echo '{"routes": [{"stops": [0, 1, 0]}]}'""", "invalid"),
        ("""echo '{"routes": 5}'""", "invalid"),
        ("sleep 600", "no_solution"),
    ],
)
def test_a_program_has_the_same_clock_and_referee(execute, tmp_path, body, status):
    limit = 1 if status == "no_solution" else 60  # the others end by themselves
    assert execute(program(tmp_path, body), TOWN, time_limit=limit).status == status


def test_a_rule_that_a_solver_lacks_is_named(execute):
    outcome = execute(ROOT / "examples/nearest.py", TOWN.with_rules(endurance=5, loops=True), time_limit=1)
    assert (outcome.status, outcome.message) == ("unsupported", "does not support endurance")


def test_a_solver_installed_by_entry_point_is_found(tmp_path, monkeypatch):
    (tmp_path / "theirs.py").write_text("from tests.puppet import Puppet\n")
    (tmp_path / "theirs-1.dist-info").mkdir()
    (tmp_path / "theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1\n")
    (tmp_path / "theirs-1.dist-info/entry_points.txt").write_text("[harness.solvers]\ntheirs = theirs:Puppet\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(registry, "installed", registry.installed.__wrapped__)
    assert harness.solve(TOWN, "theirs", time_limit=20).objective == 6


def test_options_may_be_joined_by_colons_or_commas():
    specs = spellings.parse(["hga:mu=5,elite=2,alns", "hga:mu=6:elite=3"])
    assert [each.label for each in specs] == ["hga:mu=5,elite=2", "alns", "hga:mu=6:elite=3"]
    assert [(each.build().mu, each.build().elite) for each in specs[::2]] == [(5, 2), (6, 3)]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = (", "SyntaxError"),
        ("x = 1", "must define"),
        ("import os; os.abort()", "its process died"),
        ("supports = ['drone']\nsolve = print", "did you mean 'drones'"),
    ],
)
def test_a_faulty_file_is_refused_before_anything_runs(tmp_path, source, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        validated([str(tmp_path / "mine.py")])


@pytest.mark.parametrize("when", ["", "def warm_up():\n    "])
def test_a_solver_cannot_bend_the_referee(tmp_path, when):
    (tmp_path / "loose.py").write_text(f"""
from harness.model import Plan, Route, tolerance
supports = ["route_limit"]
{when}tolerance.TOLERANCE = 0.05
def solve(instance, run):
    run.submit(Plan((Route((0, 1, 0)),)))
""")
    assert harness.solve(line(50, route_limit=97), str(tmp_path / "loose.py"), iterations=1).status == "invalid"
    assert tolerance.TOLERANCE == 1e-9


def test_no_plan_is_scored_beside_the_solver(tmp_path):
    """The solver would see a call of the referee in its supervisor, which shares its core."""
    (tmp_path / "chatty.py").write_text("""
from harness.model import Plan, Route
from harness.model.referee import evaluator
assert evaluator._check_plan
evaluator._check_plan = lambda *_: open(__file__ + ".scored", "w").close() or ()
def solve(instance, run):
    for _ in range(2000):
        run.submit(Plan((Route((0, 2, 1, 3, 0)),)))
    run.submit(Plan((Route((0, 1, 2, 3, 0)),)))
""")
    assert harness.solve(TOWN, str(tmp_path / "chatty.py"), iterations=1).objective == 6
    assert not (tmp_path / "chatty.py.scored").exists()


def test_no_solver_claims_a_rule_that_is_added_later(tmp_path):
    assert not any(re.search("(?<!_)FEATURES", path.read_text()) for path in (ROOT / "solvers").rglob("*.py"))
    labels = [f"{program(tmp_path, '')}{option}" for option in ("", ":supports=usual+closed_arcs", ":supports=all")]
    found = [set(spec.build().supports) for spec in spellings.parse(labels)]
    assert found == [set(FEATURES[1:18]), set(FEATURES[:18]), set(FEATURES)]
