"""A plan as GeoJSON: a point for each place, and straight lines for each route and each sortie."""

import json
from collections.abc import Sequence
from typing import Any

from harness.model import Instance, Plan
from harness.report import timetable


def as_text(instance: Instance, plan: Plan) -> str:
    def feature(kind: str, nodes: Sequence[int], **properties: object) -> dict[str, Any]:
        points = [[instance.nodes[node].x, instance.nodes[node].y] for node in nodes]
        geometry = {"type": kind, "coordinates": points[0] if kind == "Point" else points}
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
            features.append(feature("LineString", route._path(sortie), truck=truck, vehicle=f"drone {sortie.drone}"))
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
