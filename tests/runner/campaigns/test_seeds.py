import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.run_folder import manifest
from harness.runner.settings import check


@pytest.mark.parametrize(
    ("typed", "seeds"),
    [
        (3, [1, 2, 3]),
        ("3", [1, 2, 3]),
        (2.0, [1, 2]),
        ("11-13", [11, 12, 13]),
        (" 0 - 1 ", [0, 1]),
        ("7-7", [7]),
        (range(4, 6), [4, 5]),
    ],
)
def test_seeds_are_a_count_or_a_span(typed, seeds):
    assert list(check({"seeds": typed}).seeds) == seeds


@pytest.mark.parametrize(
    "typed", [0, -1, 1.5, "20-11", "1,2", "a", "1-2000000", "2147483648-2147483648", range(1, 9, 2)]
)
def test_other_seeds_are_refused(typed):
    with pytest.raises(harness.InputError, match="seeds is"):
        check({"seeds": typed})


@given(st.lists(st.builds(lambda first, count: range(first, first + count), st.integers(0, 30), st.integers(1, 9))))
def test_spans_hold_each_seed_once(ranges):
    assert [seed for span in manifest.spans(ranges) for seed in span] == sorted(set().union(*ranges))


def run(solvers, seeds, folder):
    return harness.run(solvers, "gen", only="gen-7-1,gen-7-2", iterations=3, seeds=seeds, plots=False, out=folder)


@pytest.mark.slow
def test_a_resume_adds_the_seeds_that_are_missing(tmp_path):
    assert sorted(set(run("truck", "11-12", tmp_path)["seed"])) == [11, 12]
    run("truck", "12-13", tmp_path)
    rows = run("truck", 2, tmp_path)
    assert sorted(set(rows["seed"])) == [1, 2, 11, 12, 13]
    record = manifest.read(tmp_path)
    assert record.seeds_in_words() == "1-2, 11-13"
    assert record.size() == len(rows) == len((tmp_path / "journal.jsonl").read_text().splitlines())


@pytest.mark.slow
def test_solvers_that_share_no_seed_get_a_warning(tmp_path, cli):
    run("truck", 2, tmp_path)
    rows = run("alns", "3-4", tmp_path)
    status, printed, _ = cli("report", tmp_path)
    assert status == 0
    assert "different seeds (truck 1-2; alns 3-4)" in printed
    assert len(rows) == 16


def test_folders_that_share_no_seed_get_no_verdict(tmp_path, cli):
    run("truck", 1, tmp_path / "a")
    run("truck", "2-3", tmp_path / "b")
    printed = cli("compare", tmp_path / "a", tmp_path / "b")[1]
    assert "seeds: A has 1, B has 2-3" in printed
    assert "There is no verdict" in printed
