"""Passes on what a program prints and writes in one run. The referee reads the plans afterwards, off the clock."""

import contextlib
import json
import time
from pathlib import Path

from harness.formats.plans import in_output
from harness.protocol import Run
from harness.runner.programs.output import Output
from harness.runner.system.processes import MAX_LINE_BYTES, ProgramError

_LOOK_EVERY_S = 0.005  # at the file for its plan


class Answer:
    """A program's side of one run. `plan_file` is where it may write its plan."""

    def __init__(self, output: Output, run: Run, plan_file: Path | None) -> None:
        self.is_done = False  # whether it has said so
        self._output = output
        self._run = run
        self._plan_file = plan_file
        self._stamp = (0, 0)  # the size and the time of that file
        self._next_look = 0.0
        self._unfinished_json: list[str] = []
        self._has_logged = False

    def pass_on(self, *, until_done: bool) -> None:
        """Go on until the program ends, or if `until_done`, says that it is done."""
        while not (self._output.is_over or (until_done and self.is_done)):
            line = self._output.next_line(_LOOK_EVERY_S if self._plan_file else None)
            if line:
                self._take(line)
            if self._plan_file and time.monotonic() >= self._next_look:
                self._look_at_the_file(is_whole=False)

    def finish(self) -> None:
        """The program has ended its run as it should. So its last plan is whole, and must be feasible."""
        if self._unfinished_json:
            self._take_json("\n".join(self._unfinished_json))
        self._look_at_the_file(is_whole=True)
        if self._has_logged:
            self._run.send({"printed": ""})  # the end of its text

    def _take(self, line: str) -> None:
        bare = line.strip()
        if self._unfinished_json or bare == "{":  # JSON that is spread over lines
            self._unfinished_json.append(line)
            if line.rstrip() == "}":
                self._take_json("\n".join(self._unfinished_json))
        elif bare.startswith("{"):
            self._take_json(bare)
        else:
            print(line)
            self._has_logged = True
            if in_output.may_be_of_a_plan(bare):
                self._run.send({"printed": bare})

    def _take_json(self, text: str) -> None:
        self._unfinished_json = []
        try:
            message = json.loads(text)
        except (ValueError, RecursionError) as error:
            print(text)
            raise ProgramError(f"it printed a line that is not JSON ({error}): {text[:60]!r}") from None
        self.is_done |= bool(message.pop("done", False))
        if message:
            self._run.send(message)

    def _look_at_the_file(self, *, is_whole: bool) -> None:
        """The program may be in the middle of writing it."""
        self._next_look = time.monotonic() + _LOOK_EVERY_S
        if self._plan_file is None:
            return
        with contextlib.suppress(FileNotFoundError):
            status = self._plan_file.stat()
            stamp = status.st_size, status.st_mtime_ns
            if status.st_size and (is_whole or stamp != self._stamp):
                self._stamp = stamp
                with self._plan_file.open(encoding="utf-8-sig", errors="replace") as file:
                    self._run.send({"written": file.read(MAX_LINE_BYTES), "is_whole": is_whole})
