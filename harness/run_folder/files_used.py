"""What a run has read and written."""

from dataclasses import dataclass, field


@dataclass
class FilesUsed:
    """The files that a Python solver has opened. `harness.runner.changes.reads` watches them."""

    read: dict[str, str] = field(default_factory=dict)  # the hash of each, by its path
    written: set[str] = field(default_factory=set)
    has_run_a_program: bool = False  # whose files nobody has seen
