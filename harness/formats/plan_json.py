"""Our own plan format."""

from functools import partial
from typing import Any

from harness.formats import documents
from harness.formats.documents import Document
from harness.formats.text import Source
from harness.model import InputError, Plan, Route, Sortie

FORMAT = 1


class _Sortie(Document):
    drone: int
    launch: int
    customers: tuple[int, ...]
    land: int


class _Route(Document):
    stops: tuple[int, ...]
    sorties: tuple[_Sortie, ...] = ()
    tasks: tuple[tuple[str, ...], ...] | None = None


class _Plan(Document):
    format: int = FORMAT
    routes: tuple[_Route, ...]
    objective: float | None = None  # an outside solver's own figure; the evaluator has no use for it


def read(source: Source) -> Plan:
    with source.locating(partial(documents.json_line, source.text)):
        return from_document(documents.parse_json(source))


def from_document(value: object) -> Plan:
    if isinstance(value, dict) and "nodes" in value:
        raise InputError("this is an instance, not a plan", ("nodes",))
    documents.check_format(value, FORMAT)
    document = documents.validate(_Plan, value, [*_Route.model_fields, *_Sortie.model_fields])
    return Plan(
        tuple(
            Route(
                route.stops, tuple(Sortie(s.drone, s.launch, s.customers, s.land) for s in route.sorties), route.tasks
            )
            for route in document.routes
        )
    )


def to_document(plan: Plan) -> dict[str, Any]:
    routes = [
        {
            "stops": [int(node) for node in route.stops],
            "sorties": [
                {
                    "drone": int(sortie.drone),
                    "launch": int(sortie.launch),
                    "customers": [int(node) for node in sortie.customers],
                    "land": int(sortie.land),
                }
                for sortie in route.sorties
            ],
            **({} if route.tasks is None else {"tasks": [list(own) for own in route.tasks]}),
        }
        for route in plan.routes
    ]
    return {"format": FORMAT, "routes": routes}
