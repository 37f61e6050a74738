"""A solver in any language: `PROGRAM INSTANCE.json LIMIT SEED --OPTION=VALUE…`, printing each better plan as a line."""

import json
import math
import os
import select
import subprocess
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from harness.formats.text.files import json_line
from harness.model import FEATURES, Instance, Plan
from harness.model.rules import RULES
from harness.protocol import Run
from harness.runner.system.processes import die_with_parent, how_it_ended

_PIPE_BYTES = 1 << 20  # the most that a pipe holds

# What a program gets unless it says otherwise. This never grows: a program cannot know a rule that came after it.
USUAL_SUPPORT = (
    "truck_only",
    "windows",
    "sites",
    "cost",
    "trucks",
    "drones",
    "launch_time",
    "recovery_time",
    "truck_service",
    "drone_service",
    "endurance",
    "drone_payload",
    "truck_capacity",
    "route_limit",
    "loops",
    "revisits",
    "depot_sorties",
)


class Executable:
    def __init__(self, program: str, supports: str, options: Sequence[str] = ()) -> None:
        self._program = program
        self._options = options
        self._file = Path()
        groups = {"all": FEATURES, "usual": USUAL_SUPPORT, "none": ()}
        self.supports = [name for word in supports.split("+") for name in groups.get(word, (word,))]

    def warm_up(self) -> None:
        """Here, and not above, since every solver's process imports this module."""
        from harness.formats.native import instance_json  # noqa: F401
        from harness.formats.plans import plan_json  # noqa: F401

    def prepare(self, instance: Instance, start: Plan | None, folder: Path) -> None:
        """Write the instance off the clock, with its travel times and every rule spelt out; and the start, if any."""
        from harness.formats.native import instance_json
        from harness.formats.plans import plan_json

        document = instance_json.to_document(instance)
        document |= {name: instance_json.matrix_rows(getattr(instance, name)) for name in instance.matrices_in_use}
        self._file = folder / "instance.json"
        on_measures = [name for name in instance.rules.changes() if name not in RULES]
        rules = {name: getattr(instance.rules, name) for name in (*RULES, *on_measures)}
        del rules["drone_time_factor"], rules["truck_time_factor"]  # the matrices have them in already
        self._file.write_text(json_line(document | {"rules": rules}))
        if start is not None:
            self._file.with_name("start.json").write_text(json_line(plan_json.to_document(start)))

    def command(self, run: Run) -> list[str]:
        """The program and its arguments."""
        return [self._program, str(self._file), f"{run.time_limit or math.inf:g}", str(run.seed), *self._options]

    def variables(self, run: Run) -> dict[str, str]:
        """What the program is told through its environment."""
        found = {}
        if run.iterations:
            found["HARNESS_ITERATIONS"] = str(run.iterations)
        if run.start is not None:
            found["HARNESS_START"] = str(self._file.with_name("start.json"))
        return found

    def solve(self, instance: Instance, run: Run) -> None:
        environment = os.environ | self.variables(run)
        try:
            process = subprocess.Popen(
                self.command(run), stdout=subprocess.PIPE, env=environment, preexec_fn=die_with_parent
            )
        except FileNotFoundError:
            raise RuntimeError(self._what_is_missing()) from None
        has_logged = has_answered = False
        with process:
            for line in _lines_until_it_ends(process):
                if not line.lstrip().startswith(b"{"):  # the program's own log
                    has_logged = True
                    print(line.decode(errors="replace"))
                    continue
                try:
                    run.send(json.loads(line))
                except ValueError as error:
                    process.kill()
                    raise RuntimeError(f"it printed a line that is not JSON ({error}): {line[:60]!r}") from None
                has_answered = True
        if process.returncode:
            raise RuntimeError(how_it_ended(process.returncode))
        if has_logged and not has_answered:
            run.report(remark="no line of its output was a plan, which is a line of JSON that starts with {")

    def _what_is_missing(self) -> str:
        """The system gives the same error for a program that is not there, and for its interpreter."""
        path = Path(self._program)
        if not path.is_file():
            return f"there is no file {path} on this machine"
        with path.open("rb") as file:
            first_line = file.readline(200).decode(errors="replace").strip()
        if first_line.startswith("#!"):
            return f"the interpreter in its first line, {first_line!r}, is not on this machine"
        return f"{path.name} was built for another system, and cannot be started here"


def _lines_until_it_ends(process: "subprocess.Popen[bytes]") -> Iterator[bytes]:
    """A program's lines, which may end in a carriage return. A helper that it leaves behind is not waited for."""
    assert process.stdout is not None
    output = process.stdout.fileno()
    ended, announce = os.pipe()

    def wait() -> None:
        process.wait()
        os.close(announce)

    threading.Thread(target=wait, daemon=True).start()
    unfinished = bytearray()
    is_last = False
    while not is_last:
        has_ended = ended in select.select([output, ended], [], [])[0]
        data = os.read(output, _PIPE_BYTES) if select.select([output], [], [], 0)[0] else b""
        is_last = has_ended or not data  # one read takes all that the program left in the pipe
        unfinished += data
        if b"\n" in data or b"\r" in data:
            *lines, unfinished = unfinished.replace(b"\r", b"\n").split(b"\n")
            yield from (bytes(line) for line in lines if line.strip())
    if unfinished.strip():
        yield bytes(unfinished)
