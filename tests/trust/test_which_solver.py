"""Which solver ran, and on what."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import harness
from harness.runner.loading import options
from tests.support import journal_of

pytestmark = pytest.mark.slow

ONE = "--instances gen-10-1 --problem fstsp"
SHIFTED = """
import glob, os, subprocess
from pathlib import Path
from harness import Plan, Route
{top}
def solve(instance, run{options}):
    shift = int({read})
    order = instance.customers[shift:] + instance.customers[:shift]
    run.submit(Plan((Route((0, *order, 0)),)))
"""
READERS = {  # capitals hide a path from the search of the code, so that only the reading itself can show it
    "a fixed path": ("", "", "open('MODELS/a.pt'.lower()).read()"),
    "a path beside it, at import": (
        "SHIFT = (Path(__file__).parent / 'MODELS'.lower() / 'a.pt').read_text()",
        "",
        "SHIFT",
    ),
    "an option's default": ("", ", model='models/a.pt'", "open(model).read()"),
    "a folder of checkpoints": ("", "", "open(max(glob.glob('MODELS/*.pt'.lower()))).read()"),
    "compiled code": (
        "import ctypes; C = ctypes.CDLL(None); B = ctypes.create_string_buffer(9)",
        "",
        "C.read(C.open('models/a.pt'.encode(), 0), B, 8) and B.value",
    ),
    "another program": ("", "", "subprocess.check_output(['cat', 'MODELS/a.pt'.lower()])"),
}


def save(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    Path(name).chmod(0o755)


def python(script):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return subprocess.run([sys.executable, script], capture_output=True, text=True, check=True, env=environment).stdout


@pytest.mark.parametrize("how", READERS)
def test_a_resume_after_a_model_has_changed_makes_the_runs_again(run, rows, how):
    top, own_options, read = READERS[how]
    save("mine.py", SHIFTED.format(top=top, options=own_options, read=read))
    save("models/a.pt", "0")
    os.utime("models/a.pt", (1, 1))
    run(f"--solvers mine.py {ONE}")
    assert "done already" in run(f"--solvers mine.py {ONE}")[1] and rows()["objective"].tolist() == [255.4]
    save("models/b.pt" if "checkpoints" in how else "models/a.pt", "3")
    assert "has changed, which it reads" in run(f"--solvers mine.py {ONE}")[2]
    assert rows()["objective"].tolist() == [288.1]


def test_a_rival_with_another_model_is_another_solver(run, rows, cli):
    save("mine.py", SHIFTED.format(top="", options="", read=READERS["a fixed path"][2]))
    save("models/a.pt", "0")
    run(f"--solvers mine.py {ONE}", out="old")
    save("models/a.pt", "3")
    run(f"--solvers mine.py {ONE} --with old")
    assert rows().set_index("solver")["objective"].to_dict() == {"mine.py": 288.1, "mine.py@old": 255.4}
    run(f"--solvers mine.py {ONE} --seeds 2-2", out="new")
    assert "models/a.pt has changed" in cli("merge", "old", "new", "--out", "both")[2]


def test_what_a_solver_has_written_itself_is_no_part_of_it(run):
    read = "open('calls.txt', 'a').write('x') and len(open('calls.txt').read()) * 0"
    save("mine.py", SHIFTED.format(top="", options="", read=read))
    assert run(f"--solvers mine.py {ONE} --seeds 3")[0] == 0
    _, printed, errors = run(f"--solvers mine.py {ONE} --seeds 3")
    assert "done already" in printed and errors == ""


def test_a_model_that_changes_during_a_campaign_stops_it(run, monkeypatch, rows):
    from harness.cli.progress import Bar

    save("mine.py", SHIFTED.format(top="", options="", read="open('models/a.pt').read()"))
    save("models/a.pt", "0")
    with monkeypatch.context() as patch:
        patch.setattr(Bar, "finished_runs", lambda *_: save("models/a.pt", "3"))
        status, _, errors = run(f"--solvers mine.py {ONE} --seeds 3 --jobs 1")
    assert status == 2 and "two versions of models/a.pt" in errors
    run(f"--solvers mine.py {ONE} --seeds 3")
    assert rows()["objective"].tolist() == [288.1] * 3


def test_a_program_behind_a_script_is_part_of_it_and_a_resume_says_what_it_cannot_see(run, rows):
    plan = """#!/bin/sh\necho '{"routes": [{"stops": [0, %s, 0]}]}'\n"""
    save("bin/search", plan % "1,2,3,4,5,6,7,8,9")
    save("run.sh", '#!/bin/sh\nexec "$(dirname "$0")/bin/search" "$@"\n')
    run(f"--solvers ./run.sh {ONE}")
    _, printed, errors = run(f"--solvers ./run.sh {ONE}")
    assert "done already" in printed and "could not see all that it reads" in errors
    save("bin/search", plan % "4,5,6,7,8,9,1,2,3")
    run(f"--solvers ./run.sh {ONE}")
    assert rows()["objective"].tolist() == [288.1]


