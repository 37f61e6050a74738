"""`lkh:binary=PATH`: a stock LKH 3.0.14 program, whose own penalty for `TYPE: TSPMD` fixes most rules."""

import shutil
import subprocess
import time
from pathlib import Path

import numpy as np

from harness.model import Instance
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.routes.plans import to_plan
from solvers.lkh import files, reading, scoring

_POLL_S = 0.02
_MOST_TIME = 5000  # its hard terms are 100,000 each, in tenths


def decline(instance: Instance) -> str | None:
    """Why stock LKH's own penalty would not be these rules."""
    rules = instance.rules
    handling = (rules.launch_time, rules.recovery_time)
    if rules.drones == 0:
        return "stock LKH does not support drones=0"
    if rules.endurance is None and handling != (0, 0):
        return "stock LKH does not support launch_time and recovery_time without an endurance"
    if rules.endurance is not None:
        if handling != (1, 1) or not rules.depot_launch_free:
            return "with an endurance, stock LKH fixes launch_time=1, recovery_time=1 and depot_launch_free=true"
        if rules.hover != "counted" or rules.endurance_includes_launch or not rules.endurance:
            return "stock LKH fixes hover=counted and endurance_includes_launch=false, with an endurance above 0"
    if not np.array_equal(instance.drone_time, instance.drone_time.T):
        return "stock LKH does not support asymmetric drone times"
    if max(instance.truck_time.max(), instance.drone_time.max()) > _MOST_TIME:
        return f"stock LKH does not support travel times above {_MOST_TIME}"
    return None


def search(binary: str, stem: Path, context: reading.Context, pacer: Pacer) -> None:
    """Run the program on the files, and read each tour that it writes.

    Its penalty lets the truck stop at a customer whom a drone serves, which the referee does not. Such a
    tour is read as `lkh` reads it, with the truck serving that customer.
    """
    program = Path(shutil.which(Path(binary).expanduser()) or binary).resolve()
    output = stem.with_name(f"{stem.name}.outtour")
    seen = ""
    output.unlink(missing_ok=True)
    command = [str(program), f"{stem.name}.par"]
    with subprocess.Popen(command, cwd=stem.parent, stdin=subprocess.DEVNULL) as process:
        while True:
            ended = process.poll() is not None
            text = output.read_text() if output.exists() else ""
            if text != seen and (tour := files.read_tour(text, len(context.points))) is not None:
                seen = text
                scoring.read_tour(context, tour)
                pacer.offer(context.link.objective, lambda: to_plan(context.best))
            if ended or pacer.progress >= 1:
                break
            time.sleep(max(0.0, min(_POLL_S, pacer.run.time_left / 2)))
        process.kill()
    if ended and process.returncode:
        raise RuntimeError(f"{binary} exited with status {process.returncode}; it must be LKH 3.0.14 or later")
