"""`harness plot`, and the copy of its instances that lets a run folder be drawn."""

import json
import shutil

import pytest

import harness
from harness.report import folder_plans
from harness.report.folder_plans import Choice
from harness.run_folder import kept_instances, manifest
from tests.support import PUPPET, ROOT, plan

NEAREST = f"{ROOT / 'examples/nearest.py'}:label=near"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Its instance's file is gone."""
    place = tmp_path_factory.mktemp("plot")
    files = place / "files"
    for number in range(1, 9):
        harness.save(
            harness.Instance(harness.load(f"gen-8-{number}").nodes, name=f"town-{number}"), files / f"{number}.json"
        )
    solvers = [NEAREST, f"{PUPPET}:label=fails:does=throw"]
    harness.run(solvers, instances=files, problem="fstsp,tspmd", seeds=2, plots=False, out=place / "run")
    shutil.rmtree(files)
    return place / "run"


@pytest.mark.slow
def test_any_case_is_drawn_from_the_folder_alone_with_the_objective_of_the_tables(folder):
    found = folder_plans.find(folder, Choice("town-8"), None)
    rows = harness.load_run(folder).comparison.query("instance == 'town-8'")
    assert [panel.title for panel in found.panels] == ["near: town-8, fstsp", "near: town-8, tspmd"]
    assert [panel.evaluation.objective for panel in found.panels] == pytest.approx(rows["near_best"].tolist())
    assert [panel.instance.rules.drones for panel in found.panels] == [1, 5]
    assert found.remarks[0].startswith("town-8, fstsp: fails has no plan: its status is error (ZeroDivisionError")


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.html", b"<!doctype")])
def test_the_ending_chooses_the_form(folder, cli, tmp_path, name, start):
    journal = (folder / "journal.jsonl").read_bytes()
    assert cli("plot", folder, "--only", "town-7", "--problem", "tspmd", "--seed", 2, "--out", tmp_path / name)[0] == 0
    assert (tmp_path / name).read_bytes().startswith(start)
    assert (folder / "journal.jsonl").read_bytes() == journal


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "give --only"),
        ("--only twon-1", "did you mean 'town-1'"),
        ("--only town-*", "that is 32 plans"),
        ("--only town-1 --problem vrpd", "fstsp, tspmd"),
        ("--only town-1 --variant drones=2", "there are none"),
        ("--only town-1 --solvers alns", "unknown solver"),
        ("--only town-1 --solvers fails", "its status is error"),
        ("--only town-1 --seed 3", "its seeds are 1-2"),
        ("--only town-1 --rule drones=2", "--rule is for an instance's file"),
        ("--only town-1 --out a.gif", "must end in"),
    ],
)
def test_a_wrong_choice_is_named(folder, cli, tmp_path, flags, words):
    status, _, errors = cli("plot", folder, "--out", tmp_path / "a.png", *flags.split())
    assert (status, words in errors, list(tmp_path.iterdir())) == (2, True, [])


def test_a_plan_that_breaks_a_rule_is_drawn_and_said_to(cli, tmp_path):
    harness.save(plan([0, 1, 2, 0], (0, 0, 3, 1)), tmp_path / "plan.json")
    for name in ("a.svg", "a.html"):
        status, _, errors = cli("plot", "gen-5-1", tmp_path / "plan.json", "--out", tmp_path / name)
        assert (status, "customer 4 is not served" in errors) == (0, True)
    assert "infeasible" in (tmp_path / "a.svg").read_text()
    assert "This plan breaks a rule" in (tmp_path / "a.html").read_text()
    assert "cannot be drawn" in cli("plot", "gen-2-1", tmp_path / "plan.json", "--out", tmp_path / "b.svg")[2]


def test_without_coordinates_there_is_a_timeline_and_a_sentence(cli, tmp_path):
    (tmp_path / "roads.json").write_text(json.dumps({"truck_time": [[0, 2], [3, 0]]}))
    harness.save(plan([0, 1, 0]), tmp_path / "plan.json")
    for name in ("a.svg", "a.html"):
        cli("plot", tmp_path / "roads.json", tmp_path / "plan.json", "--out", tmp_path / name)
        assert "no coordinates, so there is no map" in (tmp_path / name).read_text()


@pytest.mark.slow
def test_a_variant_is_drawn_under_its_own_rules_also_after_a_merge(tmp_path):
    for seed in "12":
        settings = {"vary": {"drone_speed": "1,3", "drones": "1,2"}, "seeds": f"{seed}-{seed}", "iterations": 1}
        harness.run(
            NEAREST, "gen", only="gen-7-1,gen-7-2", problem="fstsp", plots=False, out=tmp_path / seed, **settings
        )
    harness.merge([tmp_path / "1", tmp_path / "2"], tmp_path / "both", plots=False)
    assert len((tmp_path / "both" / kept_instances.NAME).read_text().splitlines()) == 2
    panels = folder_plans.find(tmp_path / "both", Choice("gen-7-2", variant="drone_speed=3"), None).panels
    assert [(each.instance.rules.drone_speed, each.instance.rules.drones) for each in panels] == [(3, 1), (3, 2)]


def test_a_large_matrix_is_not_kept(folder, tmp_path, monkeypatch):
    cases = manifest.read(folder).cases
    monkeypatch.setattr(kept_instances, "MOST_BYTES", 50)
    roads = harness.Instance([harness.Node()] * 2, matrices={"truck_time": [[0, 1], [1, 0]]})
    kept_instances.write(tmp_path, cases, lambda _: roads)
    assert kept_instances.KeptInstances(tmp_path, is_complete=True).get(cases[-1]) is None


def test_a_folder_without_copies_reads_a_set_again_and_says_how_to_draw_the_rest(folder, cli, tmp_path):
    harness.run(NEAREST, "gen", only="gen-7-?", problem="fstsp", plots=False, out=tmp_path / "set")
    shutil.copytree(folder, tmp_path / "own")
    for name in ("set", "own"):
        (tmp_path / name / kept_instances.NAME).unlink()
    assert cli("plot", tmp_path / "set", "--only", "gen-7-9", "--out", tmp_path / "a.svg")[0] == 0
    errors = cli("plot", tmp_path / "own", "--only", "town-8", "--problem", "tspmd", "--out", tmp_path / "a.svg")[2]
    assert "harness plot INSTANCE PLAN --rule drones=5" in errors
