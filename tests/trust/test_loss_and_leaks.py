"""No command loses a file, and no run folder gives away what it should not."""

import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import harness
from harness.formats.text.private import without_home
from harness.run_folder import merging
from tests.support import ROOT

pytestmark = pytest.mark.slow

ONE = "--instances gen-10-1 --problem fstsp"
QUICK = "--solver one.py --iterations 1"


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def users_files(cli, run):
    cli("generate", "--nodes", 5, "--count", 2, "--seed", 1, "--out", "v.npz")
    run("--solvers one.py --instances v.npz --iterations 1")
    cli("check", "r", "--baseline", "b.csv", "--update")
    cli("solve", "plain.csv", *QUICK.split(), "--out", "start.json")
    shutil.copy("plain.csv", "a.csv")
    Path("a.truck_time.csv").write_text("0,1,1,1,1\n" * 5)
    Path("claims.csv").write_text("instance,objective\na,9.0\n")
    Path("paper.pdf").write_text("%PDF-1.4")
    os.link("a.csv", "same.csv")
    book = openpyxl.Workbook()
    book.active.append(["name", "x", "y"])
    book.save("a.xlsx")


OVERWRITING = [
    f"solve v.npz::v-1 {QUICK} --out v.npz",
    "export r --out v.npz",
    "audit claims.csv --instances a.csv --out a.csv",
    "audit claims.csv --instances a.csv --out claims.csv",
    "check r --baseline b.csv --markdown b.csv",
    "check r --baseline b.csv --junit r/journal.jsonl",
    "check r --baseline b.csv --markdown v.md --junit v.md",
    "check r --baseline a.csv --update",
    "check r --baseline r/results.csv --update",
    f"solve a.csv {QUICK} --out a.truck_time.csv",
    f"solve a.csv {QUICK} --out a.drone_time.csv",
    f"solve a.csv {QUICK} --out a.xlsx",
    f"solve a.csv {QUICK} --out same.csv",
    f"solve a.csv {QUICK} --out three.json",
    f"solve a.csv {QUICK} --plot paper.pdf",
    f"solve plain.csv {QUICK} --start start.json --out start.json",
    f"solve a.csv {QUICK} --out plan.docx",
    "plot plain.csv start.json --out paper.pdf",
    "compare r r --out r/results.csv",
    "references gen --out published.csv",
]


def test_no_command_replaces_a_file_that_is_not_an_earlier_output_of_its_kind(users_files, cli):
    before = contents()
    assert [command for command in OVERWRITING if cli(*command.split())[0] != 2] == []
    assert contents() == before


