"""`--with` and `harness merge` take runs from other folders, and refuse those that do not belong together."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import harness
from harness.formats.text.private import hashed_host
from tests.support import PUPPET, ROOT, journal_of

NEAREST = f"{ROOT}/examples/nearest.py:label=Near"
MINE = "mine.py:label=Mine"
FROZEN = ROOT / "tests/frozen"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(PUPPET, "mine.py")


def run(solvers, out, **more):
    settings = {"instances": ["gen-5-1", "gen-6-1"], "problem": "fstsp", "iterations": 1, "plots": False, "out": out}
    return harness.run(solvers, **settings | more)


def edit_journal(folder, **changes):
    lines = [json.dumps(line | changes) + "\n" for line in journal_of(Path(folder))]
    Path(folder, "journal.jsonl").write_text("".join(lines))


def change_the_code():
    Path("mine.py").write_text(Path("mine.py").read_text() + "# changed\n")


def contents(folder):
    return {each: each.read_bytes() for each in Path(folder).rglob("*") if each.is_file()}


@pytest.mark.slow
def test_a_rivals_runs_on_the_same_cases_and_seeds_are_taken_and_not_made_again():
    earlier = run(NEAREST, "rivals", seeds=3, instances=["gen-5-1", "gen-7-1"])
    before = contents("rivals")
    for _ in range(2):
        rows = run(MINE, "new", seeds="2-4", with_="rivals")
    taken = rows[rows["solver"] == "Near"]
    assert taken[["instance", "seed"]].to_numpy().tolist() == [["gen-5-1", 2], ["gen-5-1", 3]]
    assert taken["runtime_s"].tolist() == earlier["runtime_s"].tolist()[1:3]
    assert len(journal_of(Path("new"))) == 8 and contents("rivals") == before
    shutil.rmtree("rivals")
    loaded = harness.load_run("new")
    assert "Near: rivals has only 2 of these 6 runs" in loaded.warnings
    assert "partial" not in loaded.verdicts[0] and "machine" not in loaded.verdicts[0]


def test_a_rival_from_another_machine_is_named_in_the_verdict():
    run(NEAREST, "rivals")
    elsewhere = hashed_host("elsewhere")
    edit_journal("rivals", host=elsewhere, cpu="Z80")
    run(MINE, "new", with_="rivals")
    loaded = harness.load_run("new")
    assert f"Near on {elsewhere} (Z80)" in loaded.verdicts[0]
    assert f"Near on {elsewhere} (Z80)" in loaded.statistics["caveats"][0]
    assert any(f"made on another machine: {elsewhere} (Z80)" in each for each in loaded.warnings)


@pytest.mark.slow
def test_the_same_solver_is_shared_and_a_changed_one_is_named_apart():
    earlier = run(MINE, "monday")
    rows = run(MINE, "again", seeds=2, with_="monday")
    assert rows.loc[rows["seed"] == 1, "runtime_s"].tolist() == earlier["runtime_s"].tolist()
    change_the_code()
    for folder in ("tuesday", "tuesday", "again"):
        rows = run(MINE, folder, with_="monday")
        assert rows["solver"].value_counts().to_dict() == {"Mine": 2, "Mine@monday": 2}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"iterations": 2}, "--iterations 1, not 2"),
        ({"rules": {"drones": 2}}, "drones=default, not 2"),
        ({"instances": "gen-9-1"}, "none of these instances"),
        ({"seeds": "5-6"}, "its seeds are 1"),
    ],
)
def test_a_rival_with_nothing_in_common_is_refused(more, words):
    run(NEAREST, "rivals")
    with pytest.raises(harness.InputError, match=words):
        run(MINE, "new", with_="rivals", **more)
    assert not Path("new").exists()


def test_a_rivals_plans_are_refereed_again():
    run(NEAREST, "rivals")
    edit_journal("rivals", objective=1.0)
    with pytest.raises(harness.InputError, match="has the objective 1, but the referee gives it"):
        run(MINE, "new", with_="rivals")


@pytest.mark.slow
def test_a_rival_serves_the_variant_that_has_its_rules():
    run(NEAREST, "rivals", rules={"drones": 2})
    rows = run(MINE, "new", vary={"drones": [1, 2]}, with_="rivals")
    assert set(rows.loc[rows["solver"] == "Near", "variant"]) == {"drones=2"}


@pytest.mark.slow
def test_merged_folders_equal_one_campaign_and_can_be_resumed_and_gated(cli):
    both = f"{MINE},{NEAREST},mine.py:does=give-up,label=Fails"
    whole = run(both, "whole", seeds=3)
    run(both, "a", seeds=2)
    run(both, "b", seeds="2-3")
    before = contents("a") | contents("b")
    assert cli("merge", "a", "b", "--out", "c")[0] == 0
    merged = pd.read_csv("c/results.csv")
    for column in ("instance", "solver", "seed", "status"):
        assert merged[column].tolist() == whole[column].tolist()
    assert contents("a") | contents("b") == before
    assert all(Path("c", log).is_file() for log in merged["log"].dropna()) and merged["log"].count() == 6
    assert cli("check", "c", "--baseline", "whole")[0] == 0
    run(both, "c", seeds=4)
    assert len(journal_of(Path("c"))) == 24


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"iterations": 2}, "--iterations 1, not 2"),
        ({"rules": {"drones": 2}}, "other rules"),
        ({"vary": {"drones": [1, 2]}}, "--vary of no rule"),
        ({"solvers": "mine.py:order=sweep,label=Mine"}, "the label Mine for"),
    ],
)
def test_folders_that_do_not_belong_together_are_refused(more, words):
    run(MINE, "a")
    run(**{"solvers": MINE, "out": "b", "seeds": "2-2"} | more)
    with pytest.raises(harness.InputError, match=f"a and b cannot be merged: the first has {words}"):
        harness.merge(["a", "b"], "c")
    assert sorted(each.name for each in Path().iterdir()) == ["a", "b", "mine.py"]


@pytest.mark.slow
def test_other_code_other_results_and_a_folder_in_use_are_refused():
    run(MINE, "a")
    run(MINE, "b")
    edit_journal("b", status="no_solution", objective=None, plan=None)
    with pytest.raises(harness.InputError, match=r"both have Mine on gen-.-1 \(fstsp\) with seed 1, and it gave"):
        harness.merge(["a", "b"], "c")
    change_the_code()
    run(MINE, "d", seeds="2-2")
    with pytest.raises(harness.InputError, match="other code for Mine"):
        harness.merge(["a", "d"], "c")
    with pytest.raises(harness.InputError, match="b is there already"):
        harness.merge(["a", "a"], "b")


@pytest.mark.slow
@pytest.mark.parametrize("order", ["ab", "ba"])
def test_an_error_gives_way_to_the_other_folders_result(order):
    run(MINE, "a")
    run(MINE, "b")
    edit_journal("b", status="error")
    rows = harness.merge(list(order), "c", plots=False)
    assert rows["status"].tolist() == ["feasible"] * 2


@pytest.mark.slow
def test_a_grid_that_is_divided_between_machines_with_other_speeds():
    timed = {"iterations": None, "time_limit": 0.05}
    run(NEAREST, "a", vary={"drone_speed": [1]}, **timed)
    run(NEAREST, "b", vary={"drone_speed": [2]}, time_factor=2, **timed)
    harness.merge(["a", "b"], "c", plots=False)
    loaded = harness.load_run("c")
    assert loaded.sensitivity["drone_speed"].tolist() == [1, 2]
    assert loaded.sensitivity["saving_over_truck_pct"].notna().all()
    assert "the runs from b were made with --time-factor 2" in loaded.warnings


@pytest.mark.slow
@pytest.mark.parametrize("sample", ["format-1", "format-2"])
def test_a_folder_of_an_earlier_release_is_merged_and_taken_as_a_rival(sample, cli):
    old = FROZEN / sample / "run"
    expected = pd.read_csv(FROZEN / sample / "results.csv")
    limits = json.loads((old / "manifest.json").read_text())["limits"]
    settings = {"instances": FROZEN / sample / "instance.json", "problem": None, "seeds": int(expected["seed"].max())}
    settings |= {"iterations": limits["iterations"], "time_limit": limits["time_limit"]}
    new = run("anneal:label=Mine", "new", **settings)
    for folders, out in (([old, "new"], "first"), (["new", old], "second")):
        assert len(harness.merge(folders, out, plots=False)) == len(expected) + len(new)
        assert cli("check", out, "--baseline", FROZEN / sample / "baseline.csv")[0] == 0
    for _ in range(2):
        rows = run("anneal:label=Mine", "with", with_=old, **settings)
        assert set(rows["solver"]) == {"Mine", *expected["solver"]}
