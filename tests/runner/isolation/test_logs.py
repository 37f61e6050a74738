"""A run that fails leaves what is needed to see why."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.runner.isolation import transcript
from harness.runner.system import processes
from tests.support import PUPPET, journal_of

DEEP = """
def inner():
    return 1 / 0

def solve(instance, run):
    print("first words")
    for number in range(100_000):
        print("line", number)
    inner()
"""


def run(solver, folder):
    [row] = harness.run(
        str(solver), instances="gen-6-1", problem="fstsp", iterations=1, plots=False, out=folder
    ).itertuples()
    return row


def test_a_crash_leaves_its_capped_output_and_its_whole_traceback(tmp_path):
    (tmp_path / "deep.py").write_text(DEEP)
    row = run(tmp_path / "deep.py", tmp_path / "run")
    log = (tmp_path / "run" / row.log).read_text()
    for words in ("first words", "line 99999", "bytes are left out", "in solve", "return 1 / 0", "ZeroDivisionError"):
        assert words in log
    assert len(log) < 70_000
    assert "child.py" not in log
    assert "log" not in journal_of(tmp_path / "run")[0]


def test_the_refused_plan_can_be_verified(tmp_path, cli):
    row = run(f"{PUPPET}:does=skip-a-customer", tmp_path)
    [refused] = tmp_path.glob("logs/*/*.refused.json")
    assert refused.name in (tmp_path / row.log).read_text()
    status, printed, _ = cli("verify", "gen-6-1", refused)
    assert (status, "infeasible" in printed) == (1, True)
    assert row.log in cli("report", tmp_path, "--no-plots")[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("does", "words"),
    [
        ("segfault", ["SIGSEGV", "last words", "in segfault"]),
        ("fail-warm-up", ["in warm_up", "no such library"]),
        ("give-up", ["no_solution"]),
    ],
)
def test_each_kind_of_failure_has_a_log(does, words, tmp_path):
    log = (tmp_path / run(f"{PUPPET}:does={does}", tmp_path).log).read_text()
    assert [each for each in words if each not in log] == []


def test_a_programs_two_outputs_and_its_signal_are_in_the_log(tmp_path):
    program = tmp_path / "program"
    program.write_text("#!/bin/sh\necho to the output\necho to the errors >&2\nkill -ABRT $$\n")
    program.chmod(0o755)
    row = run(program, tmp_path / "run")
    log = (tmp_path / "run" / row.log).read_text()
    assert "it died of SIGABRT" in row.message
    assert "to the output" in log and "to the errors" in log


@pytest.mark.slow
def test_a_run_that_succeeds_on_a_resume_has_no_log(tmp_path):
    solver = tmp_path / "mine.py"
    solver.write_text(DEEP)
    log = tmp_path / "run" / run(solver, tmp_path / "run").log
    assert log.is_file()
    solver.write_text(PUPPET.read_text())
    assert run(solver, tmp_path / "run").log == ""
    assert not log.exists()


def test_solve_gives_the_log(cli):
    assert "in throw" in harness.solve("gen-6-1", f"{PUPPET}:does=throw").log
    assert "in throw" in cli("solve", "gen-6-1", "--solver", f"{PUPPET}:does=throw")[2]


def test_a_signal_without_a_name_is_given_by_its_number():
    assert processes.how_it_ended(-40) == "it died of signal 40"


@given(st.lists(st.integers(0, 40_000), max_size=6))
def test_output_is_whole_or_keeps_both_its_ends(sizes):
    pieces = [chr(65 + number) * size for number, size in enumerate(sizes)]
    output = transcript.CappedOutput()
    for piece in pieces:
        output.add(piece.encode())
    whole = "".join(pieces)
    if len(whole) <= 64_000:
        assert output.as_text() == whole
    else:
        middle = f"\n[{len(whole) - 64_000:,} bytes are left out here]\n"
        assert output.as_text() == whole[:16_000] + middle + whole[-48_000:]
