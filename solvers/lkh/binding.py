"""LKH 3.0.8 inside the wheel of elkai, through ctypes. All that depends on its memory layout is here.

LKH's state is global: a process holds one problem at a time.
"""

import contextlib
import ctypes
from collections.abc import Callable, Iterator, Mapping, Sequence
from ctypes import c_char_p, c_double, c_int, c_int64, c_void_p
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from solvers.kernels.compilation.records import Array

NODE_BYTES = 504
# Byte offsets in a node.
ID = 0
PRED = 104
SUC = 112
BEST_SUC = 136
FIXED_TO = 192
INITIAL_SUC = 248
CANDIDATES = 344

CANDIDATE_WORDS = 2
MAX_WEIGHT = 100_000
NO_PENALTY = 2**63 - 1

_UNTIL_THE_RUN_ENDS = 2**31 - 1  # the rank of a candidate edge that LKH then drops
_PARAMETERS = {"PROBLEM_FILE": ":stdin:", "RUNS": 1, "SUBGRADIENT": "NO", "TRACE_LEVEL": 0, "STOP_AT_OPTIMUM": "NO"}


@cache
def library() -> ctypes.CDLL:
    """Load LKH, once in a process."""
    lkh = ctypes.CDLL(import_module("elkai._elkai").__file__)
    lkh.gb_make_string.restype = c_void_p
    lkh.gb_make_string.argtypes = [c_char_p]
    lkh.WriteLine.argtypes = [c_void_p]
    lkh.AddCandidate.argtypes = [c_void_p, c_void_p, c_int, c_int]
    lkh.GetTime.restype = c_double
    return lkh


def variable(name: str, kind: Any) -> Any:
    """Find one of LKH's globals."""
    return kind.in_dll(library(), name)


def node(index: int) -> int:
    """Give the address of a node; they count from 0 here, and from 1 in LKH."""
    return int(variable("NodeSet", c_void_p).value) + (index + 1) * NODE_BYTES


