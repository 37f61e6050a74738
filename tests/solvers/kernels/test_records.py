"""Records are checked by mypy, and behave alike in Python and in a kernel."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.kernels.compilation.records import Int16, Record, column, rows, single, table
from tests.support import ROOT

MISUSE = """
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import Solution

def misuse(problem: Problem, solution: Solution) -> None:
    stop = solution.stops[0, 1]
    stop.arrive = 1.5
    stop.arive = 1.5
    stop.node = 1.5
    print(solution.places[problem.near[1, 0]].rout)
    print(solution.state.sise)
"""


class Parcel(Record):
    size: int  # which is also the name of an attribute of NumPy's
    weight: float
    is_fragile: bool
    shelf: Int16


@given(st.integers(-(2**63), 2**63 - 1), st.floats(allow_nan=False), st.booleans())
def test_a_row_is_a_reference_into_its_array(size, weight, is_fragile):
    parcels = table(Parcel, 2, 3)
    parcel = parcels[1][2]
    parcel.size = size
    parcel.weight = weight
    parcel.is_fragile = is_fragile
    assert np.asarray(parcels)[1, 2].tolist() == (size, weight, is_fragile, 0)
    assert parcels[1, 2].size == column(parcels, "size")[1, 2] == size


def test_a_copy_has_rows_of_its_own():
    parcels = rows(Parcel, 2)
    copy = parcels.copy()
    copy[0].weight = 1.0
    assert (parcels[0].weight, copy[0].weight) == (0.0, 1.0)


def test_plain_python_refuses_a_misspelt_field_too():
    with pytest.raises(ValueError, match="wieght"):
        single(Parcel).wieght = 1.0


@pytest.mark.slow
def test_mypy_rejects_a_misspelt_field_and_a_wrong_type(tmp_path):
    (tmp_path / "misuse.py").write_text(MISUSE)
    command = [sys.executable, "-m", "mypy", "--no-error-summary", tmp_path / "misuse.py"]
    errors = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.splitlines()
    assert [line.split(":")[1] for line in errors] == ["8", "9", "10", "11"]
    assert '"Stop" has no attribute "arive"' in errors[0]
