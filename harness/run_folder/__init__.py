"""A run folder: what it holds, and the one class that reads it. Private.

The record of a campaign is three files: the `manifest`, the `journal` and the `kept_instances`. `reader` opens them
together. `resuming` and `merging` add to a folder, and refuse whatever would mix unlike runs.
"""

import sys
from importlib.util import find_spec

from harness.model import InputError

if sys.platform == "win32" or not find_spec("fcntl"):
    raise InputError("the harness needs Linux or macOS; on Windows, install and run it inside WSL (wsl --install)")
