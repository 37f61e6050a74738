"""One run under an equal time limit.

A `pool` keeps a `warm_process` for each solver. For a `job` that forks a `supervisor`, which owns the clock. The
solver runs in a `child` of the supervisor, which is `forked` for that run, or is a `resident` that makes many. What
the solver says goes into a `transcript`, which the `scorer` referees afterwards in a process of its own.
"""
