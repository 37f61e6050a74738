"""The four files of the paper's framework, in the form that stock LKH 3.0.14 reads and writes."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from solvers.kernels.compilation.records import Array, Rows, column
from solvers.kernels.problem.flat import DEPOT, Problem
from solvers.lkh.encoding import PADDING, Point

STOCK_SCALE = 10


def scale_of(problem: Problem) -> int:
    """Choose stock LKH's 10 if that loses nothing; otherwise a power of ten that keeps five digits."""
    times = np.concatenate([problem.drive.ravel(), problem.fly.ravel()]) * STOCK_SCALE
    if np.allclose(times, np.rint(times), rtol=0, atol=1e-6):
        return STOCK_SCALE
    return int(10 ** max(1, 5 - np.ceil(np.log10(times.max() / STOCK_SCALE))))


def write_problem(stem: Path, problem: Problem, points: Rows[Point], scale: int, vehicles: int = 1) -> None:
    """Write the .drone file, with times multiplied by `scale`.

    Given `VEHICLES`, LKH adds the copies of the depot by itself. So the last `vehicles` − 1 points are not listed.
    """
    size = len(points) - (vehicles - 1)
    places = column(points, "place")[:size]
    is_padding = column(points, "colour")[:size] == PADDING
    colours = np.where(is_padding, DEPOT, column(points, "colour")[:size])
    # Where there is an endurance, rounding up keeps a plan that LKH accepts within it.
    whole = np.rint if problem.endurance == np.inf else lambda times: np.ceil(times - 1e-9)
    drive, fly = (whole(times * scale).astype(np.int64) for times in (problem.drive, problem.fly))
    flights = np.where(places == colours, 0, np.maximum(fly[places, colours], 1))  # 0 marks an own point
    flights[is_padding] = 1  # or it would pass for a copy of the depot
    lines = [f"NAME: {stem.name}", "TYPE: TSPMD", f"DIMENSION: {size}", f"DRONES: {problem.drones}"]
    if vehicles > 1:
        lines.append(f"VEHICLES: {vehicles}")
    lines += ["EDGE_WEIGHT_TYPE: EXPLICIT", "EDGE_WEIGHT_FORMAT: FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
    rows = {place: " ".join(map(str, drive[place, places].tolist())) for place in set(places.tolist())}
    lines += [*(rows[place] for place in places.tolist()), "CTSP_SET_SECTION"]
    for number, colour in enumerate(problem.customers.tolist(), 1):
        lines.append(" ".join(map(str, [number, *(np.flatnonzero(colours == colour) + 1), -1])))
    for section, values in (("SERVICE_TIME_SECTION", flights), ("DRAFT_LIMIT_SECTION", places)):
        lines += [section, *(f"{number} {value}" for number, value in enumerate(values.tolist(), 1))]
    _write(stem, "drone", [*lines, "DEPOT_SECTION", "1", "-1", "EOF"])


def write_parameters(stem: Path, endurance: float | None, seed: int, seconds: float, trials: int | None) -> None:
    """Write the .par file."""
    name = stem.name
    lines = [
        f"PROBLEM_FILE = {name}.drone",
        f"INITIAL_TOUR_FILE = {name}.tour",
        f"OUTPUT_TOUR_FILE = {name}.outtour",
    ]
    lines += ["SPECIAL", "RUNS = 1", f"MAX_TRIALS = {min(trials or 10**8, 10**8)}", f"SEED = {seed or 1}"]
    lines += ["SUBGRADIENT = NO", "TRACE_LEVEL = 0"]
    if seconds < np.inf:
        lines.append(f"TIME_LIMIT = {seconds:.3f}")
    if endurance is not None:
        lines.append(f"ENDURANCE = {endurance}")
    _write(stem, "par", lines)


def write_tour(stem: Path, suffix: str, tour: Sequence[int], cost: str = "") -> None:
    """Write a tour file. `cost` is PENALTY_LENGTH, if that is known."""
    lines = [f"NAME : {stem.name}"]
    if cost:
        lines.append(f"COMMENT : Cost = {cost}")
    lines += ["TYPE : TOUR", f"DIMENSION : {len(tour)}", "TOUR_SECTION"]
    lines += [str(number + 1) for number in tour]
    _write(stem, suffix, [*lines, "-1", "EOF"])


def read_tour(text: str, size: int) -> Array | None:
    """Read the points from the depot on. Return None if the file is not yet written whole."""
    match = re.search(r"TOUR_SECTION([\d\s]+)-1", text)
    tour = [int(word) - 1 for word in match[1].split()] if match else []
    if sorted(tour) != list(range(size)):
        return None
    return np.roll(np.array(tour, np.int64), -tour.index(0))


def _write(stem: Path, suffix: str, lines: Sequence[str]) -> None:
    stem.with_name(f"{stem.name}.{suffix}").write_text("\n".join(lines) + "\n")