def test_a_variable_that_the_caller_sets_in_a_module_reaches_the_solver():
    assert python("module_global.py").split() == ["0", "255.4", "debug:", "255.4", "3", "288.1", "debug:", "288.1"]


def test_such_a_variable_is_part_of_the_solver_wherever_it_is():
    save("knobs.py", "class Knobs:\n    shift = 0\nEXTRA = {'shift': 0}\n")
    save("mine.py", SHIFTED.format(top="import knobs", options="", read="knobs.Knobs.shift + knobs.EXTRA['shift']"))
    script = """
import harness, knobs, mine
def objective():
    return harness.run(mine.solve, instances="gen-10-1", iterations=1, plots=False, out="r")["objective"][0]
print(objective())
knobs.Knobs.shift = 3
print(objective())
knobs.EXTRA["shift"] = -3
print(objective())
"""
    save("script.py", script)
    assert python("script.py").split() == ["255.4", "288.1", "255.4"]


GENERATORS = {
    "NumPy's": "np.random.default_rng()",
    "a seeded one": "np.random.default_rng(42)",
    "RandomState": "np.random.RandomState()",
    "Python's": "type('', (__import__('random').Random,), {'permutation': lambda s, x: np.array(s.sample(x, 9))})()",
}


@pytest.mark.parametrize("kind", GENERATORS)
def test_a_generator_that_is_made_at_import_follows_the_seed(run, rows, kind):
    save("rng.py", Path("rng.py").read_text().replace("np.random.default_rng()", GENERATORS[kind]))
    for out in ("r", "again"):
        run(f"--solvers rng.py {ONE} --seeds 3 --iterations 1", out)
    assert rows()["objective"].nunique() == 3 and rows()["objective"].equals(rows("again")["objective"])


def test_debugging_leaves_the_callers_generators_alone():
    assert len(set(python("debug/seeds.py").splitlines())) == 3


def test_an_edited_helper_module_is_run_as_it_is_now():
    lines = python("debug/stale.py").splitlines()
    assert [line.split()[-1] for line in lines] == ["1.0}", "2.0}", "3.0}", "4.0}"] * 2


@pytest.mark.parametrize("solver", ["option.py:zigzag=False", "pool.py", "gives_back.py"])
def test_solvers_as_people_write_them(cli, solver):
    assert "makespan 191.937421," in cli("solve", "plain.csv", "--solver", solver, "--time-limit", 60)[1]


def test_options_get_their_types(cli):
    assert "sizes=(3,) k=None" in cli("solve", "plain.csv", "--solver", "opt.py:sizes=3:k=none")[1]
    assert "sizes=(3, 4) k=5" in cli("solve", "plain.csv", "--solver", "opt.py:sizes=(3,4),k=5")[1]


@pytest.mark.parametrize(
    ("hint", "default", "text", "expected"),
    [
        (None, None, "false", False),
        (None, None, "0.5", 0.5),
        (None, None, "model.pt", "model.pt"),
        (None, (1, 2), "3+4", (3, 4)),
        (None, "a", "12", "12"),
        (list[float], [], "1e+3+2", [1000.0, 2.0]),
        (list[str], [], "a+1", ["a", "1"]),
        (str | None, "a", "None", None),
        (int | str, "auto", "3", 3),
        (Path, None, "a/b", Path("a/b")),
        (float, 1.0, "inf", float("inf")),
    ],
)
def test_an_option_takes_the_type_of_its_annotation_or_its_default(hint, default, text, expected):
    def factory(option=default): ...

    factory.__annotations__ = {"option": hint} if hint else {}
    found = options.typed_options(factory, [("option", text)])["option"]
    assert (found, type(found)) == (expected, type(expected))


def test_an_order_in_place_of_a_plan_is_explained(cli):
    status, printed, _ = cli("solve", "plain.csv", "--solver", "order.py")
    assert status == 1 and "submit takes a Plan" in printed and "toolkit.split" in printed


@pytest.mark.parametrize("solvers", ['"truck,mine.py"', '["truck", "mine.py"]'])
def test_an_experiment_file_gives_the_same_labels_from_any_folder(run, rows, monkeypatch, solvers):
    save("paper/e.toml", Path("paper/e.toml").read_text().replace('"truck,mine.py"', solvers))
    assert run("--config paper/e.toml")[0] == 0
    monkeypatch.chdir("paper")
    assert "done already" in run("--config e.toml", out="../r")[1]
    assert rows("../r")["solver"].tolist() == ["mine.py", "truck"]


