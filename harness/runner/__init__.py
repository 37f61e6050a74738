"""Equal time limits: the clock, a process for each run, the journal and the executors. Private."""

import sys
from importlib.util import find_spec

from harness.model import InputError

if sys.platform == "win32" or not find_spec("fcntl"):
    raise InputError("the harness needs Linux or macOS; on Windows, install and run it inside WSL (wsl --install)")
