"""A solver that is a .toml file, and the forms of its input."""

import json

import numpy as np
import pytest
from hypothesis import given

import harness
from harness import InputError, Node
from harness.model import features
from harness.runner.loading import abilities, spellings
from harness.runner.loading.validation import validated
from harness.runner.programs.inputs import INPUTS
from tests import strategies
from tests.support import line

TOWN = line(1, 2, 3)


def toml(folder, text="", command=("sh", "mine.sh", "{instance}")):
    (folder / "mine.toml").write_text(f"command = {json.dumps(list(command))}\n{text}\n")
    return str(folder / "mine.toml")


def test_its_command_is_filled_in_and_run_in_its_folder_without_a_shell(tmp_path, monkeypatch):
    folder = tmp_path / "a folder"
    folder.mkdir()
    (folder / "mine.sh").write_text("""shift; printf '%s\\n' "$@" > told; echo 'truck: 0 1 2 3 0'""")
    (tmp_path / "w.bin").touch()
    monkeypatch.chdir(tmp_path)
    solver = toml(folder, command=["sh", "mine.sh", "{instance}", "-t={limit}", "{seed}", "$HOME; ${x} *"])
    assert harness.solve(TOWN, f"{solver}:weights=w.bin", time_limit=12.3456789, seed=4).objective == 6
    assert (folder / "told").read_text().splitlines() == [
        "-t=12.3456789",
        "4",
        "$HOME; ${x} *",
        f"--weights={tmp_path}/w.bin",
    ]


def test_a_typed_label_or_option_overrules_the_file(tmp_path):
    solver = toml(tmp_path, 'label = "Theirs"\nsupports = []')
    first, second = spellings.parse([solver, f"{solver}:label=Mine:supports=windows"])
    assert (first.label, first.build().supports, second.label, second.build().supports) == (
        "Theirs",
        [],
        "Mine",
        ["windows"],
    )


def test_to_serve_it_leaves_out_the_arguments_of_one_run(tmp_path):
    [spec] = spellings.parse([toml(tmp_path, command=["sh", "mine.sh", "{instance}", "-t={limit}", "-v"])])
    assert spec.command.for_serving() == ["sh", "mine.sh", "-v", "--serve"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('command = "sh mine.sh {instance}"', "line 1: command is one text"),
        ("command = []", "command is"),
        ('label = "x"', "command is missing"),
        ('command = ["sh", "{instanse}"]', "did you mean 'instance'"),
        ('command = ["sh", "mine.sh"]', "has no {instance}"),
        ('command = ["no-such-program", "{instance}"]', "no program no-such-program on the PATH"),
        ('command = ["./mine.toml", "{instance}"]', "not executable"),
        ('command = ["sh", "{instance}"]\nserves = true', "line 2: unknown key 'serves'; did you mean 'serve'"),
        ('command = ["sh", "{instance}"]\ninput = "csv"', "line 2: input is 'csv'"),
        ('command = ["sh", "{instance}"]\nsupports = ["loop"]', "did you mean 'loops'"),
    ],
)
def test_a_faulty_file_is_refused_before_anything_runs(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        validated([str(tmp_path / "mine.toml")])


@pytest.mark.slow
@pytest.mark.parametrize("changed", ["mine.toml", "mine.sh", "lib/b c.jar", "Main$Inner.class", "notes.txt"])
def test_the_files_that_it_names_are_part_of_its_identity(cli, tmp_path, changed):
    (tmp_path / "lib").mkdir()
    for name in ("lib/a.jar", "lib/b c.jar", "Main$Inner.class", "notes.txt"):
        (tmp_path / name).write_text("1")
    (tmp_path / "mine.sh").write_text("echo 'truck: 0 1 2 3 4 5 6 0'\n")
    solver = toml(tmp_path, command=["sh", "mine.sh", "--path=.:lib/a.jar:lib/b c.jar", "{instance}"])
    command = [
        "run",
        "--solvers",
        solver,
        "--instances",
        "gen-7-1",
        "--iterations",
        1,
        "--no-plots",
        "--out",
        tmp_path / "run",
    ]
    assert cli(*command)[0] == 0
    with (tmp_path / changed).open("a") as file:
        file.write("# changed\n")
    assert ("will be made again" in cli(*command)[2]) == (changed != "notes.txt")


def test_matrices_are_plain_numbers():
    instance = line(Node(4, 0, drone=False), 2, drone_speed=2, endurance=9, launch_time=1, hover="free", loops=True)
    rows = [[float(word) for word in text.split()] for text in INPUTS["matrices"].text(instance).splitlines()]
    times = [[0, 4, 2], [4, 0, 2], [2, 2, 0], [0, 2, 1], [2, 0, 1], [1, 1, 0]]
    assert rows == [[3], *times, [0, 0, 1], [1, 1, 0, 9, 1], [0, 0, 1, 0, 0]]


@given(strategies.instances(allowed=()))
def test_agatzs_file_is_read_back_as_the_same_instance_or_is_declined(tmp_path_factory, instance):
    plain = dict.fromkeys(("launch_time", "recovery_time", "truck_service", "drone_service"), 0)
    instance = instance.with_rules(**plain, objective="makespan", loops=True, revisits=True, depot_sorties=True)
    if INPUTS["agatz"].lack(instance, ()):
        return
    path = tmp_path_factory.mktemp("agatz") / "instance.txt"
    path.write_text(INPUTS["agatz"].text(instance))
    again = harness.load(path)
    np.testing.assert_allclose([again.truck_time, again.drone_time], [instance.truck_time, instance.drone_time])
    assert [again.eligible(each) for each in again.customers] == [instance.eligible(each) for each in again.customers]
    assert again.rules.endurance == instance.rules.endurance
    assert features(again) - {"truck_only"} == features(instance) - {"truck_only", "drone_payload"}


@pytest.mark.parametrize(
    ("text", "rules", "reason"),
    [
        ('input = "matrices"', {"drones": 2, "endurance": 3, "drone_stops": 2}, None),
        ('input = "matrices"', {"trucks": 2, "truck_service": 1}, "input=matrices cannot state trucks, truck_service"),
        ('input = "agatz"', {"drones": 2}, "cannot state several drones"),
        ('input = "agatz"', {"decimals": 1}, "it would accept --rule decimals=none"),
        ('input = "agatz"', {"truck_metric": "manhattan"}, "not the straight lines"),
        ('input = "agatz"', {"endurance": 5}, "it would accept --rule hover=free"),
        ('input = "agatz"', {}, "cannot state that loops, revisits, depot_sorties are forbidden"),
        ('input = "agatz"', {"loops": True, "revisits": True, "depot_sorties": True}, None),
        ('input = "agatz"\nsupports = []', {}, None),
    ],
)
def test_an_input_is_declined_where_it_cannot_state_the_instance(tmp_path, text, rules, reason):
    solver = spellings.parse([toml(tmp_path, text)])[0].build()
    found = abilities.refusal(solver, line(Node(1, 1), Node(2, 5), **rules))
    assert found is None if reason is None else reason in found
