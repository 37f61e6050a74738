"""Solvers in any language. To the rest of the harness, each is a Python solver like any other.

A `command` says how to start one. A `program` is started for each run, and a `server` once. Either gets its instance
in one of the `inputs`, and its `answer` is passed on from its `output`.
"""
