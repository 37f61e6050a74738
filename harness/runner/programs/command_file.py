"""A solver that is a .toml file with a command."""

from functools import partial
from pathlib import Path

from pydantic import Field, StrictBool

from harness.formats.text import documents
from harness.formats.text.documents import Document
from harness.formats.text.source import read_source
from harness.model import InputError
from harness.model.errors import unknown
from harness.runner.programs.command import PLACEHOLDER, PLACEHOLDERS, Command, InputName


class _File(Document):
    command: list[str] = Field(min_length=1)
    serve: StrictBool = False
    supports: list[str] | str = "usual"
    input: InputName = "json"
    label: str | None = None


def read(path: Path) -> tuple[Command, str | None]:
    """Give its command, which runs in the file's folder, and its label."""
    source = read_source(path)
    with source.locating(partial(documents.toml_line, source.text)):
        values = documents.parse_toml(source)
        if isinstance(values.get("command"), str):
            example = 'command = ["java", "Solver.java", "{instance}"]'
            raise InputError(f"command is one text; no shell reads it, so write a list, as in {example}", ("command",))
        file = documents.validate(_File, values)
        supports = file.supports if isinstance(file.supports, str) else "+".join(file.supports) or "none"
        options = ("serve", str(file.serve)), ("supports", supports), ("input", file.input)
        command = Command(file.command[0], tuple(file.command[1:]), path.resolve().parent, options)
        for name in PLACEHOLDER.findall(" ".join(command.arguments)):
            if name not in PLACEHOLDERS:
                raise unknown("placeholder", name, PLACEHOLDERS, ("command",))
    return command, file.label
