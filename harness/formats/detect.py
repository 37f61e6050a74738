"""Recognises a file or folder by its content and hands it to its reader."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from harness.formats import instance_notes
from harness.formats.native import instance_arrays, instance_json, npz
from harness.formats.plans import plan_files
from harness.formats.published import (
    agatz,
    amazon,
    bogyrbayeva,
    ha,
    murray_chu,
    murray_raj,
    nguyen,
    sacramento,
    solomon,
    tsplib,
)
from harness.formats.reading import PLAIN, NotAnInstance, Reading
from harness.formats.tables import matrix_csv, matrix_files, node_table
from harness.formats.text.files import well_formed
from harness.formats.text.names import natural
from harness.formats.text.source import Source, read_bytes, read_source
from harness.model import InputError, Instance

Wanted = Callable[[str], bool]

_SUFFIXES = re.compile(r"\.(txt|csv|tsv|json|toml|xlsx|npz|dat|\w*(tsp|vrp)\w*|\d+)|", re.IGNORECASE)
_ARCHIVE = b"PK\x03\x04"  # the start of a zip file
_ROUNDED = (tsplib.read, solomon.read)
_TABLES = (node_table.read_csv, node_table.read_xlsx)
_FOREIGN: tuple[tuple[Callable[[Source], object], str], ...] = (
    (lambda source: not source.text.strip(), "the file is empty"),
    (plan_files.recognises, "this is a solution file, not an instance; give it to `harness verify` after its instance"),
    (
        murray_raj.is_a_part,
        f"this is one file of an instance of Murray and Raj's; name the folder with {murray_raj.LOCATIONS}",
    ),
    (
        lambda source: (
            matrix_csv.recognises(source) and not node_table.recognises(source) and not nguyen.recognises(source)
        ),
        f"this looks like a matrix; {matrix_files.HOW}",
    ),
)
_READERS: tuple[tuple[Callable[[Source], object], Callable[[Source, Reading], Instance]], ...] = (
    (lambda source: re.match(r"\s*(//.*\s*)?\{", source.text), instance_json.read_json),
    (lambda source: re.search(r"(?m)^[ \t]*(\[\[nodes\]\]|nodes\s*=)", source.text), instance_json.read_toml),
    (nguyen.recognises, nguyen.read),
    (ha.recognises, ha.read),
    (tsplib.recognises, tsplib.read),
    (solomon.recognises, solomon.read),
    (sacramento.recognises, sacramento.read),
    (murray_chu.recognises, murray_chu.read_file),
    (lambda source: source.text.lstrip().startswith("/*") and agatz.recognises(source), agatz.read),
    (node_table.recognises, node_table.read_csv),
    (agatz.recognises, agatz.read),
    (lambda source: source.path.suffix.lower() == ".json", instance_json.read_json),
)


def read_instances(path: Path, wanted: Wanted = lambda _: True, reading: Reading = PLAIN) -> Iterator[Instance]:
    """The wanted instances of a file, of a folder that is one instance, or of a folder of either."""
    return (instance for _, instance in located(path, wanted, reading))


def located(path: Path, wanted: Wanted, reading: Reading) -> Iterator[tuple[Path, Instance]]:
    """As `read_instances`, with where each is from. A warning names what was passed by."""
    skipped: list[Path] = []
    yield from _search(path, wanted, reading, skipped)
    if skipped:
        kinds = list({each.suffix: each for each in reversed(skipped)}.values())[::-1]
        shown = list(dict.fromkeys(kinds + skipped))[: max(10, len(kinds))]
        more = f" and {len(skipped) - len(shown):,} more like them" if len(skipped) > len(shown) else ""
        names = ", ".join(str(each.relative_to(path)) for each in shown)
        reading.warn(f"{path}: skipped, as not instances: {names}{more}. Give one by name to have it read")


def read_instance(path: Path, reading: Reading = PLAIN) -> Instance:
    if _is_searched(path):
        raise InputError(f"{path} is a folder, and not one instance; name a file in it")
    found = _read(path, lambda _: True, reading)
    first = list(islice(found, 2))
    if len(first) == 1:
        return first[0]
    if _amazon_routes(path):
        raise InputError(f"{path} does not hold exactly one route; name one, as in {path}::ROUTE_ID")
    held = f"{_count(path, reading):,} instances of {len(first[0].nodes)} nodes"
    raise InputError(f"{path} holds {held}; name one, as in {path}::{first[0].name}, or use `harness run --instances`")


def _count(path: Path, reading: Reading) -> int:
    """Count a file's instances by their names, and build none."""
    names = []

    def is_wanted(name: str) -> bool:
        names.append(name)
        return False

    list(_read(path, is_wanted, reading))
    return len(names)


