"""From generated instances to labels, and the published means that a learned solver is set against."""

import re
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from harness.formats.native import instance_arrays
from harness.model.fingerprints import rules_from_text
from harness.sets import distributions
from tests.support import ROOT, line

NEAREST = str(ROOT / "examples/nearest.py")


@pytest.fixture
def train(cli, tmp_path):
    flags = ["--nodes", 6, "--count", 5, "--problem", "tspmd", "--rule", "drones=2"]
    assert cli("generate", *flags, "--out", tmp_path / "train.npz")[0] == 0
    return tmp_path / "train.npz"


def drawn(*arguments):
    return np.array(list(distributions.coordinates(*arguments).pieces))


@given(st.sampled_from(list(distributions.DISTRIBUTIONS)), st.integers(1, 9), st.integers(1, 9), st.integers(0, 99))
def test_an_instance_is_the_same_whatever_the_count_and_no_other_is_like_it(distribution, nodes, count, seed):
    few, many = (drawn(distribution, nodes, each, seed) for each in (count, 10))
    assert np.array_equal(few, many[:count])
    others = [drawn(distribution, *each) for each in ((nodes, 10, seed + 1), (nodes + 1, 10, seed))]
    assert len({tuple(points[0]) for each in (many, *others) for points in each}) == 30


def test_a_seed_gives_the_same_points_in_every_release():
    assert drawn("uniform", 2, 1, 1).tolist() == [[[0.35582, 0.333143], [17.862864, 99.210174]]]


@pytest.mark.parametrize(
    ("distribution", "folder"),
    [("uniform", "uniform"), ("single-center", "singlecenter"), ("double-center", "doublecenter")],
)
def test_the_distributions_are_those_of_agatzs_files(data, distribution, folder):
    theirs = np.concatenate([harness.load(path).points[1:] for path in (data / "agatz" / folder).glob("*-n250.txt")])
    ours = drawn(distribution, 250, 20, 1)[:, 1:].reshape(-1, 2)
    quantiles = [0.05, 0.2, 0.35, 0.65, 0.8, 0.95]
    assert np.quantile(ours, quantiles, axis=0) == pytest.approx(np.quantile(theirs, quantiles, axis=0), abs=8)


def test_the_file_is_read_with_its_rules(train):
    instance = harness.load(f"{train}::train-5")
    assert np.array_equal(instance.points, np.load(train)["coordinates"][4])
    assert (instance.rules.drones, instance.rules.drone_speed) == (2, 2)
    with pytest.raises(
        harness.InputError, match=r"holds 5 instances of 6 nodes; name one, as in .*train\.npz::train-1"
    ):
        harness.load(train)


class _Explosive:
    def __reduce__(self):
        return open, ("unpickled", "w")


def _with(**changes):
    return lambda path: np.savez(path, **dict(np.load(path)) | changes)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:300]), "not a whole .npz file"),
        (lambda path: path.write_text("1 2 3"), "not a whole .npz file"),
        (lambda path: np.savez(path, locs=np.zeros((3, 5, 2)), loads=np.ones(3)), "not written by `harness generate`"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "not written by `harness generate`"),
        (_with(rules=np.array([_Explosive()], object)), "pickled objects, which are never read"),
        (_with(format=np.array(2)), "its format is 2"),
        (_with(kind=np.array("labels")), "holds labels, and not instances"),
        (_with(coordinates=np.zeros((3, 5))), r"of the shape \(3, 5\)"),
        (_with(coordinates=np.full((1, 5, 2), np.nan)), "instance 1: x of node 0 is nan"),
        (_with(rules=np.array("drnes=2")), "unknown rule 'drnes'"),
    ],
)
def test_a_damaged_or_foreign_file_gets_a_clear_error(train, spoil, message, monkeypatch):
    monkeypatch.chdir(train.parent)
    spoil(train)
    with pytest.raises(harness.InputError, match=f"train.npz.*{message}"):
        harness.load(f"{train}::train-1")
    assert not (train.parent / "unpickled").exists()


@settings(max_examples=300)
@given(st.floats(0, 1, exclude_max=True), st.integers(1, 255))
def test_no_changed_byte_gives_other_numbers_or_another_kind_of_error(tmp_path_factory, place, flip):
    path = tmp_path_factory.getbasetemp() / "flipped.npz"
    points = drawn("uniform", 3, 1, 1)
    with path.open("wb") as file:
        instance_arrays.write(file, points, distributions.RULES, "")
    content = bytearray(path.read_bytes())
    content[int(place * len(content))] ^= flip
    path.write_bytes(content)
    try:
        instance = harness.load(path)
    except harness.InputError:
        return
    assert np.array_equal(instance.points, points[0]) and instance.rules == distributions.RULES