def test_an_options_file_is_found_beside_the_experiment_file(run, rows):
    save("paper/mine.py", SHIFTED.format(top="", options=", model=''", read="open(model).read()"))
    save("paper/a.pt", "3")
    save("paper/e.toml", Path("paper/e.toml").read_text().replace("truck,mine.py", "mine.py:model=a.pt"))
    run("--config paper/e.toml")
    assert rows()[["solver", "objective"]].to_numpy().tolist() == [["mine.py:model=a.pt", 288.1]]


def test_without_a_network_no_other_set_runs_unless_that_is_asked_for(run, rows, monkeypatch, tmp_path):
    monkeypatch.delenv("HARNESS_DATA", raising=False)
    monkeypatch.setattr("harness.cache.roots", lambda _=None: (tmp_path / "cache", tmp_path / "other"))
    status, _, errors = run("--solvers one.py --set poi --per-size 1")
    assert status == 2 and "--set gen" in errors and "--data" in errors and not Path("r").exists()
    assert run("--solvers one.py --set poi --per-size 1 --no-require-data")[0] == 0
    assert set(rows()["set"]) == {"gen"}


def test_an_edited_copy_of_a_sets_file_is_refused(data, run):
    text = (data / "poi/poi-10-1.txt").read_text()
    Path("mine/poi").mkdir(parents=True)
    Path("mine/poi/poi-10-1.txt").write_bytes(text.replace("\n", "\r\n").encode())
    assert run("--solvers one.py --set poi --only poi-10-1 --data mine")[0] == 0
    Path("mine/poi/poi-10-1.txt").write_text(text.replace("3", "4", 1))
    status, _, errors = run("--solvers one.py --set poi --only poi-10-1 --data mine", out="edited")
    assert status == 2 and "mine/poi/poi-10-1.txt" in errors and "checksum" in errors


def test_generated_sets_have_fresh_seeds_which_repeat_them(cli):
    seeds = [cli("generate", "--nodes", 5, "--count", 9, "--out", name)[1].split()[-1] for name in ("a.npz", "b.npz")]
    cli("generate", "--nodes", 5, "--count", 9, "--seed", seeds[0], "--out", "again.npz")
    a, b, again = (np.load(f"{name}.npz") for name in ("a", "b", "again"))
    assert not np.isin(a["coordinates"], b["coordinates"]).any() and seeds[0] in str(a["origin"])
    np.testing.assert_array_equal(a["coordinates"], again["coordinates"])


def test_a_start_is_no_plan_of_outdated_code(run, rows):
    save("mine.py", SHIFTED.format(top="", options="", read="0"))
    run(f"--solvers mine.py {ONE}", out="earlier")
    save("mine.py", SHIFTED.format(top="", options="", read="3"))
    run(f"--solvers mine.py {ONE}", out="earlier")
    save("echo.py", "def solve(instance, run):\n    return run.start\n")
    run(f"--solvers echo.py {ONE} --start earlier")
    assert rows()["objective"].tolist() == [288.1]


def test_python_warns_of_what_the_terminal_would():
    with pytest.warns(UserWarning, match="order.py: 1 run error"):
        harness.run("order.py", instances="gen-10-1", plots=False, out="r")
    with pytest.warns(UserWarning, match="order.py: 1 run error"):
        harness.load_run("r")
    with pytest.warns(UserWarning, match="is error"):
        harness.solve("gen-10-1", "order.py")
    with pytest.warns(UserWarning, match="drone_payload has no effect"):
        harness.load("plain.csv", rules={"drone_payload": 2})


@pytest.mark.parametrize(
    "study", ["plain.csv --vary drone_cost=1,2", "roads.json --vary truck_metric=euclidean,manhattan"]
)
def test_a_study_of_a_rule_that_changes_nothing_is_refused(run, study):
    status, _, errors = run(f"--solvers one.py --instances {study}")
    assert status == 2 and "can change no case" in errors


def test_two_problems_with_the_same_rules_are_run_once(run, rows):
    run("--solvers one.py --set gen --only gen-10-1 --rule drones=3")
    assert rows()["problem"].tolist() == ["tspmd"] and len(journal_of(Path("r"))) == 1


def test_a_run_with_other_versions_of_a_library_is_recorded_and_named_in_the_verdict(run, rows, monkeypatch):
    from harness.runner.system import machine

    run(f"--solvers one.py,one.py:k=1 {ONE}")
    elsewhere = {**machine.versions(), "numpy": "1.0"}
    monkeypatch.setattr(machine, "versions", lambda: elsewhere)
    printed = run(f"--solvers one.py,one.py:k=1 {ONE} --seeds 2")[1]
    assert rows()["other_versions"].fillna("").tolist() == ["", "numpy 1.0"] * 2
    assert "But some runs of one.py were made with numpy 1.0" in printed
