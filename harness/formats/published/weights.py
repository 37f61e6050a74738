"""Distances from coordinates as TSPLIB and LKH-3 define them, to the last bit, or as the user asks."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from harness.formats.reading import Reading
from harness.model.geometry import Matrix, distances

ROUNDING_OF: Mapping[str, str] = {
    **dict.fromkeys(("EUC_2D", "MAN_2D"), "nearest"),
    **dict.fromkeys(("CEIL_2D", "ATT"), "up"),
    **dict.fromkeys(("FLOOR_2D", "GEO"), "down"),
    "EXACT_2D": "none",
}
_ROUND: Mapping[str, Callable[[Matrix], Matrix]] = {
    "nearest": lambda lengths: np.floor(lengths + 0.5),
    "down": np.floor,
    "up": np.ceil,
}


def asked_rounding(reading: Reading) -> str | None:
    """The rule `decimals=none` is the default, so whoever sets it means the file's own rounding."""
    return reading.rounding or ("none" if reading.said("decimals") == "none" else None)


def matrices(kind: str, points: Matrix, reading: Reading, scale: float = 1.0) -> dict[str, Matrix]:
    """Both vehicles' distances, in the unit of the coordinates. With a `scale` of 10, rounding is to tenths."""
    rounding = asked_rounding(reading)
    rounding, scale = {None: (ROUNDING_OF[kind], scale), "dimacs": ("down", 10.0)}.get(rounding, (str(rounding), 1.0))

    def rounded(lengths: Matrix) -> Matrix:
        if rounding == "none":
            return lengths
        if scale == 1:
            return _ROUND[rounding](lengths)
        return _ROUND[rounding](scale * lengths) / scale

    is_manhattan = (reading.said("truck_metric") or ("manhattan" if kind == "MAN_2D" else "")) == "manhattan"
    if kind == "GEO":
        straight = rounded(_on_the_globe(points) + (rounding == "down" and scale == 1))
    elif kind == "ATT":
        straight = rounded(np.sqrt(sum((each[:, None] - each) ** 2 for each in points.T) / 10))
    else:
        straight = rounded(distances(points))
    if not is_manhattan or kind in ("GEO", "ATT"):
        return {"truck_distance": straight, "drone_distance": straight}
    by_truck = {"truck_distance": rounded(distances(points, manhattan=True))}
    if kind == "MAN_2D":
        return by_truck
    return by_truck | {"drone_distance": straight}


def remarks(name: str, points: Matrix, lengths: Matrix) -> Iterator[str]:
    """Rounding that has swallowed whole distances."""
    places = np.unique(points, axis=0, return_counts=True)[1]
    lost = (np.count_nonzero(lengths == 0) - int((places**2).sum())) // 2
    if lost > 0:
        yield f"{name}: rounding puts {lost:,} pairs of distinct points 0 apart; --rounding none keeps them apart"


def doubts_about_degrees(name: str, points: Matrix) -> Iterator[str]:
    """GEO reads 47.58 as 47 degrees and 58 minutes. Some of TSPLIB's own files break that rule, so none is refused."""
    minutes = 100 * np.abs(points - np.trunc(points))
    if (np.abs(points) > (90, 180)).any():
        yield f"{name}: GEO needs latitudes and longitudes, and these are none; for points in a plane, write EUC_2D"
    elif (minutes >= 60 - 1e-9).any():
        value = float(points[minutes >= 60 - 1e-9][0])
        advice = "for decimal degrees, use a table with the columns lat and lon"
        yield f"{name}: GEO reads the decimals of {value!r} as minutes, and they are 60 or more; {advice}"


def _on_the_globe(points: Matrix) -> Matrix:
    """With TSPLIB's own value of pi."""
    degrees = np.trunc(points)
    lat, lon = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    q1 = np.cos(lon[:, None] - lon)
    q2 = np.cos(lat[:, None] - lat)
    q3 = np.cos(lat[:, None] + lat)
    return np.asarray(6378.388 * np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)))
