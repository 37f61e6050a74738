"""Murray and Raj's road instances, whose files are in metres, seconds and pounds."""

import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from harness.formats import instance_notes
from harness.formats.reading import Reading
from harness.formats.text.cells import plain_rows, titled_rows
from harness.formats.text.source import Source, node_lines, read_source
from harness.model import InputError, Instance, Node, Rules
from harness.model.geometry import EARTH_RADIUS_KM, Matrix, distances
from harness.model.instance import check_size

LOCATIONS = "tbl_locations.csv"

_LOCATION = ("nodeID", "nodeType", "latDeg", "lonDeg", "altMeters", "parcelWtLbs")
_ROAD = ("from location i", "to location j", "time [sec]", "distance [meters]")
_VEHICLE = ("climb", "cruise", "descent", "yaw", "altitude", "payload", "launch", "recovery", "service", "battery")
# Seconds of flight by battery (joules): the authors' own fixed-endurance variant of their energy model.
_ENDURANCE = {457503: 350, 904033: 700, 291094: 700, 562990: 1400}
_DRONES = 4
_THEIR_EARTH_M = 6_378_100
_KG_A_POUND = 0.453592


def is_a_part(source: Source) -> bool:
    """One of a folder's files, which is no instance alone."""
    return re.match(r'\s*"?%\s*(nodeID|from location i|vehicleID)', source.text) is not None


def read_folder(folder: Path, reading: Reading) -> Instance:
    """In km and minutes, with a fixed endurance."""
    nodes, km, seconds, metres = _ground(folder)
    vehicles = _vehicle_file(folder, "101")
    truck_service, drone = _vehicles(vehicles)
    endurance = _ENDURANCE.get(int(drone["battery"]))
    if endurance is None and "endurance" not in reading.rules:
        known = f"the battery is {drone['battery']:g}; an endurance is known for {list(_ENDURANCE)}"
        raise vehicles.error(None, f"{known}. Give one in minutes, as in --rule endurance=20")
    vertical = drone["altitude"] / drone["climb"] + drone["altitude"] / drone["descent"]
    flying = np.where(km > 0, km * 1000 / drone["cruise"] + vertical + 180 / drone["yaw"], 0)
    with vehicles.locating():
        rules = Rules(
            drones=_DRONES,
            drone_payload=drone["payload"],
            launch_time=drone["launch"] / 60,
            recovery_time=drone["recovery"] / 60,
            truck_service=truck_service / 60,
            drone_service=drone["service"] / 60,
            endurance=endurance and endurance / 60,
        )
        matrices = {"truck_time": seconds / 60, "truck_distance": metres / 1000, "drone_time": flying / 60}
        assumed = Rules(drones=_DRONES, endurance=rules.endurance)
        notes = instance_notes.implied(
            f"Murray and Raj's format, in minutes and with {vehicles.path.name},", assumed, reading
        )
        return Instance(nodes, rules, name=folder.resolve().name, matrices=matrices, geographic=True, notes=notes)


def as_published(folder: Path, vehicle: str, drones: int) -> Instance:
    """Under the rules of their paper, in metres, seconds and kilograms."""
    nodes, km, seconds, metres = _ground(folder)
    truck_service, drone = _vehicles(_vehicle_file(folder, vehicle))
    straight = km * (_THEIR_EARTH_M / EARTH_RADIUS_KM)
    vertical = drone["altitude"] / drone["climb"] + drone["altitude"] / drone["descent"] + 180 / drone["yaw"]
    flying = np.where(straight > 1, straight / drone["cruise"] + vertical, 0)
    rules = Rules(
        drones=drones,
        drone_speed=drone["cruise"],
        drone_payload=drone["payload"] * _KG_A_POUND,
        launch_time=drone["launch"],
        recovery_time=drone["recovery"],
        truck_service=truck_service,
        drone_service=drone["service"],
        depot_sorties=True,
        battery=drone["battery"],
        energy_model="murray-raj",
        altitude=drone["altitude"],
        climb_speed=drone["climb"],
        descent_speed=drone["descent"],
        driver="free",
    )
    matrices = {"truck_time": seconds, "truck_distance": metres, "drone_time": flying, "drone_distance": straight}
    in_kg = [replace(node, demand=node.demand * _KG_A_POUND) for node in nodes]
    return Instance(in_kg, rules, matrices=matrices, geographic=True)


def _ground(folder: Path) -> tuple[list[Node], Matrix, Matrix, Matrix]:
    """The nodes, the km between them, and the seconds and metres by road."""
    places = read_source(folder / LOCATIONS)
    nodes, lines = _nodes(places)
    with places.locating(node_lines(lines)):
        points = np.asarray(Instance(nodes, geographic=True).points)
    roads = _roads(read_source(folder / "tbl_truck_travel_data_PG.csv"), len(nodes))
    return nodes, distances(points, geographic=True), *roads


def _nodes(source: Source) -> tuple[list[Node], list[int]]:
    nodes: list[Node] = []
    lines = []
    for line, cells in titled_rows(source, _LOCATION):
        number, _, lat, lon, _, pounds = source.numbers(line, cells, _LOCATION)
        if number != len(nodes):
            raise source.error(line, f"the id is {number:g}; the next in order is {len(nodes)}")
        nodes.append(Node(lon, lat, demand=pounds if nodes else 0.0))
        lines.append(line)
        with source.locating():
            check_size(len(nodes))
    return nodes, lines


def _vehicle_file(folder: Path, number: str) -> Source:
    name = f"tbl_vehicles_{number}.csv"
    for place in (folder, folder.resolve().parent):
        if (place / name).is_file():
            return read_source(place / name)
    raise InputError(f"{folder}: found no {name} in this folder or beside it")


def _vehicles(source: Source) -> tuple[float, dict[str, float]]:
    """The truck's service time, and the first drone's figures."""
    rows = list(plain_rows(source))
    if len(rows) < 2 or any(len(cells) != 13 for _, cells in rows[:2]):
        raise source.error(None, "it needs a truck row and then a drone row, of 13 values each")
    (truck_line, truck), (line, cells) = rows[:2]
    drone = dict(zip(_VEHICLE, source.numbers(line, cells[2:12], _VEHICLE), strict=True))
    if min(drone[key] for key in _VEHICLE[:4]) <= 0:
        raise source.error(line, "a drone's speeds must be above 0")
    return source.number(truck_line, truck[10], "service"), drone


@lru_cache(maxsize=1)  # sixteen instances in a row share one file
def _roads(source: Source, size: int) -> tuple[Matrix, Matrix]:
    seconds, metres = np.full((2, size, size), np.nan)
    np.fill_diagonal(seconds, 0)
    np.fill_diagonal(metres, 0)
    for line, cells in titled_rows(source, _ROAD):
        i, j, time, length = source.numbers(line, cells, _ROAD)
        if not (0 <= i < size and 0 <= j < size and time >= 0 and length >= 0):
            raise source.error(line, f"nodes must be 0 to {size - 1}, and time and distance 0 or more")
        seconds[int(i), int(j)] = time
        metres[int(i), int(j)] = length
    missing = np.argwhere(np.isnan(seconds))
    if len(missing):
        i, j = missing[0]
        raise source.error(None, f"there is no row from {i} to {j}")
    return seconds, metres
