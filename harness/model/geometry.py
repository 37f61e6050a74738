"""Distances from coordinates, and the rounding of travel times."""

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0088


def distances(points: Matrix, *, manhattan: bool = False, geographic: bool = False) -> Matrix:
    """All distances between rows of (x, y); if `geographic`, in km between rows of (lon, lat)."""
    measure = _on_sphere if geographic else _on_plane
    result = np.empty((len(points), len(points)))
    for row in range(0, len(points), 256):  # in blocks, so that temporaries stay small
        result[row : row + 256] = measure(points[row : row + 256, None], points[None, :], manhattan)
    return result


def round_half_up(values: Matrix, decimals: int) -> Matrix:
    """Round so that 0.25 becomes 0.3, also when binary arithmetic left it at 0.2499999999999."""
    scale = 10.0**decimals
    return np.asarray(np.floor(values * scale + (0.5 + 1e-9)) / scale)


def _on_plane(a: Matrix, b: Matrix, manhattan: bool) -> Matrix:
    dx = a[..., 0] - b[..., 0]
    dy = a[..., 1] - b[..., 1]
    # Unlike hypot, sqrt gives the same bits on every CPU.
    return np.asarray(np.abs(dx) + np.abs(dy) if manhattan else np.sqrt(dx * dx + dy * dy))


def _on_sphere(a: Matrix, b: Matrix, manhattan: bool) -> Matrix:
    a = np.radians(a)
    b = np.radians(b)
    north = np.sin((a[..., 1] - b[..., 1]) / 2) ** 2
    east = np.cos(a[..., 1]) * np.cos(b[..., 1]) * np.sin((a[..., 0] - b[..., 0]) / 2) ** 2
    legs = (north, east) if manhattan else (north + east,)
    km = sum(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(leg, 0, 1))) for leg in legs)
    return np.asarray(np.round(km, 6))  # to the millimetre, which hides how CPUs differ in sin and cos
