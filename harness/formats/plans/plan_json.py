"""Our own plan format."""

from collections.abc import Iterable
from typing import Any

from harness.formats.text import documents
from harness.formats.text.documents import Document
from harness.model import InputError, Plan
from harness.model.codec import decode, encode

FORMAT = 1


class _Sortie(Document):
    drone: int
    launch: int
    customers: tuple[int, ...]
    land: int
    to: int | None = None


class _Route(Document):
    stops: tuple[int, ...]
    sorties: tuple[_Sortie, ...] = ()
    tasks: tuple[tuple[str, ...], ...] | None = None


class _Trip(Document):
    drone: int
    customers: tuple[int, ...]


class _Plan(Document):
    format: int = FORMAT
    routes: tuple[_Route, ...]
    trips: tuple[_Trip, ...] = ()
    objective: float | None = None  # an outside solver's own figure; the evaluator has no use for it


def from_document(value: object) -> Plan:
    if isinstance(value, dict) and "nodes" in value:
        raise InputError("this is an instance, not a plan", ("nodes",))
    documents.check_format(value, FORMAT)
    document = documents.validate(_Plan, value, [*_Route.model_fields, *_Sortie.model_fields])
    return decode(document.model_dump())


def to_document(plan: Plan) -> dict[str, Any]:
    return {"format": FORMAT, **_plain(encode(plan))}


def _plain(value: Any) -> Any:
    """With lists for tuples and arrays, and Python's whole numbers for NumPy's."""
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, Iterable):
        return [_plain(each) for each in value]
    return int(value)