def plan_of(labels, row):
    """The manual's own lines."""
    [code] = re.findall(
        r"(?s)```python\n(import numpy as np\n\nfrom harness.*?)```", (ROOT / "docs/learning.md").read_text()
    )
    names = {}
    exec(code.partition("\n\nlabels =")[0], names)
    return names["plan_of"](labels, row)


@pytest.mark.slow
def test_every_label_is_proved_and_scores_its_objective_again(train, cli, tmp_path):
    harness.run(f"exact,{NEAREST}", instances=train, time_limit=60, plots=False, out=tmp_path / "run")
    assert "5 labels, of which 5 are proved" in cli("export", tmp_path / "run", "--out", tmp_path / "labels.npz")[1]
    labels = np.load(tmp_path / "labels.npz", allow_pickle=False)
    assert np.array_equal(labels["coordinates"], np.load(train)["coordinates"])
    for row, points in enumerate(labels["coordinates"]):
        instance = harness.Instance([harness.Node(*each) for each in points], rules_from_text(labels["rules"][row]))
        assert harness.evaluate(instance, plan_of(labels, row)).objective == pytest.approx(labels["objective"][row])


def test_plans_of_every_shape_are_padded_and_an_outsiders_word_proves_nothing(cli, tmp_path):
    Sortie, Route = harness.Sortie, harness.Route
    tasks = (("launch 0",), ("serve", "recover 0"), ())
    plans = {
        "a": harness.Plan(
            (Route((0, 1, 0), (Sortie(0, 0, (2, 3), 1),), tasks), Route((0, 4, 0))), (harness.Trip(0, (5,)),)
        ),
        "b": harness.Plan((Route((0, 2, 1, 0)),)),
    }
    rules = {"trucks": 2, "drone_stops": 2, "driver": "free", "depot_drones": 1}
    for name, instance in {"a": line(1, 2, 3, 4, 5, **rules), "b": line(1, harness.Node(2, 0, demand=1))}.items():
        harness.save(instance, tmp_path / f"towns/{name}.json")
        harness.save(plans[name], tmp_path / f"plans/{name}.json")
    (tmp_path / "bks.csv").write_text("instance,objective,kind\nb,4,optimum\n")
    given = {"plans": {"Theirs": tmp_path / "plans"}, "references": tmp_path / "bks.csv"}
    harness.run(instances=tmp_path / "towns", plots=False, out=tmp_path / "run", **given)
    assert (
        "1 cases have data beyond their coordinates" in cli("export", tmp_path / "run", "--out", tmp_path / "l.npz")[2]
    )
    labels = np.load(tmp_path / "l.npz")
    assert plan_of(labels, 1) == plans["b"]
    assert plan_of(labels, 0).routes[0].sorties == plans["a"].routes[0].sorties
    assert labels["tasks"][0, 0].tolist() == [[0, 1, 0], [1, 0, -1], [1, 2, 0]]
    assert (labels["trips"].tolist(), labels["nodes"].tolist()) == ([[[0, 5]], [[-1, -1]]], [6, 3])
    assert (labels["proved"].tolist(), labels["plain"].tolist()) == ([False, False], [True, False])


def test_exact_names_the_rules_that_it_would_accept(execute):
    outcome = execute("exact", harness.load("gen-7-1", "tspd", {"drones": 2}), iterations=1)
    assert "it would accept --rule revisits=false --rule loops=false" in outcome.message
    assert "would accept" not in execute("exact", harness.load("deliveries"), iterations=1).message


@pytest.mark.slow
def test_published_means_stand_beside_a_whole_family_under_their_own_rules(data, cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from harness.model import Plan, Route\nsupports = ['loops', 'revisits', 'depot_sorties']\nbatch_size = 100\n"
        "def solve_batch(instances, run):\n    return [Plan((Route((0, *each.customers, 0)),)) for each in instances]\n"
    )

    def printed(out, only, *rules):
        flags = [
            "--solvers",
            tmp_path / "mine.py",
            "--set",
            "bogyrbayeva",
            "--data",
            data,
            "--only",
            only,
            "--no-plots",
        ]
        return cli("run", *flags, *(f"--rule={rule}=false" for rule in rules), "--out", tmp_path / out)[1]

    assert re.search(r"ICP +Lee, Kim, Park and Kwon 2025 +394.45", printed("a", "Random-n50-*", "loops", "revisits"))
    assert "ICP" not in printed("b", "Random-n50-?", "loops", "revisits")
    assert "are not shown, as they have other rules: loops=default, not true" in printed("c", "Random-n50-*")


@pytest.mark.slow
def test_the_example_learns_a_policy_that_works_on_a_size_it_never_saw(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples/learning/learn.py", tmp_path, "200", "20"], check=True)
    rows = pd.read_csv(tmp_path / "test/results.csv")
    policy = rows[rows["solver"] == "Policy"]
    assert (len(policy), set(rows["reference_kind"]), set(rows["customers"])) == (20, {"optimum"}, {19})
    assert policy["amortised"].all() and 0 < policy["gap_pct"].mean() < 25
