"""A solver in any language: `PROGRAM INSTANCE.json LIMIT SEED`, printing each better plan as a line."""

import json
import math
import os
import subprocess
from dataclasses import asdict
from pathlib import Path

from harness.formats.files import json_line
from harness.model import FEATURES, Instance
from harness.protocol import Run
from harness.runner.system import die_with_parent

# What a program gets unless it says otherwise. This never grows: a program cannot know a rule that came after it.
USUAL_SUPPORT = (
    *("cost", "trucks", "drones", "launch_time", "recovery_time", "truck_service", "drone_service", "endurance"),
    *("truck_only", "drone_payload", "truck_capacity", "route_limit", "windows", "loops", "revisits"),
    *("depot_sorties", "sites"),
)


class Executable:
    def __init__(self, program: str, supports: str) -> None:
        self._program = program
        self._file = Path()
        groups = {"all": FEATURES, "usual": USUAL_SUPPORT, "none": ()}
        self.supports = [name for word in supports.split("+") for name in groups.get(word, (word,))]

    def warm_up(self) -> None:
        """Here, and not above, since every solver's process imports this module."""
        from harness.formats import instance_json  # noqa: F401

    def prepare(self, instance: Instance, folder: Path) -> None:
        """Write the instance off the clock, with its travel times and every rule spelt out."""
        from harness.formats import instance_json

        document = instance_json.to_document(instance)
        matrices = ["truck_time", "drone_time"]
        matrices += ["truck_distance", "drone_distance"] * (instance.rules.objective == "cost")
        document |= {name: instance_json.matrix_rows(getattr(instance, name)) for name in matrices}
        self._file = folder / "instance.json"
        self._file.write_text(json_line(document | {"rules": asdict(instance.rules)}))

    def solve(self, instance: Instance, run: Run) -> None:
        command = [self._program, str(self._file), f"{run.time_limit or math.inf:g}", str(run.seed)]
        budget = {"HARNESS_ITERATIONS": str(run.iterations)} if run.iterations else {}
        process = subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | budget, preexec_fn=die_with_parent)
        with process:
            for line in process.stdout or ():
                if line.lstrip().startswith(b"{"):  # anything else is the program's own log
                    try:
                        run._send(json.loads(line))
                    except ValueError as error:
                        process.kill()
                        raise RuntimeError(f"it printed a line that is not JSON ({error}): {line[:60]!r}") from None
        if process.returncode:
            raise RuntimeError(f"it exited with status {process.returncode}")
