"""`logs/` in a run folder: the output and the traceback of each failed run, and the plan that was refused."""

from pathlib import Path

from harness.formats.text.files import has_a_link, without_links, write_text
from harness.formats.text.private import with_relative_paths
from harness.run_folder.keys import RunKey
from harness.run_folder.outcome import FAILED, Outcome


def path_of(key: RunKey) -> str:
    """Where a run's log is within its folder, if it has one."""
    return f"logs/{key.file_stem}.log"


def exists(folder: Path, path: str) -> bool:
    """Whether the folder itself has such a file. A link could lead to any file of the reader's."""
    return (folder / path).is_file() and not has_a_link(folder, path)


def _paths(key: RunKey) -> tuple[str, str]:
    """The log, and the plan that was refused."""
    return path_of(key), f"logs/{key.file_stem}.refused.json"


def keep(folder: Path, key: RunKey, outcome: Outcome) -> None:
    """Write the log of a run that has failed. The files of an earlier try go in any case."""
    if outcome.status not in FAILED and not (folder / path_of(key)).exists():
        return
    log, refused = (without_links(folder, path) for path in _paths(key))
    log.unlink(missing_ok=True)
    refused.unlink(missing_ok=True)
    if outcome.status not in FAILED:
        return
    case = " ".join(filter(None, [key.problem, key.variant]))
    lines = [f"{key.solver} on {key.instance} ({case}), seed {key.seed}: {outcome.status}", outcome.message]
    if outcome.log.refused_plan:
        write_text(refused, outcome.log.refused_plan)
        lines.append(f"The plan that the referee refused is in {refused.name}")
    write_text(log, with_relative_paths("\n".join([*lines, "", outcome.log.as_text()])))


def copy(source: Path, key: RunKey, target: Path, new_key: RunKey) -> None:
    """Take a run's files, if it has any, from one run folder to another."""
    for old, new in zip(_paths(key), _paths(new_key), strict=True):
        if exists(source, old):
            text = (source / old).read_text(encoding="utf-8", errors="replace")
            write_text(without_links(target, new), with_relative_paths(text))
