"""Refuses places and matrices that cannot be what was meant. Geocoders and route planners often give such."""

from collections.abc import Mapping, Sequence

import numpy as np

from harness.formats import instance_notes, units
from harness.formats.instance_notes import distances_from
from harness.formats.tables.matrix_files import Given
from harness.formats.text.source import Source
from harness.formats.units import Unit
from harness.model import InputError, Instance
from harness.model.geometry import Matrix

_LONGEST_USUAL_LEG = 240  # minutes
_LEAST_CORRELATION = 0.5  # of a matrix with the straight distances
_SAMPLE = 100  # origins


def check_the_places(source: Source, instance: Instance, lines: Sequence[int], stated: Mapping[str, Unit]) -> None:
    """`lines` has each node's line, and `stated` the units that were given."""
    points = instance.points
    if points is None or len(points) < 2:
        return
    if not instance.geographic:
        if "x" not in stated and _look_like_degrees(points):
            advice = "if they are, give --column x=lon --column y=lat; if not, --unit x=km"
            raise source.error(None, f"x and y look like degrees; {advice}")
        return
    middle = np.quantile(points, 0.5, axis=0, method="lower")
    for node, away in instance_notes.far_nodes(instance).items():
        if not points[node].any():
            raise source.error(lines[node], "lat and lon are 0, as for an address that was not found; correct them")
        if distances_from(middle, points[[node], ::-1], geographic=True)[0] < away / 10:
            raise source.error(lines[node], f"this place is {away:.0f} km from the others; swap its lat and lon")


def _look_like_degrees(points: Matrix) -> bool:
    spread = np.ptp(points, axis=0).max()
    smaller, larger = np.sort(np.abs(points).max(axis=0))
    return bool(0 < spread < 2 and larger > 10 * spread and smaller <= 90 and 2 < larger <= 180)


def check_a_matrix(instance: Instance, name: str, given: Given, *, has_a_unit: bool, in_minutes: bool) -> None:
    """`in_minutes` says whether the instance's times have a unit at all."""
    matrix = np.asarray(instance.matrices[name])
    half = next(instance_notes.empty_half(str(given.path), matrix), None)
    if half:
        raise InputError(half)
    fault = None
    if not has_a_unit:
        fault = _in_another_unit(instance, name, matrix, in_minutes=in_minutes)
    if instance.points is not None:
        fault = fault or _against_the_places(instance, instance.points, matrix, has_labels=given.has_labels)
    if fault:
        raise InputError(f"{given.path}: {fault}")


def _in_another_unit(instance: Instance, name: str, matrix: Matrix, *, in_minutes: bool) -> str | None:
    kind = units.KINDS[name]
    found = instance_notes.odd_scale(instance, name)
    legs = matrix[(matrix > 0) & (matrix < np.inf)]
    if kind == "time" and in_minutes and not instance.geographic and len(legs) and np.median(legs) > _LONGEST_USUAL_LEG:
        found = f"read as minutes, a usual leg takes {np.median(legs) / 60:.1f} hours"
    if not found:
        return None
    likely = "s" if kind == "time" else "m"
    confirmed = f"--unit {name}={units.USUAL[kind]} confirms the usual one"
    return f"{found}; give its unit, as in --unit {name}={likely}. {confirmed}"


def _against_the_places(instance: Instance, points: Matrix, matrix: Matrix, *, has_labels: bool) -> str | None:
    origins = list(range(0, len(points), max(1, len(points) // _SAMPLE)))
    straight = np.array([distances_from(points[each], points, instance.geographic) for each in origins])
    is_telling = (straight > 0) & (matrix[origins] > 0) & (matrix[origins] < np.inf)
    lengths = straight[is_telling]
    entries = matrix[origins][is_telling]
    if not len(entries):
        return None
    can_be_compared = len(points) > 3 and lengths.std() > 0.3 * lengths.mean() and entries.std() > 0
    if not has_labels and can_be_compared and np.corrcoef(lengths, entries)[0, 1] < _LEAST_CORRELATION:
        advice = "put its rows and columns in the table's order, or give it a first row with the nodes' names"
        return f"the matrix does not fit the places, as near ones are far apart in it; {advice}"
    return _a_leg_of_0(instance, points, matrix, float(np.median(entries / lengths)))


def _a_leg_of_0(instance: Instance, points: Matrix, matrix: Matrix, per_length: float) -> str | None:
    """Rounding may give 0 between near places, and where all ways home are 0, the route is meant to be open."""
    legs = matrix[(matrix > 0) & (matrix < np.inf)]
    too_long = max(float(np.median(legs)) / 4, 1.0 if np.all(legs % 1 == 0) else 0.0)
    is_zero = matrix == 0
    np.fill_diagonal(is_zero, False)
    if is_zero[1:, 0].all():
        is_zero[:, 0] = False
    for origin in np.flatnonzero(is_zero.any(axis=1)):
        expected = per_length * distances_from(points[origin], points, instance.geographic)
        wrong = np.flatnonzero(is_zero[origin] & (expected > too_long))
        if len(wrong):
            start, end = (instance.nodes[int(node)].name or f"node {node}" for node in (origin, wrong[0]))
            advice = "route planners write that for a pair that has failed. Write the true value, or inf for no road"
            return f"the way from {start} to {end} is 0, though they are far apart; {advice}"
    return None
