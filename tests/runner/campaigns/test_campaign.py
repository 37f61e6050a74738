import errno
import json
import os
import signal
from pathlib import Path

import pandas as pd
import pytest

import harness
from harness import InputError
from harness.run_folder import journal
from harness.runner.settings import settle
from tests.report.folders import make, outcome
from tests.support import PUPPET, ROOT, journal_of

A, B = str(PUPPET), f"{PUPPET}:order=sweep"


@pytest.fixture
def run(tmp_path):
    def campaign(solvers=A, **settings):
        usual = {
            "set": "gen",
            "only": "gen-7-[12]",
            "problem": "fstsp",
            "out": tmp_path / "run",
            "plots": False,
        }
        return harness.run(solvers, **usual | settings)

    return campaign


@pytest.mark.slow
def test_the_columns_are_the_contract_and_each_plan_verifies(run, tmp_path):
    rows = run([A, B], seeds=2)
    contract = (
        "set instance problem customers solver seed status objective bound reference reference_kind gap_pct dcus "
        "drones_used routes iterations time_to_best_s runtime_s cpu_s peak_mb primal_integral time_limit_s plan message"
    )
    assert set(pd.read_csv(tmp_path / "run/results.csv")) >= set(contract.split())
    assert len(rows) == 8
    for row in rows.itertuples():
        verdict = harness.evaluate(harness.load(row.instance), harness.load_plan(tmp_path / "run" / row.plan))
        assert verdict.objective == pytest.approx(row.objective)


@pytest.mark.slow
def test_the_campaign_goes_on_past_a_crash_and_exits_with_1(cli, tmp_path):
    solvers = f"{PUPPET}:does=segfault,{PUPPET}:does=skip-a-customer,{A}"
    status, output, _ = cli(
        "run", "--solvers", solvers, "--instances", "gen-7-1", "--problem", "fstsp", "--no-plots", "--out", tmp_path
    )
    assert status == 1
    assert sorted(each["status"] for each in journal_of(tmp_path)) == ["error", "feasible", "invalid"]
    assert pd.read_csv(tmp_path / "summary.csv")["failed"].sum() == 2
    assert "SIGSEGV" in output


@pytest.mark.slow
def test_a_resume_runs_only_what_is_new(run, tmp_path):
    run([A, B])
    first = journal_of(tmp_path / "run")
    run([B, A])
    assert journal_of(tmp_path / "run") == first
    assert len(run([A, B], seeds=2)) == 8
    assert len(run([f"{A}:seconds=0"])) == 10
    assert len(run(A, only="gen-7-[123]")) == 11
    assert journal_of(tmp_path / "run")[:4] == first


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"time_limit": 2}, "--time-limit 1.0, not 2.0"),
        ({"iterations": 5, "time_limit": 1}, "--iterations"),
        ({"rules": {"endurance": 30}}, "endurance=default, not 30"),
        ({"rules": {"endurance": 30}, "only": "gen-7-3"}, "endurance=default, not 30"),
        ({"set": None, "only": None, "instances": "town"}, "other data"),
    ],
)
def test_other_limits_rules_or_data_are_refused_by_name(run, tmp_path, change, named):
    run()
    before = (tmp_path / "run/manifest.json").read_bytes()
    with pytest.raises(InputError, match=named):
        run(**change)
    assert (tmp_path / "run/manifest.json").read_bytes() == before


def test_a_changed_file_is_refused(run, tmp_path):
    settings = {"set": None, "only": None, "instances": tmp_path / "mine.csv"}
    (tmp_path / "mine.csv").write_text("x,y\n0,0\n1,1\n")
    run(**settings)
    (tmp_path / "mine.csv").write_text("x,y\n0,0\n1,2\n")
    with pytest.raises(InputError, match="other data for mine"):
        run(**settings)


@pytest.mark.slow
@pytest.mark.parametrize("lost_bytes", [1, 40])
def test_a_torn_last_line_loses_only_its_own_run(run, tmp_path, lost_bytes):
    run(seeds=2)
    path, first = tmp_path / "run/journal.jsonl", journal_of(tmp_path / "run")
    path.write_bytes(path.read_bytes()[:-lost_bytes])
    assert len(run(seeds=2)) == 4
    again = journal_of(tmp_path / "run")
    assert (len(again), again[:3], again[3] == first[3]) == (4, first[:3], lost_bytes == 1)


def test_damage_in_the_middle_of_the_journal_is_named_and_left_alone(run, tmp_path):
    run()
    path = tmp_path / "run/journal.jsonl"
    path.write_text(damaged := "junk\n" + path.read_text())
    with pytest.raises(InputError, match="line 1"):
        run()
    assert path.read_text() == damaged


@pytest.mark.slow
def test_a_full_disk_loses_no_finished_run(run, tmp_path, monkeypatch):
    room, write = [1500], os.write

    def write_until_full(descriptor, data):
        if bytes(data).startswith(b'{"set"') or room[0] == 0:
            if room[0] == 0:
                raise OSError(errno.ENOSPC, "No space left on device")
            data = data[: room[0]]
            room[0] -= len(data)
        return write(descriptor, data)

    with monkeypatch.context() as patch:
        patch.setattr(journal.os, "write", write_until_full)
        with pytest.raises(OSError, match="No space"):
            run(seeds=4)
    saved = journal_of(tmp_path / "run")
    assert 0 < len(saved) < 8
    assert len(run(seeds=4)) == len(journal_of(tmp_path / "run")) == 8
    assert journal_of(tmp_path / "run")[: len(saved)] == saved


