"""The processes that stay warm from one run to the next.

A `pool` keeps a `warm_process` for each solver, and one for the referee. `warm` is what such a process does.
"""
