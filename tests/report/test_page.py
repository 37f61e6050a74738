import shutil

import pytest

import harness
from tests.report.folders import make
from tests.support import PUPPET, ROOT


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
        "profile",
        "routes",
        "timeline",
    }
    assert all(each.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for each in pictures)


def test_the_manifest_and_the_journal_are_enough_to_rebuild_the_rest(folder, tmp_path, cli):
    for name in ("manifest.json", "journal.jsonl"):
        shutil.copy(folder / name, tmp_path)
    assert cli("report", tmp_path)[0] == 0
    assert {each.relative_to(tmp_path) for each in tmp_path.rglob("*")} == {
        each.relative_to(folder) for each in folder.rglob("*") if "logs" not in each.parts
    }
    assert (tmp_path / "results.csv").read_text() == (folder / "results.csv").read_text()


def test_the_page_in_a_browser(folder):
    browser_path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not browser_path:
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser_path).new_context(offline=True).new_page()
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.goto((folder / "report.html").as_uri())
        assert page.locator("#answer").inner_text().startswith("fstsp:")
        assert page.title() != "x" and "<script>" in page.inner_text("body")
        assert page.evaluate("document.images.length > 3 && [...document.images].every(each => each.naturalWidth > 0)")
        table = page.locator("table").nth(1)
        for order in ([9, 9, 9, 19, 19, 19], [19, 19, 19, 9, 9, 9]):
            table.get_by_role("button", name="Customers").click()
            assert [int(text) for text in table.locator("tbody td:first-child").all_inner_texts()] == order
        assert ([url for url in requests if not url.startswith(("file:", "data:"))], errors) == ([], [])


def test_every_form_of_a_report_says_that_lkh_is_not_the_papers_search(cli, tmp_path):
    make(tmp_path, {"lkh:k=9": [10, 11], "mine.py": [12, 13]})
    sentence = "with our own search on top; for their method as published, run lkh-paper."
    for form in ("html", "latex", "markdown"):
        assert cli("report", tmp_path, "--format", form)[1].count(sentence) == 1
    page = (tmp_path / "report.html").read_text()
    assert sentence in page and 'href="#departures-lkh"' in page and 'id="departures-lkh"' in page