def test_each_output_replaces_an_earlier_one_which_keeps_its_mode(users_files, cli):
    plan = " ".join(f"--out p.{ending}" for ending in ("json", "csv", "xlsx", "geojson", "html", "png", "pdf", "svg"))
    commands = [
        f"solve deliveries --solver truck --iterations 1 {plan}",
        "generate --nodes 5 --count 2 --out p.npz",
        "export r --out p.labels.npz",
        "audit claims.csv --instances a.csv --time-limit 0 --out p.verdicts.csv",
        "check r --baseline p.baseline.csv --update",
        "check r --baseline b.csv --markdown p.md --junit p.xml",
        "compare r r --out p.cases.csv",
        "references gen --only gen-7-1 --out p.known.csv",
    ]
    for _ in range(2):
        assert [cli(*command.split())[0] for command in commands] == [0] * len(commands)
        modes = {path.stat().st_mode & 0o777 for path in Path().glob("p.*")}
        for path in Path().glob("p.*"):
            path.chmod(0o600)
    assert modes == {0o600} and Path("p.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("loss", [Path.unlink, lambda path: path.write_text("")], ids=["missing", "emptied"])
def test_the_results_outlive_their_journal(run, cli, loss):
    run(f"--solvers one.py {ONE}")
    loss(Path("r/journal.jsonl"))
    before = contents("r")
    status, _, errors = cli("report", "r")
    assert status == 2 and "journal.jsonl" in errors and contents("r") == before


@pytest.mark.parametrize(
    ("flags", "folder"),
    [("--values Theirs=published.csv", "values-theirs"), ("--references published.csv", "references-published")],
)
def test_a_report_with_other_values_is_written_beside_the_folders_own(run, cli, rows, flags, folder):
    run(f"--solvers one.py {ONE}")
    before = contents("r")
    assert cli("report", "r", "--no-plots", *flags.split())[0] == 0
    assert before.items() < contents("r").items()
    beside = rows(f"r/{folder}")
    assert 130 in beside[["objective", "reference"]].to_numpy()
    assert Path("r", folder, beside["plan"].dropna().iloc[0]).is_file()


def test_the_figures_keep_their_width_and_a_page_is_never_left_out_of_date(run, cli):
    run(f"--solvers one.py {ONE}")
    cli("report", "r", "--width", "3in")
    narrow = contents("r/plots")
    cli("report", "r")
    assert contents("r/plots") == narrow and b"/MediaBox [ 0 0 216 " in narrow[Path("r/plots/profile_fstsp.pdf")]
    run(f"--solvers one.py {ONE}")
    assert Path("r/report.html").exists()
    run(f"--solvers one.py {ONE} --seeds 2")
    assert not Path("r/report.html").exists() and contents("r/plots") == {}


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


DAMAGE = {
    "an objective": lambda: edit("r/journal.jsonl", "191.93742", "91.93742"),
    "a coordinate": lambda: edit("r/instances.jsonl", "55.0", "56.0"),
    "a line cut short": lambda: Path("r/instances.jsonl").write_text(Path("r/instances.jsonl").read_text()[:99]),
    "rubbish": lambda: Path("r/instances.jsonl").write_text("rubbish\n"),
    "no line": lambda: Path("r/instances.jsonl").write_text(""),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_refused_by_file_and_line_and_a_resume_mends_it(run, cli, rows, damage):
    campaign = "--solvers gives_back.py --instances plain.csv"
    run(campaign)
    shutil.copytree("r", "other")
    DAMAGE[damage]()
    for command in ("report r", "export r --out l.npz", "merge other r --out m", f"run {campaign} --with r --out w"):
        status, _, errors = cli(*command.split())
        assert status == 2 and ".jsonl, line 1: " in errors, command
    assert run(campaign)[0] == cli("export", "r", "--out", "l.npz")[0] == 0
    assert rows()["objective"].tolist() == [pytest.approx(191.937421)]


def test_a_new_folder_has_no_secret_host_or_home_and_its_manifest_no_customer(here):
    Path("named.csv").write_text("name,x,y,demand\nQuayside,0,0,1\nVicarage,30.125,0,1\nOrchard,55,25,1\n")
    solvers = [str(here / "one.py"), f"{here}/order.py", f"{here}/option.py:zigzag={here}/plain.csv"]
    settings = {"instances": str(here / "named.csv"), "out": str(here / "r"), "rules": {"drone_speed": 2}}
    Path("script.py").write_text(f"import harness\nharness.run({solvers}, **{settings})\n")
    environment = os.environ | {"HOME": str(here.parent)}
    subprocess.run(
        [sys.executable, "script.py", "--api-key", "SECRET"], check=True, env=environment, capture_output=True
    )
    written = contents("r")
    for private in ("SECRET", str(here.parent), f'"{socket.gethostname()}"', f",{socket.gethostname()},"):
        assert [path for path, content in written.items() if private.encode() in content] == [], private
    manifest = Path("r/manifest.json").read_text()
    assert [word for word in ("Quayside", "Vicarage", "30.125") if word in manifest] == []
    assert "--instances '~/project/named.csv' --rule drone_speed=2" in json.loads(manifest)["command"]
    assert "Quayside) has a demand" in Path("r/report.html").read_text()


def test_a_folder_of_format_3_hands_none_of_those_on(cli, here, monkeypatch, rows):
    monkeypatch.setenv("HOME", str(here.parent))
    for name in ("r", "other"):
        shutil.copytree(ROOT / "tests/frozen/format-3/run", name)
        edit(f"{name}/manifest.json", '"command": "harness run', '"command": "script.py --api-key SECRET')
        for file in ("manifest.json", "journal.jsonl"):
            edit(f"{name}/{file}", '"Road"', f'"{here}/road.py"')
    host = json.loads(Path("r/journal.jsonl").read_text().splitlines()[0])["host"]
    assert cli("merge", "r", "other", "--out", "m")[0] == 0
    for private in ("SECRET", str(here.parent), f'"{host}"'):
        assert [path for path, content in contents("m").items() if private.encode() in content] == [], private
    assert set(rows("m")["solver"]) == {"exact", "~/project/road.py"}
    assert '"x"' not in Path("m/manifest.json").read_text()


def test_only_the_home_folder_itself_is_shortened(monkeypatch):
    monkeypatch.setenv("HOME", "/home/al")
    assert (
        without_home("a=/home/al/x /home/alma/x /srv/home/al/x '/home/al'") == "a=~/x /home/alma/x /srv/home/al/x '~'"
    )
    monkeypatch.setenv("HOME", "/")
    assert without_home("/a/b") == "/a/b"


@pytest.mark.parametrize("linked", ["plans", "plans/*", "plans/*/*", "plots", "results.csv", "report.html"])
def test_a_report_writes_through_no_link(run, cli, linked):
    run(f"--solvers one.py {ONE}")
    Path("victim").mkdir()
    Path("victim/file").write_text("mine")
    link = next(Path("r").glob(linked), Path("r", linked))
    target = Path("victim" if link.is_dir() or linked == "plots" else "victim/file").resolve()
    shutil.rmtree(link) if link.is_dir() else link.unlink(missing_ok=True)
    link.symlink_to(target)
    assert cli("report", "r", "--plots" if linked in ("plots", "report.html") else "--no-plots")[0] == 0
    assert contents("victim") == {Path("victim/file"): b"mine"} and not link.is_symlink()


def test_a_linked_log_is_not_copied(run, cli):
    run(f"--solvers order.py {ONE}", out="theirs")
    Path("private.txt").write_text("PRIVATE")
    [log] = Path("theirs/logs").rglob("*.log")
    log.unlink()
    log.symlink_to(Path("private.txt").resolve())
    run(f"--solvers one.py {ONE} --with theirs")
    assert cli("merge", "theirs", "r", "--out", "m", "--no-plots")[0] == 0
    assert not any(b"PRIVATE" in content for folder in ("r", "m") for content in contents(folder).values())


def test_folders_merge_just_if_their_rules_and_rounding_are_the_same(run, cli):
    run("--solvers truck --iterations 1 --instances e.tsp --rule endurance=20", out="a")
    run("--solvers truck --iterations 1 --instances e2.tsp --rule endurance=20.0", out="b")
    run("--solvers truck --iterations 1 --instances e2.tsp --rule endurance=20 --rounding none", out="c")
    assert cli("merge", "a", "b", "--out", "ab", "--no-plots")[0] == 0
    status, _, errors = cli("merge", "a", "c", "--out", "ac")
    assert status == 2 and "--rounding" in errors


def test_a_merge_that_is_stopped_leaves_nothing_or_says_how_to_finish(run, cli, monkeypatch):
    def stop(*_, **__):
        os.kill(os.getpid(), 15)

    run(f"--solvers one.py {ONE}")
    run(f"--solvers one.py {ONE} --seeds 2-2", out="other")
    before = set(Path().iterdir())
    with monkeypatch.context() as patch:
        patch.setattr(merging.kept_instances, "write", stop)
        assert cli("merge", "r", "other", "--out", "m")[0] == 130
    assert set(Path().iterdir()) == before
    Path(".m.partial").mkdir()  # as a kill leaves it
    monkeypatch.setattr("harness.report.writing.write_report", stop)
    assert "harness report m" in cli("merge", "r", "other", "--out", "m")[2]
    assert set(Path().iterdir()) == before | {Path("m")} and len(harness.load_run("m").results) == 2
