"""One run under an equal time limit.

A `pool` keeps a `warm` process for each solver. For a `job` that forks a `supervisor`, which owns the clock, and the
supervisor forks the `child` in which the solver runs. What the solver says goes into a `transcript`, which the
`scorer` referees afterwards in a process of its own.
"""