def test_a_second_campaign_on_a_folder_is_refused(run, tmp_path):
    (tmp_path / "run").mkdir()
    with journal.Journal(tmp_path / "run"), pytest.raises(InputError, match="another campaign"):
        run()


def test_a_folder_with_other_results_is_not_overwritten(run, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match=r"has a results\.csv"):
        run(out=tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


@pytest.mark.slow
def test_the_order_is_shuffled_and_repeatable(run, tmp_path):
    orders = []
    for folder, solvers in (("a", [A, B]), ("b", [B, A])):
        run(solvers, seeds=4, jobs=1, out=tmp_path / folder)
        orders.append([(each["instance"], each["solver"], each["seed"]) for each in journal_of(tmp_path / folder)])
    assert orders[0] == orders[1] != sorted(orders[0])


def test_flags_override_a_config_file_and_its_paths_are_its_own(tmp_path):
    (tmp_path / "mine.py").touch()
    text = 'solvers = ["mine.py", "alns"]\nset = "gen"\ntime-limit = 300\n[rules]\ndrones = 2\nloops = true\n'
    (tmp_path / "study.toml").write_text(text, encoding="utf-16")
    settings = settle({"time_limit": 2, "seeds": None, "rules": {"drones": "3"}}, tmp_path / "study.toml")
    assert ([each.name for each in settings.solvers], settings.time_limit) == ([str(tmp_path / "mine.py"), "alns"], 2)
    assert settings.rules == {"drones": "3", "loops": True}


def test_a_typo_in_a_config_file_gets_its_line(tmp_path):
    (tmp_path / "study.toml").write_text('set = "gen"\nseds = 3\n')
    with pytest.raises(InputError, match=r"study\.toml, line 2: unknown key 'seds'; did you mean 'seeds'"):
        settle({}, tmp_path / "study.toml")


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "experiments").glob("*.toml")), ids=lambda path: path.stem)
def test_each_experiment_file_plans_its_runs(data, path):
    from harness.runner import cases
    from harness.runner.loading import spellings

    settings = settle({}, path)
    assert spellings.parse(settings.solvers)
    assert cases.gather(settings).cases


@pytest.mark.parametrize("index", [0, 1])
@pytest.mark.parametrize(
    "damage",
    [
        *({"objective": None}, {"objective": "40"}, {"objective": float("nan")}, {"seed": "1"}, {"flags": None}),
        *({"trace": None}, {"trace": [[1]]}, {"status": "fine"}, {"plan": None}, {"dcus": 1.5}, {"message": 3}),
    ],
)
def test_a_damaged_value_in_the_journal_is_named_by_its_line(cli, tmp_path, index, damage):
    folder = make(tmp_path, {"a": [(40, 41)]})
    lines = journal_of(folder)
    lines[index] |= damage
    (folder / "journal.jsonl").write_text("".join(json.dumps(each) + "\n" for each in lines))
    for command in (["report", folder], ["check", folder, "--baseline", folder]):
        status, _, errors = cli(*command)
        assert (status, f"line {index + 1}:" in errors, next(iter(damage)) in errors) == (2, True, True)


def test_a_count_too_large_for_a_table_does_not_close_an_old_folder(cli, tmp_path):
    assert cli("report", make(tmp_path, {"a": [outcome(40, iterations=2**64 - 1)]}), "--no-plots")[0] == 0


@pytest.mark.slow
def test_the_most_runs_of_a_folder_holds_over_several_commands(run, monkeypatch):
    monkeypatch.setattr("harness.runner.campaigns.campaign.MAX_RUNS", 5)
    run(A, seeds=1)
    run(A, seeds=2)
    with pytest.raises(InputError, match="would hold 6 runs; the most for one folder is 5"):
        run(B)


def test_an_interrupt_while_the_report_is_written_says_how_to_resume(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("harness.report.page.write", lambda *_: signal.raise_signal(signal.SIGTERM))
    status, output, _ = cli("run", "--solvers", A, "--instances", "gen-7-1", "--out", tmp_path)
    assert (status, "To resume: harness" in output) == (130, True)


def test_a_bare_name_in_a_config_file_is_the_folder_beside_it(tmp_path, monkeypatch):
    for folder in ("towns", "study/towns", "study/alns"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "study/study.toml").write_text('solvers = ["alns"]\ninstances = ["towns", "gen-7-1"]\n')
    monkeypatch.chdir(tmp_path)
    settings = settle({}, Path("study/study.toml"))
    assert (settings.solvers[0].name, settings.instances) == ("alns", ["study/towns", "gen-7-1"])


def test_a_rule_that_makes_two_problems_one_is_warned_of_and_named_in_headings(cli, tmp_path):
    cases = ("--set", "gen", "--only", "gen-7-1", "--rule", "drones=2", "--rule", "drones=3")
    _, output, errors = cli("run", "--solvers", A, *cases, "--no-plots", "--out", tmp_path)
    assert "fstsp is the same as tspmd" in errors and "drones is given twice; 3 counts" in errors
    assert "gen, tspmd with drones=3: means by size" in output and "\ntspmd with drones=3: " in output
