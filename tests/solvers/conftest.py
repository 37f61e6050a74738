import pytest

from harness.runner.loading import spellings
from tests.support import SOLVERS


@pytest.fixture(scope="session", autouse=True)
def warm(pool):
    """Compile side by side, not one solver after another."""
    pool.warm_up(spellings.parse(SOLVERS))
