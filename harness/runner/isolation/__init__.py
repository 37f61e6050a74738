"""One run under an equal time limit.

A `pool` keeps a `warm_process` for each solver. For a `job` that forks a `supervisor`, which owns the clock. The
supervisor forks the `child` in which the solver runs. What the solver says goes into a `transcript`, which the
`scorer` referees afterwards in a process of its own.
"""
