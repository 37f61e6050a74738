import pytest

from harness.runner.loading import registry
from tests.support import SOLVERS


@pytest.fixture(scope="session", autouse=True)
def warm(pool):
    """Compile side by side, not one solver after another."""
    pool.warm_up(registry.parse(SOLVERS))
