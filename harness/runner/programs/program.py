"""A program that is started for each run, so that its start-up is on the clock."""

import math
import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from harness.formats.plans import plan_json
from harness.formats.text.files import json_line
from harness.model import FEATURES, Instance, Plan
from harness.model.rules import ALLOWANCES
from harness.protocol import Run
from harness.runner.programs.answer import Answer
from harness.runner.programs.command import Command
from harness.runner.programs.inputs import INPUTS
from harness.runner.programs.output import Output
from harness.runner.system.processes import ProgramError, die_with_parent, how_it_ended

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


class Program:
    """`options` are further arguments, and `input` names one of `INPUTS`."""

    def __init__(self, command: Command, options: Sequence[str], supports: str, input: str) -> None:
        self._command = command
        self._options = options
        self._input_name = input
        self._input = INPUTS[input]
        self._folder = Path()  # of the present run's files
        groups = {"all": FEATURES, "usual": USUAL_SUPPORT, "none": ()}
        declared = [name for word in supports.split("+") for name in groups.get(word, (word,))]
        self.supports = [name for name in declared if name in self._input.features or name not in ALLOWANCES]

    def unavailable(self) -> str | None:
        name = self._command.program
        if "/" not in name:
            return None if shutil.which(name) else f"there is no program {name} on the PATH"
        if not self._path.is_file():
            return f"there is no file {self._path} on this machine"
        return None if shutil.which(self._path) else f"{name} is not executable; try chmod +x"

    def decline(self, instance: Instance) -> str | None:
        lack = self._input.lack(instance, self.supports)
        return f"input={self._input_name} cannot state {lack}" if lack else None

    def prepare(self, instance: Instance, start: Plan | None, folder: Path) -> None:
        """Write the instance and any start, off the clock."""
        self._folder = folder
        self._instance_file.write_text(self._input.text(instance))
        if start is not None:
            self._start_file.write_text(json_line(plan_json.to_document(start)))

    def solve(self, instance: Instance, run: Run) -> None:
        with self._started(self._words(run), self._variables(run)) as process:
            answer = Answer(Output(process), run, self._plan_file)
            try:
                answer.pass_on(until_done=False)
            except BaseException:
                process.kill()
                raise
        if process.returncode:
            raise ProgramError(how_it_ended(process.returncode))
        answer.finish()

    def for_a_shell(self, run: Run) -> str:
        """The line that repeats a run."""
        variables = [f"{name}={shlex.quote(value)}" for name, value in self._variables(run).items()]
        return self._in_its_folder(" ".join([*variables, shlex.join(self._words(run))]))

    def _in_its_folder(self, line: str) -> str:
        folder = self._command.folder
        return f"cd {shlex.quote(str(folder))} && {line}" if folder else line

    def _words(self, run: Run) -> list[str]:
        values = {
            "instance": str(self._instance_file),
            "limit": f"{run.time_limit or math.inf:.12g}",
            "seed": str(run.seed),
            "plan": str(self._plan_file),
        }
        return [*self._command.for_a_run(values), *self._options]

    def _variables(self, run: Run) -> dict[str, str]:
        """What the program is told through its environment."""
        found = {}
        if run.iterations:
            found["HARNESS_ITERATIONS"] = str(run.iterations)
        if run.start is not None:
            found["HARNESS_START"] = str(self._start_file)
        return found

    def _started(
        self, words: list[str], variables: dict[str, str], stdin: int | None = None
    ) -> "subprocess.Popen[bytes]":
        try:
            return subprocess.Popen(
                words,
                stdin=stdin,
                stdout=subprocess.PIPE,
                cwd=self._command.folder,
                env=os.environ | variables,
                preexec_fn=die_with_parent,
            )
        except FileNotFoundError:
            raise ProgramError(self.unavailable() or self._what_is_missing()) from None

    def _what_is_missing(self) -> str:
        """The system gives the same error for a program that is not there, and for its interpreter."""
        path = Path(shutil.which(self._path) or shutil.which(self._command.program) or self._path)
        with path.open("rb") as file:
            first_line = file.readline(200).decode(errors="replace").strip()
        if first_line.startswith("#!"):
            return f"the interpreter in its first line, {first_line!r}, is not on this machine"
        return f"{path.name} was built for another system, and cannot be started here"

    @property
    def _path(self) -> Path:
        return (self._command.folder or Path.cwd()) / self._command.program

    @property
    def _instance_file(self) -> Path:
        return self._folder / self._input.file_name

    @property
    def _start_file(self) -> Path:
        return self._folder / "start.json"

    @property
    def _plan_file(self) -> Path | None:
        return self._folder / "plan.txt" if self._command.has("plan") else None
