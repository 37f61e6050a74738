"""`--values`: a paper's table is read as people type it, ranked like a solver, and never taken for a plan."""

import shutil

import numpy as np
import pandas as pd
import pytest

import harness
from harness.model.fingerprints import fingerprint
from harness.sets import references
from tests.support import ROOT, line

pytestmark = pytest.mark.slow

NEAREST = str(ROOT / "examples/nearest.py")
NAMES = [f"gen-7-{number}" for number in range(1, 9)]
CLAIMS = "the values of Theirs are claims, not refereed"


def optimum(name):
    return references.best_plan(fingerprint(harness.load(name, "fstsp"))).objective


@pytest.fixture
def run(tmp_path):
    def call(text, solvers=NEAREST, **more):
        (tmp_path / "table.csv").write_text(text)
        settings = {"instances": NAMES, "problem": "fstsp", "iterations": 1, "plots": False, "out": tmp_path / "run"}
        return harness.run(solvers, values={"Theirs": tmp_path / "table.csv"}, **settings | more)

    return call


def table(values):
    return "instance,objective\n" + "".join(f"{name},{value}\n" for name, value in zip(NAMES, values, strict=False))


def theirs(rows):
    return rows[rows["solver"] == "Theirs"].set_index("instance")


def test_it_is_ranked_and_every_verdict_and_table_says_that_these_are_claims(run, cli):
    rows = run(table(f"{optimum(name):.1f}" for name in NAMES), seeds=2)
    folder = rows.attrs["folder"]
    assert (len(theirs(rows)), set(theirs(rows)["status"]), set(theirs(rows)["plan"])) == (16, {"claimed"}, {""})
    assert pd.read_csv(folder / "statistics.csv")["verdict"].tolist() == [f"Theirs is better ({CLAIMS})"]
    status, printed, _ = cli("report", folder)
    assert status == 0 and "Theirs wins" in printed and CLAIMS in printed
    assert "only claimed" in (folder / "report.html").read_text()
    assert cli("report", folder, "--format", "latex")[1].lower().count(CLAIMS.lower()) >= 3
    assert CLAIMS.lower() in cli("report", folder, "--format", "markdown", "--columns", "mean")[1].lower()
    assert "claims, not refereed" in cli("compare", folder, folder)[1]
    assert CLAIMS in cli("check", folder, "--baseline", folder)[1]


def test_a_difference_within_the_printed_digits_is_a_tie(run, tmp_path):
    ours = harness.run(NEAREST, instances=NAMES, problem="fstsp", iterations=1, plots=False, out=tmp_path / "ours")
    rounded = [f"{value:.0f}" for value in ours["objective"]]
    rounded[0] = f"{ours['objective'][0] + 0.7:.1f}"
    folder = run(table(rounded)).attrs["folder"]
    [pair] = pd.read_csv(folder / "statistics.csv").to_dict("records")
    assert (pair["wins"] + pair["losses"], pair["ties"]) == (1, 7)
    improvements = pd.read_csv(folder / "comparison.csv").filter(like="improvement_pct_Theirs").iloc[:, 0]
    assert (improvements != 0).tolist() == [True] + [False] * 7


def test_a_claim_below_a_proof_is_flagged_and_wins_nothing(run, cli, tmp_path):
    rows = run(table(f"{0.9 * optimum(name):.2f}" for name in NAMES))
    assert set(theirs(rows)["flags"]) == {"below_optimum"}
    assert rows["reference"].tolist()[::2] == [optimum(name) for name in NAMES]
    [verdict] = harness.load_run(rows.attrs["folder"]).verdicts
    assert "no clear winner" in verdict and "leave out 8 of the values of Theirs" in verdict


def test_a_claim_never_becomes_a_reference_a_record_a_start_or_a_label(run, cli, tmp_path):
    harness.save(line(1, 2, 3), tmp_path / "town.json")
    rows = run(
        "instance,objective\ntown,0.5\ngen-40-1,5\n",
        instances=[tmp_path / "town.json"],
        set="gen",
        only="town,gen-40-1",
    )
    folder = rows.attrs["folder"]
    assert theirs(rows).loc["town", "reference"] == rows.loc[rows["solver"] != "Theirs", "objective"].min() > 1
    assert "New record" not in cli("report", folder, "--no-plots")[1]
    shutil.copytree(ROOT / "reports/records", tmp_path / "records")
    printed = cli("records", "update", folder, "--records", tmp_path / "records")[1]
    assert "Theirs" not in printed and "1 records updated" in printed
    assert cli("export", folder, "--out", tmp_path / "labels.npz")[0] == 0
    assert "Theirs" not in np.load(tmp_path / "labels.npz")["solver"]


