import shutil

import pandas as pd
import pytest

from tests.support import TRUST


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """Each test works in its own copy of the inputs."""
    folder = shutil.copytree(TRUST, tmp_path / "home/project")
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def run(cli):
    """`harness run` without plots, into the folder r. The flags are given as one text."""

    def call(flags, out="r"):
        return cli("run", "--no-plots", "--out", out, *flags.split())

    return call


@pytest.fixture
def rows():
    return lambda folder="r", table="results": pd.read_csv(f"{folder}/{table}.csv")
