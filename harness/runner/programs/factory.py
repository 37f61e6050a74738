"""Makes a solver of a command."""

from collections.abc import Callable, Sequence

from harness.runner.programs.command import Command, InputName
from harness.runner.programs.program import Program
from harness.runner.programs.server import Server


def of(command: Command, options: Sequence[str]) -> Callable[..., Program]:
    """The factory's parameters are the harness's own options. The others are passed on to the program."""

    def factory(serve: bool = False, supports: str = "usual", input: InputName = "json") -> Program:
        if not (serve or command.has("instance")):
            raise ValueError("its command has no {instance}; add that, or serve = true")
        return (Server if serve else Program)(command, options, supports, input)

    return factory
