"""With its presolve, HiGHS 1.16 called 12.48 optimal on this instance, for every seed that was tried."""

import pytest

from harness.model import Instance, Node, Rules
from tests.brute_force import optimum

TRUCK = [
    [0, 14.94, 5.03, 3.07, 6.0],
    [12.57, 0, 7.8, 11.13, 8.91],
    [4.38, 11.8, 0, 8.15, 2.67],
    [1.66, 17.44, 8.66, 0, 13.79],
    [12.65, 8.22, 3.05, 13.4, 0],
]
DRONE = [
    [0, 4.07, 2.44, 0.7, 2.56],
    [4.58, 0, 4.03, 3.75, 1.93],
    [2.91, 2.07, 0, 3.22, 0.6],
    [0.63, 7.05, 2.29, 0, 2.72],
    [4.7, 2.32, 1.24, 2.7, 0],
]


@pytest.mark.parametrize("solver", ["mip", "mip:backend=highs"])
def test_mip_proves_the_true_optimum(solver, execute):
    rules = Rules(drones=3, recovery_time=1, truck_service=1, endurance=15)
    instance = Instance([Node()] * 5, rules, matrices={"truck_time": TRUCK, "drone_time": DRONE})
    outcome = execute(solver, instance, time_limit=60)
    assert outcome.status == "optimal"
    assert outcome.objective == pytest.approx(optimum(instance)) == pytest.approx(11.48)
