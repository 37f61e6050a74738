"""Whether a solver uses a GPU. CUDA does not survive a fork, and a comparison with a CPU is of unequal means."""

import contextlib
import os
import re
import sys
from pathlib import Path

from harness.runner.system import processes

_NVIDIA = "/dev/nvidia"  # begins the names of its devices


def started_here() -> str:
    """The name of one that this process has started, or one of its descendants. It is empty if there is none."""
    cuda = getattr(sys.modules.get("torch"), "cuda", None)
    if cuda and cuda.is_initialized():
        return str(cuda.get_device_name())
    return held_by([os.getpid(), *processes.descendants(os.getpid())])


def held_by(pids: list[int], root: Path = Path("/")) -> str:
    """The name of an NVIDIA GPU that one of these processes has open, through whatever library."""
    cards = sorted(root.glob("proc/driver/nvidia/gpus/*/information"))
    if not (cards and any(_has_a_device_open(root / f"proc/{pid}/fd") for pid in pids)):
        return ""
    models = (model for card in cards for model in re.findall(r"Model:\s*(.*\S)", card.read_text()))
    return " or ".join(dict.fromkeys(models)) or "an NVIDIA GPU"


def _has_a_device_open(descriptors: Path) -> bool:
    with contextlib.suppress(OSError):
        for descriptor in descriptors.iterdir():
            with contextlib.suppress(OSError):
                if str(descriptor.readlink()).startswith(_NVIDIA):
                    return True
    return False
