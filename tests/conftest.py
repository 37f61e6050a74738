import gc
import os
import pickle
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from harness.cli.main import invoke
from harness.run_folder.limits import Limits
from harness.runner.isolation.job import Job
from harness.runner.loading import spellings
from harness.runner.pools.pool import Pool
from harness.sets import instance_set, store
from tests.support import SOLVERS

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

gc.set_threshold(
    100_000
)  # the brute forces make many small objects, and each collection walks all that tests have left

os.environ["HARNESS_MIRROR"] = "http://127.0.0.1:1"  # nothing listens there: no test reaches the network
if os.environ.get("HARNESS_DATA"):
    os.environ["HARNESS_DATA"] = str(Path(os.environ["HARNESS_DATA"]).resolve())


@pytest.fixture(scope="session")
def data():
    """The folder of public instance files. If HARNESS_DATA is set, a missing file fails and does not skip."""
    folder = os.environ.get("HARNESS_DATA") or store.find(instance_set.checksums(), None)
    if not folder:
        pytest.skip("needs the public instance files: set HARNESS_DATA, or `harness fetch` every set")
    return Path(folder)


@pytest.fixture(scope="session")
def pool():
    """The warm processes of our solvers with their default options. All tests share them."""
    with Pool() as warm:
        yield warm


@pytest.fixture(scope="module")
def execute(pool):
    """One run in a warm process, as a campaign would make it.

    Any other solver, and each choice of options, needs a warm process of its own. Those end with the file of tests
    that asked for them: kept to the end, they would hold several gigabytes.
    """
    with Pool() as pool_of_this_file:

        def run(solver, instance, *, seed=1, time_limit=None, target=None, **limits):
            [spec] = spellings.parse([str(solver)])
            job = Job(spec, pickle.dumps(instance), seed, Limits(time_limit, **limits), target)
            return (pool if solver in SOLVERS else pool_of_this_file).execute(job)

        yield run


@pytest.fixture
def cli(capsys):
    """A command line, run in this process. Returns the exit status, the output and the error output."""

    def call(*arguments):
        status = invoke([str(each) for each in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
