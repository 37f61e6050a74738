"""Writes the reference of all commands from their own help: python -m manual.commands > docs/commands.md"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import typer

from harness.cli.main import app

OPENING = """# Commands

This page lists every command with all its flags. `harness COMMAND --help` prints the same.
[Running solvers](running.md) explains the usual choices, and what each exit status means.
"""


def page() -> str:
    """The whole page. A flag that means the same to several commands is explained once."""
    commands = dict(each_command())
    flags = (each for command in commands.values() for each in command.params if each.param_type_name == "option")
    shared = [row for row, count in Counter(map(_row, flags)).items() if count > 1]
    first = "\n".join(["## Flags that commands share", "", "| Flag | Meaning |", "|---|---|", *shared, ""])
    return "\n".join([OPENING, first, *(_section(name, command, shared) for name, command in commands.items())])


def each_command(group: Any = None, path: str = "harness") -> Iterator[tuple[str, Any]]:
    """Give each command that can be run, with the words that call it."""
    group = group or typer.main.get_command(app)
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from each_command(command, f"{path} {name}")
        else:
            yield f"{path} {name}", command


def _section(name: str, command: Any, shared: list[str]) -> str:
    own = [_row(each) for each in command.params if _row(each) not in shared]
    others = [flag for each in command.params if _row(each) in shared for flag in (*each.opts, *each.secondary_opts)]
    lines = [f"## {name}", "", command.help, "", "| Argument or flag | Meaning |", "|---|---|", *own]
    if others:
        lines += ["", f"Shared flags: {', '.join(f'`{flag}`' for flag in others)}."]
    return "\n".join(lines) + "\n"


def _row(parameter: Any) -> str:
    return f"| {_spelling(parameter)} | {_meaning(parameter)} |".replace("\n", " ")


def _spelling(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return f"`{(parameter.metavar or parameter.name.upper()).replace('|', ' or ')}`"
    value = "" if parameter.is_flag else f" {(parameter.metavar or 'VALUE').replace('|', ',')}"
    return ", ".join(f"`{flag}{value}`" for flag in (*parameter.opts, *parameter.secondary_opts))


def _meaning(parameter: Any) -> str:
    text = parameter.help.replace("[default: ", "The default is ").replace("]", ".").replace("*", r"\*")
    if parameter.default is not None and not isinstance(parameter.default, bool):
        text += f" The default is {parameter.default}."
    if parameter.required and parameter.param_type_name == "option":
        text += " It must be given."
    return str(text)


if __name__ == "__main__":
    print(page(), end="")
