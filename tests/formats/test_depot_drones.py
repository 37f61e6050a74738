"""The text files of the PDSTSP and of its fleet form."""

import pytest

import harness
from harness import InputError, Rules
from harness.sets import download

ONE_TRUCK = "NUM DRONES,2\nTRUCK SPEED,1\nDRONE SPEED,2\n0\t0\t0\t0\n1\t 3\t 4\t 1\n2\t-1\t2\t0\n"
FLEET = """\
NUM DRONES,5
NUM TRUCKS,10
TRUCK CAP,1300.00
DRONE CAP,2.27
TRUCK SPEED,30.00
DRONE SPEED,40.00
DRONE ENDURANCE,0.60
DRONE TIME LIMIT,2.50
TRUCK TIME LIMIT,2.00
TRUCK UNIT COST,1.25
DRONE UNIT COST,0.03
0\t0\t0\t0.00
1\t3\t4\t1.5
"""


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "town.txt").write_bytes(text.encode(encoding))
        return harness.load(tmp_path / "town.txt")

    return read


def test_one_truck(load):
    instance = load(ONE_TRUCK)
    assert instance.rules == Rules(drones=0, depot_drones=2, drone_speed=2, truck_metric="manhattan")
    assert [instance.eligible(node) for node in (1, 2)] == [False, True]
    assert (instance.truck_time[0, 1], instance.drone_time[0, 1]) == (7, 2.5)
    assert "truck_metric=manhattan" in instance.notes[0]


def test_a_fleet(load):
    instance = load(FLEET)
    limits = {
        "truck_capacity": 1300,
        "drone_payload": 2.27,
        "endurance": 0.6,
        "depot_drone_limit": 2.5,
        "route_limit": 2,
    }
    rates = {"truck_speed": 30, "drone_speed": 40, "truck_cost": 1.25, "drone_cost": 0.03, "truck_metric": "manhattan"}
    assert instance.rules == Rules(objective="cost", trucks=10, drones=0, depot_drones=5, **limits, **rates)
    assert instance.nodes[1].demand == 1.5


def test_as_people_save_it(load):
    usual = load(ONE_TRUCK)
    for text, encoding in (
        (ONE_TRUCK.replace("\n", "\r\n"), "utf-8-sig"),
        (ONE_TRUCK.replace("\t", "  ").replace(",", " , ").lower() + "\n\n", "utf-16"),
    ):
        found = load(text, encoding)
        assert (found.nodes, found.rules) == (usual.nodes, usual.rules)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ONE_TRUCK.replace("TRUCK SPEED", "TRUK SPEED"), "line 2.*did you mean 'TRUCK SPEED'"),
        (ONE_TRUCK.replace("DRONES,2", "DRONES,2.5"), "line 1.*whole number"),
        ("NUM DRONES,1\n" + ONE_TRUCK, "line 2.*twice"),
        (FLEET.replace("DRONE CAP,2.27\n", ""), "lacks DRONE CAP"),
        (ONE_TRUCK.replace("4\t 1", "4\t 1.5"), "line 5.*0 or 1"),
        (ONE_TRUCK.replace("2\t-1", "3\t-1"), "line 6.*next in order is 2"),
        (ONE_TRUCK[:-3], "line 6"),
        (ONE_TRUCK.partition("0\t")[0], "no nodes"),
    ],
)
def test_a_fault_is_named_with_its_line(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_the_files_come_from_their_authors_folders(monkeypatch):
    monkeypatch.delenv("HARNESS_MIRROR")
    assert download.address("pdstsp/large/400-c-c-1.txt").endswith("/pdstsp-upload/instances/new/400-c-c-1.txt")
    assert download.address("pdstsp/large/rat783.tsp-0-2-1-1.txt").endswith("/instances/tsplib/rat783.tsp-0-2-1-1.txt")
    assert download.address("pdsvrp/30-r-0-c.txt").endswith("/instances/min-cost/30-r-0-c.txt")
