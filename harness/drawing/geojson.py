"""A plan as GeoJSON: a point for each place, and straight lines for each route, sortie and trip."""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from harness.drawing import timetable
from harness.model import Instance, Plan


def as_text(instance: Instance, plan: Plan) -> str:
    def feature(kind: str, nodes: Sequence[int], **properties: object) -> dict[str, Any]:
        points = [[instance.nodes[node].x or 0.0, instance.nodes[node].y or 0.0] for node in nodes]
        geometry = {"type": kind, "coordinates": points[0]} if kind == "Point" else _line(points)
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    deliveries = {
        entry.node: {"truck": entry.truck, "vehicle": entry.vehicle, "time": timetable.time_text(instance, entry.start)}
        for entry in timetable.entries(instance, plan)
        if entry.task == "deliver"
    }
    features = [
        feature("Point", [node], node=node, name=timetable.name_of(instance, node), **deliveries.get(node, {}))
        for node in range(len(instance.nodes))
    ]
    for truck, route in enumerate(plan.routes):
        features.append(feature("LineString", route.stops, truck=truck, vehicle="truck"))
        for sortie in route.sorties:
            features.append(feature("LineString", route.path_of(sortie), truck=truck, vehicle=f"drone {sortie.drone}"))
    for trip in plan.trips:
        features.append(feature("LineString", trip.path, truck=None, vehicle=f"depot drone {trip.drone}"))
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"


def _line(points: list[list[float]]) -> dict[str, Any]:
    """A line is cut where it crosses longitude 180, or a map would draw it round the globe (RFC 7946, 3.1.9)."""
    pieces = [[points[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(points):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            across = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * (edge - lon) / across if across else lat
            pieces[-1].append([edge, crossing])
            pieces.append([[-edge, crossing]])
        pieces[-1].append([next_lon, next_lat])
    if len(pieces) == 1:
        return {"type": "LineString", "coordinates": pieces[0]}
    return {"type": "MultiLineString", "coordinates": pieces}
