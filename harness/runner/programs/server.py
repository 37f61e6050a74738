"""A program that is started once and then serves run after run, so that its start-up is off the clock.

Each request is one line of JSON. Its opening brace is sent as soon as the run before is over. When the program has
taken that from the pipe, it is back at its reading. So whatever it has printed by then belongs to no run.
"""

import array
import fcntl
import json
import os
import re
import shlex
import termios
import time
from pathlib import Path

from harness.model import Instance, Plan
from harness.protocol import Run
from harness.runner.programs.answer import Answer
from harness.runner.programs.output import Output
from harness.runner.programs.program import Program
from harness.runner.system import processes
from harness.runner.system.processes import ProgramError

IDLE_S = 20.0  # a program that does next to nothing for so long will never be ready
MOST_LINES_BEFORE_READY = 100_000

_READY = '{"ready": true}'
_DONE = '{"done": true}'
_IDLE_SHARE = 0.02


class Server(Program):
    """`warm_up` starts it. Between runs, the supervisor keeps it stopped."""

    forks = False

    def warm_up(self) -> None:
        self._unread, self._requests = os.pipe()
        self._process = self._started(self._words_to_serve(), {}, stdin=self._unread)
        self._output = Output(self._process)
        self._wait_until_ready()
        self._wait_until_it_reads(f"after {_READY}")

    def prepare(self, instance: Instance, start: Plan | None, folder: Path) -> None:
        super().prepare(instance, start, folder)
        self._log_all_so_far("between two runs")

    def solve(self, instance: Instance, run: Run) -> None:
        os.write(self._requests, f"{self._request(run)}\n".encode().removeprefix(b"{"))
        answer = Answer(self._output, run, self._plan_file)
        answer.pass_on(until_done=True)
        if not answer.is_done:
            raise self._ending(f"before it printed {_DONE}")
        answer.finish()

    def settle(self) -> None:
        """Call this after each run."""
        self._wait_until_it_reads(f"after {_DONE}, where it must wait for the next run")

    def close(self) -> None:
        if hasattr(self, "_process"):
            processes.kill_with_descendants(self._process.pid)
            os.close(self._unread)
            os.close(self._requests)

    def for_a_shell(self, run: Run) -> str:
        return self._in_its_folder(f"echo {shlex.quote(self._request(run))} | {shlex.join(self._words_to_serve())}")

    def _words_to_serve(self) -> list[str]:
        return [*self._command.for_serving(), *self._options]

    def _request(self, run: Run) -> str:
        request = {
            "instance": str(self._instance_file),
            "time_limit": run.time_limit,
            "iterations": run.iterations,
            "seed": run.seed,
        }
        if self._plan_file:
            request["plan"] = str(self._plan_file)
        if run.start is not None:
            request["start"] = str(self._start_file)
        return json.dumps(request, ensure_ascii=False)

    def _wait_until_ready(self) -> None:
        since = time.monotonic()
        cpu = 0.0
        lines = 0
        while not self._output.is_over:
            line = self._output.next_line(IDLE_S / 10)
            if line and re.match(r'\s*\{.*"ready"\s*:\s*true', line):
                return
            if line:
                print(line)
                lines += 1
            if lines > MOST_LINES_BEFORE_READY:
                raise ProgramError(f"it printed {MOST_LINES_BEFORE_READY:,} lines, and none was {_READY}")
            if time.monotonic() - since > IDLE_S:
                earlier = cpu
                cpu = processes.cpu_time(processes.descendants(os.getpid()))
                since = time.monotonic()
                if cpu - earlier < _IDLE_SHARE * IDLE_S:
                    advice = "it must print that on a line of its own, and flush its output"
                    raise ProgramError(f"it has been idle for {IDLE_S:g} s, and has not printed {_READY}; {advice}")
        raise self._ending(f"before it printed {_READY}")

    def _wait_until_it_reads(self, when: str) -> None:
        os.write(self._requests, b"{")
        pause = 0.0001
        while _bytes_in(self._unread):
            self._log_all_so_far(when)
            time.sleep(pause)
            pause = min(1.5 * pause, 0.01)
        self._log_all_so_far(when)

    def _log_all_so_far(self, when: str) -> None:
        for line in self._output.all_so_far():
            print(line)
        if self._output.is_over:
            raise self._ending(when)

    def _ending(self, when: str) -> ProgramError:
        return ProgramError(f"{processes.how_it_ended(self._process.wait())} {when}")


def _bytes_in(pipe: int) -> int:
    count = array.array("i", [0])
    fcntl.ioctl(pipe, termios.FIONREAD, count)
    return count[0]
