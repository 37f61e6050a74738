"""What a run folder says of the machine: its CPU, a hash of its name, and its libraries."""

import contextlib
import platform
import socket
import subprocess
import sys
from collections.abc import Mapping
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from harness.formats.text.private import hashed_host

_PACKAGES = ("truck-drone-harness", "numpy", "numba", "elkai", "pyomo", "highspy", "ortools", "pyvrp", "scipy")


@cache
def cpu_name() -> str:
    with contextlib.suppress(OSError, StopIteration, subprocess.CalledProcessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    return platform.machine()


def host_name() -> str:
    """A hash of it, since run folders are handed on."""
    return hashed_host(socket.gethostname())


@cache
def versions() -> Mapping[str, str]:
    """Of Python, and of the libraries that a solver's results may depend on."""
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(PackageNotFoundError):
            found[package] = version(package)
    return found
