import json

import numpy as np
import pytest
from hypothesis import given

import harness
from harness import InputError
from harness.formats.native import instance_json
from harness.model import fingerprints
from tests.strategies import instances
from tests.support import plan

TOWN = """{"format": 1, "name": "town",
 "nodes": [{"x": 0, "y": 0}, {"x": 3, "y": 4},
           {"x": 6, "y": 0}],
 "truck_time": [[0, 7, 6],
                [7, 0, 7],
                [6, 7, 0]],
 "rules": {"drones": 2,
           "hover": "free"}}"""


@given(instances())
def test_an_instance_survives_json(instance):
    again = instance_json.from_document(json.loads(json.dumps(instance_json.to_document(instance))))
    assert (again.nodes, again.rules) == (instance.nodes, instance.rules)
    assert np.array_equal(again.drone_time, instance.drone_time)
    assert fingerprints.fingerprint(again) == fingerprints.fingerprint(instance)


def test_a_plan_survives_json(tmp_path):
    original = plan([0, 2, 0], (0, 0, 1, 1))
    harness.save(original, tmp_path / "plan.json")
    assert harness.load_plan(tmp_path / "plan.json") == original


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[7, 0, 7]", "[7, 0]", "line 5: truck_time row 1 has 2 entries"),
        ("[6, 7, 0]", "[6, -7, 0]", "line 6: truck_time from 2 to 1 is -7"),
        ("[6, 7, 0]", "[NaN, 7, 0]", "line 6: truck_time from 2 to 0 is nan"),
        ('"x": 6', '"x": "six"', r"line 3: nodes\[2\].x is 'six'"),
        ('"x": 6', '"demnad": 1, "x": 6', "line 3: unknown key 'demnad'; did you mean 'demand'"),
        ('"hover"', '"hoover"', "line 8: unknown rule 'hoover'; did you mean 'hover'"),
        ('"format": 1', '"format": 2', "line 1: format is 2"),
        ('"free"', '"free",', "line 8: not valid JSON"),
        ('"drones": 2', '"drones": 2, "drones": 3', "'drones' appears twice"),
    ],
)
def test_a_fault_is_refused_with_file_and_line(tmp_path, old, new, message):
    (tmp_path / "town.json").write_text(TOWN.replace(old, new))
    with pytest.raises(InputError, match=f"town.json.*{message}"):
        harness.load(tmp_path / "town.json")


def test_matrices_alone_are_an_instance_and_so_is_toml(tmp_path):
    (tmp_path / "a.json").write_text('{"truck_time": [[0, 2], [3, 0]]}', encoding="utf-16")
    (tmp_path / "b.toml").write_text("truck_time = [[0, 2], [3, 0]]\nnodes = [{}, {}]\n", encoding="utf-8-sig")
    for name in ("a.json", "b.toml"):
        assert harness.evaluate(harness.load(tmp_path / name), plan([0, 1, 0])).objective == 5


def test_a_fingerprint_follows_numbers_and_rules_but_not_names():
    def of(text):
        return fingerprints.fingerprint(instance_json.from_document(json.loads(text)))

    assert of(TOWN.replace("town", "city").replace('"x": 3', '"x": 3.0')) == of(TOWN)
    assert len({of(TOWN), of(TOWN.replace("0, 7, 6", "0, 7, 5")), of(TOWN.replace("free", "counted"))}) == 3
