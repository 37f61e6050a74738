"""How a program is started."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

PLACEHOLDERS = ("instance", "limit", "seed", "plan")
PLACEHOLDER = re.compile(r"(?<!\$)\{(\w+)\}")
OWN_OPTIONS = ("serve", "supports", "input")  # of a program, which the harness keeps for itself
SERVE = "--serve"

InputName = Literal["json", "matrices", "agatz"]


@dataclass(frozen=True)
class Command:
    """A program and its arguments. No shell is involved."""

    program: str
    arguments: tuple[str, ...] = ("{instance}", "{limit}", "{seed}")
    folder: Path | None = None  # in which it runs, if that is not the present one
    options: tuple[tuple[str, str], ...] = ()  # those of `OWN_OPTIONS` that its file has set

    def has(self, placeholder: str) -> bool:
        return any(placeholder in PLACEHOLDER.findall(word) for word in self.arguments)

    def for_a_run(self, values: Mapping[str, str]) -> list[str]:
        """With each placeholder filled in."""
        return [self.program, *(PLACEHOLDER.sub(lambda found: values[found[1]], word) for word in self.arguments)]

    def for_serving(self) -> list[str]:
        """Without the arguments that belong to one run."""
        words = [self.program, *(word for word in self.arguments if not PLACEHOLDER.search(word))]
        return words if SERVE in words else [*words, SERVE]
