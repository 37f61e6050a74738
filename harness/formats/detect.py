"""Recognises a file or folder by its content and hands it to its reader."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from harness.formats import (
    amazon,
    geometric,
    ha,
    instance_json,
    mfstsp,
    murray,
    plan_json,
    sacramento,
    table,
    tsplib,
)
from harness.formats.text import Source, encoding_of, read_bytes, read_source
from harness.model import InputError, Instance, Plan

_SUFFIXES = (".txt", ".csv", ".tsv", ".json", ".toml", ".xlsx", ".tsp", ".atsp", ".vrp", ".dat")
_READERS: tuple[tuple[Callable[[Source], object], Callable[[Source], Instance]], ...] = (
    (lambda source: re.match(r"\s*(//.*\s*)?\{", source.text), instance_json.read_json),
    (lambda source: re.search(r"(?m)^[ \t]*(\[\[nodes\]\]|nodes\s*=)", source.text), instance_json.read_toml),
    (ha.recognises, ha.read),
    (tsplib.recognises, tsplib.read),
    (sacramento.recognises, sacramento.read),
    (murray.recognises, murray.read_file),
    (lambda source: source.text.lstrip().startswith("/*"), geometric.read),
    (table.recognises, table.read_csv),
    (geometric.recognises, geometric.read),
)


def read_instances(path: Path, wanted: Callable[[str], bool] = lambda _: True) -> Iterator[Instance]:
    """The wanted instances of a file, of a folder that is one instance, or of a folder of either."""
    if routes := _amazon_routes(path):
        yield from amazon.read(routes, wanted)
    elif path.is_dir() and not _is_instance_folder(path):
        for child in sorted(path.iterdir(), key=lambda each: natural(each.name)):
            if _may_hold_instances(child):
                yield from read_instances(child, wanted)
    elif wanted((instance := read_instance(path)).name):
        yield instance


def read_instance(path: Path) -> Instance:
    if routes := _amazon_routes(path):
        found = list(islice(amazon.read(routes), 2))
        if len(found) != 1:
            raise InputError(f"{path} does not hold exactly one route; name one, as in {path}::ROUTE_ID")
        return found[0]
    if path.is_dir():
        if not _is_instance_folder(path):
            raise InputError(f"{path} is a folder, and not one instance; name a file in it")
        return mfstsp.read_folder(path) if (path / mfstsp.LOCATIONS).exists() else murray.read_folder(path)
    start = read_bytes(path, 4)
    if start.startswith(b"PK\x03\x04"):
        return table.read_xlsx(path)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: this is an .xls or a locked workbook; save it as .xlsx or CSV")
    source = read_source(path)
    if not source.text.strip():
        raise source.error(None, "the file is empty")
    for recognises, read in _READERS:
        if recognises(source):
            return read(source)
    if path.suffix.lower() == ".json":
        return instance_json.read_json(source)
    raise source.error(None, "not a known format; a table needs a header with x and y, or lat and lon")


def read_plan(path: Path) -> Plan:
    source = read_source(path)
    return geometric.read_solution(source) if geometric.recognises(source) else plan_json.read(source)


def natural(name: str) -> list[str | int]:
    """A sort key that puts poi-7-2 before poi-7-10."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]{1,30})", name))]


def _amazon_routes(path: Path) -> Path | None:
    if path.is_dir():
        return amazon.route_file(path)
    head = read_bytes(path, 400)
    return path if re.match(r'\s*\{\s*"RouteID_', head.decode(encoding_of(head), errors="ignore")) else None


def _is_instance_folder(path: Path) -> bool:
    return (path / "tau.csv").exists() or (path / mfstsp.LOCATIONS).exists()


def _may_hold_instances(path: Path) -> bool:
    """Leaves out what lies beside instances: hidden and lock files, notes, vehicle tables and solutions."""
    if path.name.lower().startswith((".", "~$", "__", "readme", "license", "tbl_vehicles", "solutions")):
        return False
    if path.is_dir():
        return not path.is_symlink() and not (path / "journal.jsonl").exists()
    return path.suffix.lower() in _SUFFIXES
