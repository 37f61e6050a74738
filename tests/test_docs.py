"""The manual is whole, and what it shows is true."""

import re
import shlex
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib import import_module
from threading import Thread

import pytest

from harness.audits import words
from harness.model.rules import RULES
from harness.report import origins
from harness.report.results.columns import COLUMNS
from harness.runner.changes.identity import record_of
from harness.runner.loading import spellings
from manual import commands, site, solver_table
from manual.site import PAGES
from tests import manual_pages, public_api
from tests.support import ROOT


def name_of(page):
    return str(page.relative_to(ROOT)).removeprefix("docs/")


each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def missing_from(page, names):
    text = (ROOT / "docs" / page).read_text()
    return [name for name in names if f"`{name}`" not in text]


def test_the_table_of_solvers_says_what_each_lacks():
    assert solver_table.text() in (ROOT / "docs/solvers.md").read_text(), "paste: python -m manual.solver_table"


def test_the_page_of_commands_has_every_flag_with_its_help():
    text = (ROOT / "docs/commands.md").read_text()
    assert text == commands.page(), "run: python -m manual.commands > docs/commands.md"
    for name, command in public_api.commands().items():
        section = text.partition(f"\n## {name}\n")[2].partition("\n## ")[0]
        assert name == "harness" or [flag for flag in command["flags"] if f"`{flag}" not in section] == []


def test_every_option_and_rule_is_in_the_reference(cli):
    options = re.findall(r"(\w+)=", " ".join(re.findall("options: (.*)", cli("solvers")[1])))
    assert options and missing_from("solvers.md", options) == []
    assert missing_from("rules.md", RULES) == []


def test_every_column_is_in_the_reference():
    assert missing_from("reports.md", COLUMNS) == []
    assert missing_from("audit.md", [*words.COLUMNS, *words.BEST_FIT_COLUMNS]) == []
    for file, columns in public_api.columns().items():
        if file == "comparison.csv":  # there the manual calls the solvers S and T
            columns = [
                re.sub(r"/examples/nearest\.py|truck", "S", each).replace("over_S", "over_T") for each in columns
            ]
        assert missing_from("reports.md", columns) == [], file


def test_every_public_name_is_in_the_reference():
    assert missing_from("api.md", {name for each in public_api.MODULES for name in import_module(each).__all__}) == []


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@each_page
def test_each_block_says_what_it_is_and_each_command_has_such_flags(page):
    known = dict(commands.each_command())
    targets = re.findall(r"(?m)^([a-z-]+):", (ROOT / "Makefile").read_text())
    for block in manual_pages.blocks(page):
        assert block.language, block.text
        for line in block.text.replace("\\\n", "").splitlines() if block.language == "sh" else ():
            typed = shlex.split(line.partition(" > ")[0], comments=True)
            if typed[0] == "make":
                assert typed[1] in targets
            elif typed[0] == "harness":
                length = 3 if typed[1] == "records" else 2
                known[" ".join(typed[:length])].make_context("harness", typed[length:])


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(each.is_run for each in manual_pages.blocks(page))],
    ids=name_of,
)
def test_a_page_runs_as_typed_and_prints_what_it_shows(page, tmp_path):
    for block, printed in manual_pages.follow(page, tmp_path):
        assert manual_pages.shows(block, printed), printed


def test_output_that_differs_is_noticed():
    exact = manual_pages.Block("output", "text", "", "makespan 12.5\n…\nDone\n")
    assert manual_pages.shows(exact, "makespan  12.5\nmore\nDone\n")
    assert manual_pages.shows(exact, "makespan 12.5 (it had 0.60 s of CPU in 1.00 s)\nDone\n")
    assert not manual_pages.shows(exact, "makespan 12.6\nDone\n")
    assert manual_pages.shows(exact._replace(mark="output, timed"), "makespan 12.6\nDone\n")
    assert not manual_pages.shows(exact._replace(mark="output, timed"), "cost 12.5\nDone\n")


@pytest.mark.slow
def test_the_notebook_runs_and_prints_what_it_shows(tmp_path):
    import nbclient
    import nbformat

    def printed(notebook):
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
        return "".join(output.text for output in outputs if output.get("name") == "stdout")

    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", as_version=4)
    shown = printed(notebook)
    nbclient.NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    assert shown and printed(notebook) == shown


@pytest.mark.slow
def test_the_site_has_the_api_the_records_and_a_search_and_a_broken_link_fails_it(browser, tmp_path):
    site.gather(tmp_path / "pages")
    settings = f"INHERIT: {ROOT / 'mkdocs.yml'}\ndocs_dir: pages\nsite_dir: site\nhooks: [{ROOT}/manual/search.py]\n"
    (tmp_path / "mkdocs.yml").write_text(settings)
    with (tmp_path / "pages/README.md").open("a") as page:
        page.write("\n[One](docs/rules.md#no-such-heading) and [two](docs/no-such-page.md)\n")
    built = subprocess.run([sys.executable, "-m", "mkdocs", "build"], cwd=tmp_path, capture_output=True, text=True)
    assert built.returncode == 1 and "Aborted with 2 warnings" in built.stdout + built.stderr, built.stderr
    reference = (tmp_path / "site/docs/api.html").read_text()
    assert [name for name in ("harness.solve", "harness.Plan.from_nodes") if f'id="{name}"' not in reference] == []
    assert "gen/gen-7-1_fstsp.json" in (tmp_path / "site/docs/best-known/gen.html").read_text()
    beaten = (tmp_path / "pages/docs/best-known/pdstsp-murray.md").read_text().partition("our plans beat")[2]
    assert re.findall(r"\| (\S+) \| pdstsp", beaten) == ["20140813T111931-d1", "20140813T112003-d1"]
    with served(tmp_path / "site") as address:
        page = browser.new_page()
        page.goto(f"{address}/index.html")
        for query, place, shown in (
            ("--time-limit", "commands.html", "--time-limit"),
            ("poi-20-1", "sets.html", "poi-20-1"),
            ("drone_payload", "rules.html", "parcels weigh"),
        ):
            page.fill(".md-search__input", "")
            page.keyboard.type(query)
            first = page.locator(f".md-search-result__item:first-child a[href*='{place}']", has_text=shown).first
            assert len(first.inner_text()) < 600


@contextmanager
def served(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_version_is_the_same_wherever_it_is_stated():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
    assert f"\n## {version}" in (ROOT / "CHANGELOG.md").read_text()


def test_each_experiment_file_is_named_in_the_manual():
    text = "".join(page.read_text() for page in PAGES)
    names = [path.stem for path in (ROOT / "experiments").glob("*.toml")]
    assert [name for name in names if f"{name}.toml" not in text and f"`{name}`" not in text] == []


def test_the_tutorials_measure_is_that_of_the_example():
    assert (ROOT / "examples/variant/zone.py").read_text() in (ROOT / "docs/variant.md").read_text()


def test_each_solver_named_after_a_paper_has_its_departures_in_the_manual(cli):
    found = origins.of(record_of(spec) for spec in spellings.parse(["alns", "hga:mu=9", "lkh", "lkh-paper", "anneal"]))
    assert [origin.solver for origin in found] == ["alns", "hga", "lkh", "lkh-paper"]
    for origin in found:
        assert "<table>" in origin.departures_as_html()
        assert origin.in_words() in cli("solvers")[1]
