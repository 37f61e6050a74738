import shutil

import pytest

import harness
from tests.report.folders import make
from tests.support import PUPPET, ROOT

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("page")
    hostile = harness.Instance(harness.load("gen-7-1").nodes, name=r"<script>document.title='x'</script> $\frac$")
    harness.save(hostile, place / "hostile.json")
    solvers = [str(ROOT / "examples/nearest.py"), str(PUPPET), f"{PUPPET}:does=throw"]
    harness.run(solvers, instances=["gen-10-1", "gen-20-1", place / "hostile.json"], out=place / "run")
    return place / "run"


def test_every_plot_is_saved_as_png_and_pdf(folder):
    pictures = sorted((folder / "plots").glob("*.png"))
    assert {each.name.partition("_")[0] for each in pictures} == {
        "gap-over-time",
        "gap-boxes",
        "ranks",
        "time-to-target",
        "profile",
        "routes",
        "timeline",
    }
    for each in pictures:
        content = each.with_suffix(".pdf").read_bytes()
        assert content.startswith(b"%PDF") and b"/Type3" not in content


def test_the_record_is_enough_to_rebuild_the_rest(folder, tmp_path, cli):
    for name in ("manifest.json", "journal.jsonl", "instances.jsonl"):
        shutil.copy(folder / name, tmp_path)
    shutil.copytree(folder / "logs", tmp_path / "logs")
    assert cli("report", tmp_path)[0] == 0
    assert {each.relative_to(tmp_path) for each in tmp_path.rglob("*")} == {
        each.relative_to(folder) for each in folder.rglob("*")
    }
    for name in ("results.csv", "report.html"):
        assert (tmp_path / name).read_text() == (folder / name).read_text()


def test_every_form_of_a_report_says_that_lkh_is_not_the_papers_search(cli, tmp_path):
    make(tmp_path, {"lkh:k=9": [10, 11], "mine.py": [12, 13]})
    sentence = "with our own search on top; for their method as published, run lkh-paper."
    for form in ("html", "latex", "markdown"):
        assert cli("report", tmp_path, "--format", form)[1].count(sentence) == 1
    page = (tmp_path / "report.html").read_text()
    assert sentence in page and 'href="#departures-lkh"' in page and 'id="departures-lkh"' in page
