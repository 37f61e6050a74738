"""One run under an equal time limit.

For a `job`, a warm process forks a `supervisor`, which owns the clock. The solver runs in a `child` of the supervisor,
which is `forked` for that run, or is a `resident` that makes many. What the solver says goes into a `transcript`.
"""
