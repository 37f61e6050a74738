"""A program may print its plans, or write them, in any form that `verify` reads."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.formats.plans import in_output
from tests.support import line, plan, said

TOWN = line(1, 2, 3, drone_speed=2)
FLOWN = plan([0, 1, 2, 0], (0, 1, 3, 2))  # worth 4.5
FORMS = {
    "node numbers": '{"truck": [0, 1, 2, 0], "drone": [[1, 3, 2]], "objective": 4.5}',
    "a fleet of one": '{"truck": [[0, 1, 2, 4]], "drone": [[[1, 3, 2]]]}',
    "spread over lines": json.dumps({"truck": [0, 1, 2, 0], "drone": [[1, 3, 2]]}, indent=2),
    "as papers print it": "truck: 0 1 2 0\ndrone: (1, 3, 2)",
    "on one line": "0 1 2 0 (1 3 2)",
    "Agatz's": "/* operations */\n3\n0 1 -1 0 /* cost: 1 */\n1 2 3 0\n2 0 -1 0",
}
WITHOUT_DRONES = ["Route #1: 1 2 3\nCost 6", "NAME: x\nTOUR_SECTION\n1\n2\n3\n4\n-1\nEOF"]


@pytest.fixture(scope="module")
def answering(execute, tmp_path_factory):
    """Runs a script as a solver. All share one file, and so one warm process."""
    folder = tmp_path_factory.mktemp("answers")
    (folder / "mine.toml").write_text('command = ["sh", "mine.sh", "{instance}", "{plan}"]\n')

    def run(script, text="", instance=TOWN, time_limit=30):
        (folder / "mine.sh").write_text(script)
        (folder / "text").write_text(text + "\n")
        return execute(folder / "mine.toml", instance, time_limit=time_limit)

    return run


@pytest.mark.parametrize("script", ["echo starting; echo 12; cat text; echo 'took 3 s'", 'cp text "$2"'])
@pytest.mark.parametrize("text", [*FORMS.values(), *WITHOUT_DRONES], ids=[*FORMS, "VRPLIB's", "TSPLIB's"])
def test_each_form_counts_printed_or_written(answering, script, text):
    outcome = answering(script, text)
    assert (outcome.status, outcome.objective, said(outcome)) == ("feasible", 6 if text in WITHOUT_DRONES else 4.5, "")


def test_verify_reads_node_numbers_too(tmp_path):
    (tmp_path / "plan.json").write_text(FORMS["node numbers"])
    assert harness.load_plan(tmp_path / "plan.json", TOWN) == FLOWN


def test_each_better_printed_plan_is_in_the_trace(answering):
    outcome = answering("cat text", "truck: 0 2 1 3 0\nTruck: 0 1 2 3 0\nbetter:\ntruck: 0 1 2 0\ndrone: 1 3 2")
    assert [objective for _, objective in outcome.trace] == [8, 6, 4.5]


def test_text_beside_json_is_only_a_log(answering):
    assert answering("cat text", 'truck: 0 1 0\n{"truck": [0, 1, 2, 3, 0]}').status == "feasible"


@pytest.mark.parametrize(
    ("script", "text", "status", "message"),
    [
        ("cat text", "truck: 0 1 2 0", "invalid", "customer 3 is not served"),
        ('cp text "$2"', "truck: 0 1 2 0", "invalid", "customer 3 is not served"),
        ('cp text "$2"', "no idea", "invalid", "its file: not a known format"),
        ("cat text", '{"truck": [0, 1, 2, 0], "drone": [[3, 1, 2]]}', "invalid", "leaves from node 3"),
        ("cat text", '{"truck": [0, 1, 2, 0], "drones": [[1, 3, 2]]}', "invalid", "did you mean 'drone'"),
        ("cat text", '{"tour": [0, 1, 2, 3, 0]}', "no_solution", "has the keys tour, and a plan is such as"),
        ("cat text", '{"truck": [0, 1, 2, 3, 0], "objective": 5}', "feasible", "claimed 5"),
    ],
)
def test_a_wrong_answer_is_named(answering, script, text, status, message):
    outcome = answering(script, text)
    assert (outcome.status, message in outcome.message) == (status, True), outcome.message


@pytest.mark.slow
@pytest.mark.parametrize("to", ["", '> "$2"'])
def test_a_plan_that_the_limit_cuts_short_is_no_fault_and_the_one_before_counts(answering, to):
    script = f"echo 'truck: 0 1 2 3 0' {to}; sleep 0.3; echo 'truck: 0 1 2 0' {to}; sleep 600"
    outcome = answering(script, time_limit=1)
    assert (outcome.status, outcome.objective, "killed" in outcome.flags) == ("feasible", 6, True)


@given(st.lists(st.tuples(st.permutations(range(1, 7)), st.sets(st.integers(1, 5))), max_size=4))
def test_the_printed_plans_of_a_fleet_are_told_apart(fleets):
    printed = []
    for order, cuts in fleets:
        edges = [0, *sorted(cuts), 6]
        routes = [order[edges[index] : edges[index + 1]] for index in range(len(edges) - 1)]
        printed.append([f"truck: 0 {' '.join(map(str, route))} 0" for route in routes])
    lines = [text for each in printed for text in each]
    assert [lines[part] for part in in_output.plans_in(lines, has_one_truck=False)] == printed
