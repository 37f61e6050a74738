"""A solver that drives to the customers in the order that a file gives."""

from pathlib import Path

from harness.model import Plan, Route


class ByFile:
    def __init__(self, order=""):
        self.order = order

    def solve(self, instance, run):
        customers = map(int, Path(self.order).read_text().split())
        run.submit(Plan((Route((0, *customers, 0)),)))
