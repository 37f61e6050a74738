"""A solver whose warm-up starts a thread that its runs need. As with CUDA, a fork would not have that."""

import os
import sys
import threading
import time
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness.model import Plan, Route


class Unforkable:
    supports = ("drones",)

    def __init__(self, does="behave", starts="", cuda=False):
        self.does = does
        self.starts = starts
        self.runs = 0
        self.cuda = cuda
        if not cuda:
            self.forks = False

    def warm_up(self):
        self.device = ThreadPoolExecutor(1)
        self.device.submit(int).result()
        if self.starts:
            with Path(self.starts).open("a") as file:
                file.write(f"{os.getpid()}\n")
        if self.cuda:
            cuda = types.SimpleNamespace(is_initialized=lambda: True, get_device_name=lambda: "Made-up GPU")
            sys.modules["torch"] = types.SimpleNamespace(cuda=cuda, Generator=types.GeneratorType, manual_seed=int)

    def solve(self, instance, run):
        self.runs += 1
        run.count(runs=self.runs, process=os.getpid())
        good = Plan((Route((0, *instance.customers, 0)),))
        run.submit(self.device.submit(Plan, (Route((0, 2, 1, *instance.customers[2:], 0)),)).result())
        trouble = self.does if run.seed == 1 else None
        if trouble == "hang":
            time.sleep(600)
        if trouble == "throw":
            raise ZeroDivisionError("oops")
        if trouble == "afterthought":
            threading.Timer(0.1, run.submit, [good]).start()
        if self.does != "behave" and not trouble:
            time.sleep(0.2)
