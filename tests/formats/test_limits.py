"""Whatever a file holds, the answer is an instance or a clear error, quickly and in little memory."""

import contextlib
import tracemalloc
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from harness import InputError
from harness.formats.text.source import MAX_BYTES
from harness.model.instance import MAX_NODES
from tests.formats.samples import MFSTSP_FOLDER, MURRAY_FOLDER, SAMPLES, write

MANY = 300_000
PIECES = [
    "",
    "\n",
    ",",
    ";",
    '"',
    "-",
    "0",
    "9" * 400,
    "1e999",
    "NaN",
    "/*",
    "#",
    "[",
    "{",
    "}",
    "null",
    "\0",
    "é",
    " ",
    ":",
]
PLANS = [
    "2\n0 1 2 0\n1 0 -1 0\n",
    '{"routes": [{"stops": [0, 1, 0], "sorties": []}]}',
    "Route #1: 1 2\nRoute #2: 3\nCost 12\n",
    "TYPE : TOUR\nTOUR_SECTION\n1\n3\n2\n-1\nEOF\n",
]
edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES)), min_size=1, max_size=3)


def damaged(text, changes):
    for share, length, piece in changes:
        at = int(share * len(text))
        text = text[:at] + piece + text[at + length :]
    return text


def loads_or_names_the_file(path, load=harness.load):
    try:
        load(path)
    except InputError as error:
        return path.name in str(error)
    return True


@settings(max_examples=600)
@given(st.sampled_from(sorted(SAMPLES)), edits)
def test_a_damaged_file(tmp_path_factory, name, changes):
    folder = write(tmp_path_factory.getbasetemp() / "fuzz", {name: damaged(SAMPLES[name], changes)})
    assert loads_or_names_the_file(folder / name)


@settings(max_examples=200)
@given(st.sampled_from([MURRAY_FOLDER, MFSTSP_FOLDER]), st.integers(0, 3), edits)
def test_a_damaged_folder(tmp_path_factory, files, index, changes):
    name = sorted(files)[index % len(files)]
    folder = tmp_path_factory.getbasetemp() / f"fuzz-{len(files)}"
    assert loads_or_names_the_file(write(folder, files | {name: damaged(files[name], changes)}))


@given(st.sampled_from(PLANS), edits)
def test_a_damaged_plan(tmp_path_factory, text, changes):
    folder = write(tmp_path_factory.getbasetemp() / "fuzz", {"plan": damaged(text, changes)})
    assert loads_or_names_the_file(folder / "plan", harness.load_plan)


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b'{"RouteID_1": ']), st.binary(max_size=60))
def test_any_bytes(tmp_path_factory, start, rest):
    path = tmp_path_factory.getbasetemp() / "bytes"
    path.write_bytes(start + rest)
    assert loads_or_names_the_file(path)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "x,y\n" + "1,2\n" * MANY, "6,000"),
        (lambda: "/*Nodes*/\n3\n" + "1 2 a\n" * MANY, "6,000"),
        (lambda: "Customers 1\nCoordinate\n" + "1 2 3\n" * MANY, "6,000"),
        (lambda: "DIMENSION: 1000000000\n", "6,000"),
        (lambda: '{"nodes": [' + "{}," * MANY + "{}]}", "6,000"),
        (lambda: '{"nodes": ' + "[" * 5000 + "]" * 5000 + "}", "32 levels"),
        (lambda: "nodes = " + "[" * 5000 + "]" * 5000, "32 levels"),
    ],
)
def test_too_much_is_refused_in_little_memory(tmp_path, make, message):
    (tmp_path / "big").write_text(make())
    tracemalloc.start()
    with contextlib.ExitStack() as stack:
        stack.callback(tracemalloc.stop)
        with pytest.raises(InputError, match=message):
            harness.load(tmp_path / "big")
        assert tracemalloc.get_traced_memory()[1] < 20e6


def test_a_huge_file_or_workbook_is_not_opened(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(MAX_BYTES + 1))
    for name in ("huge.csv", "bomb.xlsx"):
        with pytest.raises(InputError, match="100"):
            harness.load(tmp_path / name)


def test_the_largest_instance_loads(tmp_path):
    (tmp_path / "most.csv").write_text("x,y\n" + "1,2\n" * MAX_NODES)
    assert len(harness.load(tmp_path / "most.csv").nodes) == MAX_NODES >= 5001