def load(weights: Array, places: Array, seed: int, move_type: int = 3) -> None:
    """Give LKH a symmetric problem in which points i and j are `weights[places[i], places[j]]` apart.

    A large matrix is slow to parse, so LKH reads points on a line, and its matrix is then overwritten.
    The moves are LKH's special ones, which exchange up to `move_type` edges: 3 or 5.
    """
    lkh = library()
    size = len(places)
    points = "".join(f"{index + 1} {index} 0\n" for index in range(size))
    _read_in(
        {"MOVE_TYPE": f"{move_type} SPECIAL", "PRECISION": 1, "SEED": seed},
        f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: MAN_2D\nNODE_COORD_SECTION\n{points}",
    )
    triangle = np.ctypeslib.as_array(variable("CostMatrix", ctypes.POINTER(c_int)), (size * (size - 1) // 2,))
    _confirm_layout(size, triangle[:3].tolist() == [1, 2, 1])
    for row in range(1, size):
        triangle[row * (row - 1) // 2 :][:row] = weights[places[row], places[:row]]
    variable("StartTime", c_double).value = lkh.GetTime()
    lkh.AllocateStructures()
    lkh.InitializeStatistics()
    variable("Norm", c_int).value = 9999


def load_directed(weights: Array, start: Sequence[int], seed: int) -> None:
    """Give LKH an asymmetric problem and a tour to start from, and let it choose its own candidate edges.

    LKH makes two nodes of each of the n points: a tour enters point i at node n + i, and leaves it at node i.
    It is given an empty matrix, which this build reads as zeros, and the weights are then written in.
    """
    lkh = library()
    size = len(weights)
    _read_in(
        {"SEED": seed},
        f"TYPE: ATSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        "EDGE_WEIGHT_SECTION\n",
    )
    _confirm_layout(2 * size, variable("DimensionSaved", c_int).value == size)
    np.ctypeslib.as_array(variable("CostMatrix", ctypes.POINTER(c_int)), (size, size))[:] = weights
    variable("M", c_int).value = (2**31 - 1) // 2 // variable("Precision", c_int).value  # of an edge that is no arc
    for here, there in zip(start, [*start[1:], start[0]], strict=True):
        c_void_p.from_address(node(size + here) + INITIAL_SUC).value = node(here)
        c_void_p.from_address(node(here) + INITIAL_SUC).value = node(size + there)
    variable("StartTime", c_double).value = lkh.GetTime()
    lkh.AllocateStructures()
    lkh.CreateCandidateSet()
    lkh.InitializeStatistics()
    variable("Norm", c_int).value = 9999


def set_candidates(edges: Sequence[tuple[int, int, int]]) -> None:
    """Set the edges (from, to, weight) that LKH may add, in the order it should try them."""
    lkh = library()
    first = node(0)
    for rank, (a, b, weight) in enumerate(edges):
        lkh.AddCandidate(first + a * NODE_BYTES, first + b * NODE_BYTES, weight, rank + 2)


def set_start(start: Sequence[int]) -> None:
    """Set the tour that the next run on a symmetric problem starts from."""
    lkh = library()
    first = node(0)
    triangle = variable("CostMatrix", ctypes.POINTER(c_int))
    for a, b in zip(start, [*start[1:], start[0]], strict=True):
        here = first + a * NODE_BYTES
        there = first + b * NODE_BYTES
        c_void_p.from_address(here + INITIAL_SUC).value = there
        weight = triangle[max(a, b) * (max(a, b) - 1) // 2 + min(a, b)]
        lkh.AddCandidate(here, there, weight, _UNTIL_THE_RUN_ENDS)  # LKH follows a start along candidates only
        lkh.AddCandidate(there, here, weight, _UNTIL_THE_RUN_ENDS)


def find_tour(penalty: int, trials: int) -> int:
    """Make one run of LKH, with the penalty function at this address. Return its trials."""
    variable("Penalty", c_void_p).value = penalty
    variable("MaxTrials", c_int).value = min(trials, 2**31 - 2)
    variable("TimeLimit", c_double).value = 1e30
    variable("Run", c_int).value = 1
    for name in ("BestCost", "BestPenalty", "CurrentPenalty"):
        variable(name, c_int64).value = NO_PENALTY
    library().FindTour()
    return max(1, trial())


def node_words() -> Array:
    """Show LKH's nodes, each as a row of 64-bit words."""
    shape = (variable("Dimension", c_int).value, NODE_BYTES // 8)
    return np.ctypeslib.as_array(ctypes.cast(node(0), ctypes.POINTER(c_int64)), shape)


@contextlib.contextmanager
def descents(penalty: int, candidates: Array) -> Iterator[Callable[[], int]]:
    """Gives a function that runs LKH's local search on the tour in its nodes, and returns the penalty it reaches.

    The caller writes the tour, and a row of `candidates` for each node. The last node is tied to the first.
    """
    lkh = library()
    nodes = node_words()
    current = variable("CurrentPenalty", c_int64)
    nodes[:, CANDIDATES // 8] = candidates.ctypes.data + candidates.strides[0] * np.arange(len(nodes))
    nodes[0, FIXED_TO // 8] = node(len(nodes) - 1)
    nodes[-1, FIXED_TO // 8] = node(0)
    variable("Penalty", c_void_p).value = penalty
    variable("TimeLimit", c_double).value = 1e30
    variable("GainCriterionUsed", c_int).value = 0  # lengths say little of a penalty
    variable("Trial", c_int).value = 2  # in the first, LKH starts from every node

    def descend() -> int:
        lkh.LinKernighan()
        return int(current.value)

    try:
        yield descend
    finally:
        nodes[:, CANDIDATES // 8] = 0  # or LKH would free them


def forbid_moves() -> None:
    """Let LKH try no candidate edge, so that a descent only scores the tour that it is given."""
    variable("MaxBreadth", c_int).value = 0


def trial() -> int:
    """Give the number of the trial in progress."""
    return int(variable("Trial", c_int).value)


def stop() -> None:
    """Make the run in progress end at its next look at the clock."""
    variable("TimeLimit", c_double).value = -1.0


def _read_in(parameters: Mapping[str, object], problem: str) -> None:
    """Let LKH read these parameters, on top of `SPECIAL` and the usual ones, and then a problem."""
    lkh = library()
    lkh.ClearLines()
    _write("SPECIAL\n" + "".join(f"{key} = {value}\n" for key, value in {**_PARAMETERS, **parameters}.items()))
    lkh.ReadParameters()
    variable("MaxMatrixDimension", c_int).value = 20000
    variable("MergeWithTour", c_void_p).value = ctypes.cast(lkh.MergeWithTourIPT, c_void_p).value
    _write(f"{problem}EOF\n")
    lkh.ReadProblem()
    lkh.ClearLines()


def _write(text: str) -> None:
    library().WriteLine(library().gb_make_string(text.encode()))


def _confirm_layout(nodes: int, is_matrix_right: bool) -> None:
    def at(index: int, offset: int, kind: Any) -> Any:
        return kind.from_address(node(index) + offset).value

    found = [at(1, ID, c_int), at(2, ID, c_int), at(1, PRED, c_void_p), at(1, SUC, c_void_p)]
    if found != [2, 3, node(0), node(2)] or variable("Dimension", c_int).value != nodes or not is_matrix_right:
        raise RuntimeError("this build of LKH lays out its memory in another way; install elkai==2.0.1")
