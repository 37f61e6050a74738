"""`lkh-paper`: the paper's points, its hard terms, and its files."""

import re
import shutil

import pytest
from hypothesis import given, settings

import harness
from solvers.kernels.routes.plans import to_plan
from solvers.lkh import bridge, paper_penalty
from tests.solvers.lkh.tours import laid_out
from tests.strategies import hostile_instances, instances
from tests.support import line, plan


def judged(instance, tour, routes=1):
    """The hard terms, the objective and the closure of a tour given as (colour, place). Other points are parked."""
    context, order = laid_out(instance, tour, routes, bridge.SCALED_START)  # a scale of 1
    penalty = paper_penalty.penalty_of(paper_penalty.create(context), order)
    return *divmod(penalty, paper_penalty.HARD_TERM), to_plan(context.best)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "points", "vehicles"),
    [
        *(("poi-7-1", 43, []), ("poi-10-1", 91, []), ("poi-20-1", 191, []), ("poi-30-1", 436, [])),
        *(("poi-40-1", 781, []), ("6.5.1", 37, ["3"]), ("10.5.1", 56, ["10"]), ("20.5.1", 156, ["10"])),
    ],
)
def test_the_problem_file_has_the_papers_points_and_vehicles(data, execute, tmp_path, name, points, vehicles):
    """The figures are those of the paper's appendix."""
    execute(f"lkh-paper:keep={tmp_path}", harness.load(name), iterations=1)
    text = next(tmp_path.glob("*.drone")).read_text()
    assert re.findall(r"DIMENSION: (\d+)", text) == [str(points)]
    assert re.findall(r"VEHICLES: (\d+)", text) == vehicles


def test_a_tour_that_keeps_the_rules_has_its_objective_as_its_penalty():
    found = judged(line(10, 4, 7), [(2, 0), (1, 1), (2, 1), (3, 1), (3, 0)])
    assert found == (0, 20, plan([0, 1, 0], (0, 0, 2, 1), (0, 1, 3, 2)))


@pytest.mark.parametrize(
    ("tour", "strict", "lenient"),
    [
        ([(2, 0), (3, 0), (1, 1), (2, 1), (3, 1)], {}, {"drones": 2}),
        ([(1, 1), (3, 3), (2, 3), (2, 1)], {}, {"revisits": True}),
        ([(1, 1), (1, 0), (2, 2), (3, 3)], {}, {"revisits": True}),  # through the depot
        ([(2, 0), (1, 1), (2, 1), (3, 3)], {"endurance": 9}, {"endurance": 10}),
        ([(1, 1), (2, 2), (3, 3)], {"route_limit": 25.999}, {"route_limit": 26}),
    ],
)
def test_what_breaks_a_rule_adds_a_hard_term_and_gives_no_plan(tour, strict, lenient):
    """`lkh` would skip the offending point in the first three."""
    terms, _, found = judged(line(10, 4, 7, **strict), tour)
    assert terms > 0 and not found.routes
    terms, _, found = judged(line(10, 4, 7, **lenient), tour)
    assert terms == 0 and harness.evaluate(line(10, 4, 7, **lenient), found).feasible


def test_a_drone_that_never_lands_is_a_hard_term():
    assert judged(line(10, 4, 7), [(1, 1), (2, 1), (2, 2), (3, 3)])[0] == 1
    assert judged(line(10, 4, trucks=2), [(1, 1), (2, 1), (0, 0)], routes=2)[0] == 1


def test_the_truck_drives_to_a_point_of_a_finished_colour():
    """The detour from 4 to 10 and back to 7 is in the penalty. Closure leaves it out of the plan."""
    terms, objective, found = judged(line(10, 4, 7, revisits=True), [(1, 1), (2, 2), (2, 1), (3, 3)])
    assert (terms, objective, found) == (0, 32, plan([0, 1, 2, 3, 0]))


@pytest.mark.slow
@settings(max_examples=80)
@given(instances(7))
def test_the_four_files_are_kept_and_the_last_reads_as_the_plan(execute, tmp_path_factory, instance):
    folder = tmp_path_factory.getbasetemp() / "kept-by-the-paper"
    shutil.rmtree(folder, ignore_errors=True)
    outcome = execute(f"lkh-paper:keep={folder}", instance, iterations=10)
    assert outcome.status in ("feasible", "no_solution", "infeasible"), outcome
    if outcome.objective is not None:
        assert {path.suffix for path in folder.iterdir()} == {".drone", ".par", ".tour", ".outtour"}
        kept = harness.load_plan(next(folder.glob("*.outtour")), instance)
        assert harness.evaluate(instance, kept).objective == pytest.approx(outcome.objective)


@pytest.mark.slow
@settings(max_examples=40)
@given(instances(14, fewest_customers=8) | hostile_instances(14, fewest_customers=8))
def test_on_larger_instances_its_own_figure_is_the_referees(execute, instance):
    outcome = execute("lkh-paper", instance, iterations=3)
    assert outcome.status not in ("error", "invalid") and "misreported" not in outcome.flags, outcome


def test_too_many_points_are_declined_with_the_remedy(execute):
    assert "give a lower k" in execute("lkh-paper", harness.load("gen-300-1"), time_limit=1).message
