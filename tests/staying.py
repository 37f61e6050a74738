"""One of our solvers, made to stay in one process. That saves a fork for each of a sweep's thousands of tiny runs."""

from harness.runner.loading import spellings


class Staying:
    forks = False

    def __init__(self, solver=""):
        self._solver = spellings.parse([solver.replace("/", ":")])[0].build()

    def __getattr__(self, name):
        return getattr(self._solver, name)

    def solve(self, instance, run):
        return self._solver.solve(instance, run)
