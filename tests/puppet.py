"""A solver that behaves, or misbehaves, as its options say."""

import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness.model import FEATURES, Plan, Route


def burn(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        pass


def crunch(seconds):
    """Work that lets go of the interpreter's lock, so that two threads of it truly compete."""
    end, values = time.monotonic() + seconds, np.ones(2_000_000)
    while time.monotonic() < end:
        np.sin(values)


@dataclass
class Puppet:
    does: str = "behave"
    order: str = "forward"
    seconds: float = 0.0
    log: str = ""

    supports = FEATURES

    def warm_up(self):
        if self.does == "warm-slowly":
            time.sleep(2)
        if self.does == "fail-warm-up":
            raise ImportError("no such library")

    def solve(self, instance, run):
        customers = sorted(instance.customers, key=lambda c: instance.nodes[c].x if self.order == "sweep" else c)
        tour = Plan((Route((0, *customers, 0)),))
        if self.log:
            with Path(self.log).open("a") as file:
                file.write(f"{os.getpid()}\n")
        burn(self.seconds)
        if self.does == "skip-a-customer":
            run.submit(Plan((Route((0, *customers[1:], 0)),)))
        elif self.does != "give-up":
            run.submit(tour, 1.0 if self.does == "lie" else None)
        getattr(self, self.does.replace("-", "_"), lambda *_: None)(instance, run)

    def hang(self, instance, run):
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        burn(600)

    def spawn(self, instance, run):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
        with Path(self.log).open("a") as file:
            file.write(f"{child.pid}\n")
        burn(600)

    def throw(self, instance, run):
        raise ZeroDivisionError("oops")

    def segfault(self, instance, run):
        print("last words", flush=True)
        os.kill(os.getpid(), signal.SIGSEGV)

    def thread(self, instance, run):
        threading.Thread(target=crunch, args=(run.time_left,)).start()
        crunch(run.time_left)

    def sleep(self, instance, run):
        time.sleep(run.time_left)

    def hoard(self, instance, run):
        self.kept = b"x" * 600_000_000
        burn(600)

    def kill_watcher(self, instance, run):
        os.kill(os.getppid(), signal.SIGKILL)

    def claim_optimal(self, instance, run):
        run.proved_optimal()

    def tell_name(self, instance, run):
        raise RuntimeError(f"name={instance.name!r}")
