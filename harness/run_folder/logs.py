"""`logs/` in a run folder: the output and the traceback of each failed run, and the plan that was refused."""

import shutil
from pathlib import Path

from harness.formats.files import write_text
from harness.run_folder.keys import RunKey
from harness.run_folder.outcome import FAILED, Outcome


def path_of(key: RunKey) -> str:
    """Where a run's log is within its folder, if it has one."""
    return f"logs/{key.file_stem}.log"


def _files(folder: Path, key: RunKey) -> tuple[Path, Path]:
    """The log, and the plan that was refused."""
    return folder / path_of(key), folder / f"logs/{key.file_stem}.refused.json"


def keep(folder: Path, key: RunKey, outcome: Outcome) -> None:
    """Write the log of a run that has failed. The files of an earlier try go in any case."""
    log, refused = _files(folder, key)
    log.unlink(missing_ok=True)
    refused.unlink(missing_ok=True)
    if outcome.status not in FAILED:
        return
    case = " ".join(filter(None, [key.problem, key.variant]))
    lines = [f"{key.solver} on {key.instance} ({case}), seed {key.seed}: {outcome.status}", outcome.message]
    if outcome.log.refused_plan:
        write_text(refused, outcome.log.refused_plan)
        lines.append(f"The plan that the referee refused is in {refused.name}")
    write_text(log, "\n".join([*lines, "", outcome.log.as_text()]))


def copy(source: Path, key: RunKey, target: Path, new_key: RunKey) -> None:
    """Take a run's files, if it has any, from one run folder to another."""
    for old, new in zip(_files(source, key), _files(target, new_key), strict=True):
        if old.is_file():
            new.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(old, new)
