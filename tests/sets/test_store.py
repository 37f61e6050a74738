"""Downloads, against a server that the test starts on loopback."""

import hashlib
import os
import random
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import harness
from harness import cache
from harness.sets import download, instance_set, store
from harness.sets.errors import MissingData
from tests.support import ROOT

BODY = ("/*Number of Nodes*/\n3\n" + "0 0 depot\n3 4 a\n6 0 b\n").encode()
FILE = "poi/poi-10-1.txt"


@pytest.fixture
def offline(tmp_path, monkeypatch):
    monkeypatch.delenv("HARNESS_DATA", raising=False)
    monkeypatch.setattr(cache, "roots", lambda _=None: (tmp_path / "cache", tmp_path / "fallback"))
    return tmp_path / "cache/instances"


@pytest.fixture
def server(offline, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            running.requests.append(self.path)
            if refusal := running.refusal():
                self.send_response(refusal[0])
                self.send_header(*refusal[1:] or ("Server", "busy"))
                self.end_headers()
                return
            self.send_response(404 if running.mode == "absent" else 200)
            self.send_header("Content-Length", str(len(BODY)))
            self.end_headers()
            self.wfile.write({"short": BODY[:10], "wrong": BODY.upper()}.get(running.mode, BODY))

        def log_message(self, *_):
            pass

    running = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    running.mode, running.requests, running.refusal = "good", [], lambda: None
    monkeypatch.setattr(download, "RETRY", download.RETRY.new(backoff_factor=0.001, backoff_max=0.01))
    threading.Thread(target=running.serve_forever, args=(0.01,)).start()
    monkeypatch.setenv("HARNESS_MIRROR", f"http://127.0.0.1:{running.server_port}")
    sums = dict.fromkeys(instance_set.checksums(), hashlib.sha256(BODY).hexdigest())
    monkeypatch.setattr(instance_set, "checksums", lambda: sums)
    yield running
    running.shutdown()
    running.server_close()


def test_a_file_is_downloaded_once(server):
    for _ in range(2):
        assert len(harness.load("poi-10-1").nodes) == 3
    assert server.requests == [f"/{FILE}"]


def test_a_downloaded_file_has_the_mode_that_the_umask_gives(server, offline):
    usual = os.umask(0o007)
    try:
        harness.load("poi-10-1")
    finally:
        os.umask(usual)
    assert (offline / FILE).stat().st_mode & 0o777 == 0o660


def test_a_download_goes_to_the_temporary_folder_if_the_cache_cannot_be_written(server, tmp_path):
    (tmp_path / "cache").touch()
    assert len(harness.load("poi-10-1").nodes) == 3
    assert (tmp_path / "fallback/instances" / FILE).is_file()


def test_a_damaged_copy_in_the_cache_is_replaced(server, offline):
    harness.load("poi-10-1")
    (offline / FILE).write_text("rot")
    assert len(harness.load("poi-10-1").nodes) == 3


def test_fetch_brings_a_whole_set(server, offline, cli):
    assert cli("fetch", "ha")[0] == 0
    assert len(list((offline / "ha").iterdir())) == len(server.requests) == 65


@pytest.mark.parametrize(
    ("mode", "reason"), [("short", "IncompleteRead"), ("wrong", "SHA-256 is wrong"), ("absent", "404")]
)
def test_a_bad_download_leaves_nothing_behind(server, offline, mode, reason):
    server.mode = mode
    with pytest.raises(MissingData, match=reason):
        harness.load("poi-10-1")
    assert not [path for path in offline.rglob("*") if path.is_file()]


def test_a_mirror_that_is_busy_at_random_still_yields_all_of_poi(server, offline, cli):
    draw = random.Random(1)
    server.refusal = lambda: draw.choice([None, None, (503,), (429,), (429, "Retry-After", "0")])
    status, _, errors = cli("fetch", "poi")
    assert (status, len(list((offline / "poi").iterdir()))) == (0, 100)
    assert "Downloaded 100 of 100 files" in errors and len(server.requests) > 150


def test_retry_after_is_honoured(server):
    asked = []
    server.refusal = lambda: asked.append(time.monotonic()) or (len(asked) == 1 and (429, "Retry-After", "1"))
    harness.load("poi-10-1")
    assert asked[1] - asked[0] >= 1


@pytest.mark.slow
def test_a_server_that_stays_busy_is_an_error_and_what_arrived_is_kept(server, offline, cli, tmp_path):
    server.refusal = lambda: len(server.requests) > 1 and (503,)
    status, _, errors = cli("run", "--solvers", "truck", "--set", "poi", "--out", tmp_path / "run")
    assert (status, "503" in errors, "1 of 100 files have arrived" in errors) == (2, True, True)
    server.refusal, server.requests = lambda: None, []
    assert (cli("fetch", "poi")[0], len(server.requests)) == (0, 99)


ON_PUBLIC_FILES = [path for path in sorted((ROOT / "experiments").glob("*.toml")) if '"gen' not in path.read_text()]


@pytest.mark.parametrize("config", ON_PUBLIC_FILES, ids=lambda path: path.stem)
def test_no_shipped_experiment_falls_back(offline, cli, tmp_path, config):
    assert "could not download" in cli("run", "--config", config, "--out", tmp_path / "run")[2]
    assert not (tmp_path / "run").exists()


def test_a_refused_connection_says_where_to_put_the_file(offline):
    with pytest.raises(MissingData, match=f"no connection.*DIR/{FILE}"):
        harness.load("poi-10-1")


def test_data_comes_before_the_environment_and_the_cache(server, tmp_path, monkeypatch):
    for folder in ("flag", "variable"):
        (tmp_path / folder / "poi").mkdir(parents=True)
        (tmp_path / folder / FILE).write_bytes(BODY)
    monkeypatch.setenv("HARNESS_DATA", str(tmp_path / "variable"))
    assert store.ensure([[FILE]], tmp_path / "flag") == [tmp_path / "flag"]
    assert store.ensure([[FILE]], None) == [tmp_path / "variable"]
    assert not server.requests


@pytest.mark.slow
def test_on_request_poi_gives_way_to_gen_and_says_so_everywhere(offline, cli, tmp_path):
    out = tmp_path / "run"
    status, output, errors = cli(
        "run",
        "--solvers",
        "examples/nearest.py",
        "--set",
        "poi",
        "--only",
        "poi-7-1",
        "--no-require-data",
        "--out",
        out,
    )
    assert status == 0
    assert "gen,gen-7-1,fstsp" in (out / "results.csv").read_text()
    for place in (output, errors, (out / "manifest.json").read_text(), (out / "report.html").read_text()):
        assert "generated set gen ran in its place" in place


@pytest.mark.parametrize("arguments", [("--set", "poi"), ("--set", "ha", "--no-require-data")])
def test_otherwise_missing_data_is_an_error(offline, cli, tmp_path, arguments):
    status, _, errors = cli("run", "--solvers", "truck", *arguments, "--out", tmp_path / "run")
    assert (status, "--data DIR" in errors, (tmp_path / "run").exists()) == (2, True, False)


def test_the_usual_address_is_a_fixed_commit(monkeypatch):
    monkeypatch.delenv("HARNESS_MIRROR")
    assert download.address(FILE).endswith("/899e327b222bb4fbd068ddc5da87e35c87310885/poi-instances/poi-10-1.txt")
