import os
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT


@pytest.mark.slow
def test_the_wheel_runs_outside_the_checkout_with_its_data(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = """
import harness, sys
from harness.sets import records, shipped
rows = harness.run("truck", instances=["town", "deliveries"], iterations=5)
print(shipped.ROOT, *rows["status"], len(records.read(shipped.RECORDS, "poi")), len(shipped.table("published.csv")) > 0)
"""
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout.split() == [
        str(tmp_path / "site/harness/_data"),
        "feasible",
        "feasible",
        "250",
        "True",
    ], done.stderr
    assert list(tmp_path.glob("reports/runs/*/report.html"))
    assert (tmp_path / "site/harness/_data/docs/lkh.md").is_file()  # a report quotes it
