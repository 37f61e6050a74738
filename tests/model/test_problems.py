import pytest

import harness
from harness.model import InputError, Rules
from harness.model.problems import FAMILIES, problem_of, problem_rules
from tests.support import ROOT

each_family = pytest.mark.parametrize("problem", FAMILIES)


@each_family
@pytest.mark.parametrize("before", FAMILIES)
def test_a_preset_makes_its_own_family_out_of_any_other(problem, before):
    assert problem_of(Rules().updated(problem_rules(before)).updated(problem_rules(problem))) == problem


@each_family
def test_every_list_of_the_problems_names_it(problem, cli):
    """The help is written out, since loading the model would make `--help` slow."""
    assert problem in cli("run", "--help")[1]
    assert problem in cli("solve", "--help")[1]
    assert f"`{problem}`" in harness.load.__doc__
    assert f"`{problem}`" in (ROOT / "docs/rules.md").read_text()


def test_an_unknown_problem_is_refused():
    with pytest.raises(InputError, match="tspmd"):
        problem_rules("tsp-md")