def test_a_report_takes_a_table_without_keeping_it(cli, tmp_path):
    folder = harness.run(
        NEAREST, instances=NAMES, problem="fstsp", iterations=1, plots=False, out=tmp_path / "run"
    ).attrs["folder"]
    (tmp_path / "table.csv").write_text(table([500] * 8))
    assert CLAIMS in cli("report", folder, "--no-plots", "--values", f"Theirs={tmp_path / 'table.csv'}")[1]
    assert "Theirs" not in cli("report", folder, "--no-plots")[1]
    assert len(harness.load_run(folder, values={"Theirs": tmp_path / "table.csv"}).results) == 16
    assert cli("report", folder, "--values", f"{NEAREST}={tmp_path / 'table.csv'}")[0] == 2


def test_a_resume_takes_a_changed_table_and_other_folders_take_its_claims(run, tmp_path):
    run(table([500] * 8))
    rows = run(table([400] * 3))
    assert theirs(rows)["objective"].tolist() == [400] * 3
    assert pd.read_csv(tmp_path / "run/summary.csv")["missing"].sum() == 0
    terms = {"instances": NAMES, "problem": "fstsp", "iterations": 1, "plots": False}
    taken = harness.run(with_=tmp_path / "run", out=tmp_path / "later", **terms)
    assert theirs(taken)["objective"].tolist() == [400] * 3
    assert len(theirs(harness.merge([tmp_path / "run", tmp_path / "later"], tmp_path / "both", plots=False))) == 3


TYPED = """Table 3: our results
Instance;Objective;Seconds
GEN-7-1;512,5*;1,25
gen-7-2.txt;*600;<0,01
gen\u20137\u20133;1.234,5;-
gen-7-4;\u2013;
gen-7-5;n/a;
Average;782,3;0,6
"""


def test_a_table_is_read_as_people_type_it(run):
    with pytest.warns(UserWarning, match="line 8 is taken for a row of means"):
        rows = theirs(run(TYPED))
    assert rows["objective"].to_dict() == {"gen-7-1": 512.5, "gen-7-2": 600, "gen-7-3": 1234.5}
    assert rows["printed_tolerance"].tolist() == pytest.approx([0.05, 0.5, 0.05])
    assert rows["runtime_s"].tolist()[:2] == [1.25, 0.01]


@pytest.mark.parametrize(
    ("lines", "more", "message"),
    [
        ("gen-7-1,500\ngne-7-2,500", {}, "line 3: unknown instance 'gne-7-2'; did you mean 'gen-7-2'"),
        ("gen-7-1,500", {"problem": "fstsp,tspmd"}, "line 2: the value may be for gen-7-1 .fstsp. or"),
        ("gen-7-1,500\nGen-7-1,501", {}, "line 3: line 2 has another value"),
        ("gen-7-1,fast", {}, "line 2: objective is 'fast'"),
        ("gen-7-1,-5", {}, "line 2: objective is -5"),
        ("gen-7-1,512,5", {}, "line 2: found 3 values under 2 columns"),
        ("gen-20-1,500", {}, "has no value for any of these cases"),
    ],
)
def test_what_cannot_be_placed_is_refused_by_name_before_any_run(run, tmp_path, lines, more, message):
    with pytest.raises(harness.InputError, match=message):
        run(f"instance,objective\n{lines}\n", **more)
    assert not (tmp_path / "run").exists()


def test_a_name_that_fits_two_instances_is_refused(run):
    towns = [harness.Instance(line(1, size).nodes, name=name) for size, name in ((2, "Town"), (3, "TOWN"))]
    assert theirs(run("instance,objective\nTown,9\n", instances=towns)).index.tolist() == ["Town"]
    with pytest.raises(harness.InputError, match="'town' may be TOWN or Town"):
        run("instance,objective\ntown,9\n", instances=towns)