def _search(path: Path, wanted: Wanted, reading: Reading, skipped: list[Path]) -> Iterator[tuple[Path, Instance]]:
    if not _is_searched(path):
        yield from ((path, instance) for instance in _read(path, wanted, reading))
        return
    children = sorted(path.iterdir(), key=lambda each: natural(each.name))
    stems = {child.stem for child in children}
    for child in children:
        if child.name.startswith((".", "~$", "__", "tbl_vehicles")) or matrix_files.table_of(child) in stems:
            continue  # hidden, a lock, or a part of another instance
        try:
            if not _may_hold_instances(child):
                raise NotAnInstance("")
            yield from _search(child, wanted, reading, skipped)
        except NotAnInstance:
            skipped.append(child)


def _read(path: Path, wanted: Wanted, reading: Reading) -> Iterator[Instance]:
    found, source, reader = _opened(path, wanted, reading)
    notes = list(source.notes if source else ())
    if reading.rounding and reader not in _ROUNDED:
        notes.append("--rounding has no effect, except on TSPLIB, VRPLIB and Solomon files; see the rule decimals")
    if (reading.unit or reading.column) and reader not in _TABLES:
        notes.append("--unit and --column have no effect, except on a table")
    for instance in found:
        name = well_formed(instance.name)
        if name != instance.name:  # it was made from the name of a file
            instance = replace(instance, name=name)
        yield instance_notes.noted(instance, [*notes, *instance_notes.about_the_depot(instance)])


def _opened(path: Path, wanted: Wanted, reading: Reading) -> tuple[Iterator[Instance], Source | None, object]:
    """The wanted instances, and for a text file its source and its reader."""

    def if_wanted(instance: Instance) -> Iterator[Instance]:
        return iter([instance] if wanted(instance.name) else [])

    routes = _amazon_routes(path)
    if routes:
        return amazon.read(routes, wanted, reading), None, None
    if path.is_dir():
        of_folder = murray_raj.read_folder if (path / murray_raj.LOCATIONS).exists() else murray_chu.read_folder
        return if_wanted(of_folder(path, reading)), None, None
    if _is_instance_folder(path.parent) and path.name in ("nodes.csv", murray_raj.LOCATIONS):
        raise NotAnInstance(f"{path}: this is one file of an instance; name the folder, {path.parent}")
    start = read_bytes(path, 4)
    if path.suffix.lower() == ".npz" or (start == _ARCHIVE and npz.names_in(path)):
        return instance_arrays.read(path, wanted, reading), None, None
    if start == _ARCHIVE:
        return if_wanted(node_table.read_xlsx(path, reading)), None, node_table.read_xlsx
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: this is an .xls or a locked workbook; save it as .xlsx or CSV")
    source = read_source(path, reading.encoding)
    for recognises, what in _FOREIGN:
        if recognises(source):
            raise source.foreign(what)
    for recognises, reader in _READERS:
        if recognises(source):
            return if_wanted(reader(source, reading)), source, reader
    if reading.column and node_table.recognises(source, reading):
        return if_wanted(node_table.read_csv(source, reading)), source, node_table.read_csv
    if bogyrbayeva.recognises(source):
        return bogyrbayeva.read(source, reading, wanted), source, None
    raise node_table.lacks_header(source, f"not a known format; it starts {next(source.lines())[1][:60]!r}, and ")


def _amazon_routes(path: Path) -> Path | None:
    if path.is_dir():
        return amazon.route_file(path)
    head = read_bytes(path, 400)
    if re.match(r'\s*\{\s*"RouteID_', head.decode(json.detect_encoding(head), errors="ignore")):
        return path
    return None


def _is_instance_folder(path: Path) -> bool:
    return (path / "tau.csv").exists() or (path / murray_raj.LOCATIONS).exists()


def _is_searched(path: Path) -> bool:
    return path.is_dir() and not (_is_instance_folder(path) or _amazon_routes(path))


def _may_hold_instances(path: Path) -> bool:
    """Not notes, solutions or run folders; nor a copy such as a.tsp.bak, which its content would pass for one."""
    if path.name.lower().startswith(("readme", "license", "solutions")):
        return False
    if path.is_dir():
        return not path.is_symlink() and not (path / "journal.jsonl").exists()
    return _SUFFIXES.fullmatch(path.suffix) is not None
