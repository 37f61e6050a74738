"""Routes of the Amazon Last Mile challenge, in km, minutes and litres."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from harness.formats import instance_notes
from harness.formats.reading import PLAIN, Reading
from harness.formats.text.json_stream import members
from harness.formats.text.spool import Spool
from harness.model import InputError, Instance, Node, Rules

_RULES = Rules(truck_speed=30 / 60, drone_speed=60 / 60, drone_payload=10, launch_time=1, recovery_time=1)
_NO_ROADS = "amazon: without travel_times.json, the truck drives great-circle distances at 30 km/h by default"


def route_file(folder: Path) -> Path | None:
    return _find(folder, "route_data")


def read(path: Path, wanted: Callable[[str], bool] = lambda _: True, reading: Reading = PLAIN) -> Iterator[Instance]:
    """The wanted routes of a route file, with the package and travel-time files beside it.

    Each file is walked once and what waits for the next one waits on disk, so one route is in memory at a time.
    """
    parcels = _find(path.parent, "package_data")
    times = _find(path.parent, "travel_times")
    if parcels is None:
        raise InputError(f"{path}: found no package_data.json beside it")
    spool = Spool()
    routes = {name: spool.put(route) for name, route in members(path) if wanted(name)}
    notes = instance_notes.implied("Amazon's format, in litres and without the parcels' windows,", _RULES, reading)
    instances = (
        instance_notes.noted(_guarded(path, name, _instance, name, routes[name].get(), packages), notes)
        for name, packages in _of_routes(parcels, routes)
    )
    if times is None:
        yield from instances
        return
    waiting = {instance.name: spool.put(instance) for instance in instances}
    for name, seconds in _of_routes(times, routes):
        yield _guarded(times, name, _with_roads, waiting[name].get(), seconds)


def _find(folder: Path, stem: str) -> Path | None:
    for path in (folder / f"{stem}.json", folder / f"new_{stem}.json"):
        if path.is_file():
            return path
    return None


def _of_routes(path: Path, routes: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    left = set(routes)
    if not left:
        return
    for name, value in members(path):
        if name in left:
            left.remove(name)
            yield name, value
            if not left:
                return
    if left:
        raise InputError(f"{path}: {min(left)} is missing")


def _guarded(path: Path, name: str, build: Callable[..., Instance], *arguments: Any) -> Instance:
    try:
        return build(*arguments)
    except KeyError as error:
        raise InputError(f"{path}: {name} lacks {error}") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: {name}: {error}") from None


def _instance(name: str, route: dict[str, Any], packages: dict[str, Any]) -> Instance:
    stations = [key for key, stop in route["stops"].items() if stop["type"] == "Station"]
    if len(stations) != 1:
        raise InputError(f"it has {len(stations)} stations; it needs one")
    nodes = []
    for key in [*stations, *(key for key in route["stops"] if key not in stations)]:
        parcels = list(packages.get(key, {}).values())
        litres = [math.prod(parcel["dimensions"].values()) / 1000 for parcel in parcels]
        seconds = [parcel["planned_service_time_seconds"] for parcel in parcels]
        node = Node(
            route["stops"][key]["lng"],
            route["stops"][key]["lat"],
            name=key,
            demand=round(float(np.nansum(litres)), 6),
            service=round(float(np.nansum(seconds)) / 60, 6),
            drone=not np.isnan(litres).any(),  # a parcel of unknown size stays on the truck
        )
        nodes.append(node)
    return Instance(nodes, _RULES, name=name, geographic=True, notes=(_NO_ROADS,))


def _with_roads(instance: Instance, seconds: dict[str, dict[str, float]]) -> Instance:
    keys = [node.name for node in instance.nodes]
    times = np.array([[seconds[a][b] for b in keys] for a in keys], dtype=float) / 60
    return replace(instance, matrices={"truck_time": times}, notes=instance.notes[1:])
