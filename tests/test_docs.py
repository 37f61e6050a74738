import re

import pytest

from harness.model.rules import RULE_NAMES
from harness.report import origins
from harness.report.results import COLUMNS
from harness.runner import registry
from harness.runner.entrants import Identity
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_table_of_solvers_is_the_one_that_the_command_prints(cli):
    assert cli("solvers", "--markdown")[1] in (ROOT / "docs/solvers.md").read_text()


def test_every_option_rule_and_column_is_documented(cli):
    text = "".join(page.read_text() for page in PAGES)
    options = re.findall(r"(\w+)=", " ".join(re.findall("options: (.*)", cli("solvers")[1])))
    commands = (
        "run",
        "solve",
        "verify",
        "plot",
        "report",
        "merge",
        "compare",
        "check",
        "records update",
        "records prove",
    )
    flags = re.findall(r"--[a-z-]{3,}", "".join(cli(*command.split(), "--help")[1] for command in commands))
    assert [name for name in (*options, *RULE_NAMES, *COLUMNS) if f"`{name}" not in text] == []
    assert [flag for flag in flags if flag not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("page", "example"),
    [
        ("own-solver.md", "nearest.py"),
        ("own-solver.md", "study/heuristic.py"),
        ("studies.md", "study/study.toml"),
        ("lkh.md", "few_launches.py"),
    ],
)
def test_the_examples_shown_are_the_ones_that_run(page, example):
    assert (ROOT / "examples" / example).read_text() in (ROOT / "docs" / page).read_text()


def test_each_solver_named_after_a_paper_has_its_departures_in_the_manual(cli):
    found = origins.of(map(Identity.of, registry.parse(["alns", "hga:mu=9", "lkh", "lkh-paper", "anneal"])))
    assert [origin.solver for origin in found] == ["alns", "hga", "lkh", "lkh-paper"]
    for origin in found:
        assert "<table>" in origin.departures_as_html()
        assert origin.in_words() in cli("solvers")[1]
