"""The manifest that one command asks for."""

import platform
import subprocess
from datetime import UTC, datetime

from harness.formats.text.files import well_formed
from harness.run_folder.manifest import Manifest
from harness.runner.cases import Cases
from harness.runner.settings import Settings
from harness.runner.system import machine
from harness.sets import shipped


def without_solvers(settings: Settings, cases: Cases) -> Manifest:
    """It has the limits, the cases and this machine. The campaign adds the solvers, and what each is to run."""
    return Manifest(
        command=settings.as_command(),
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        limits=settings.limits,
        rules={name: str(value).lower() for name, value in settings.rules.items()},
        varied=list(settings.varied_rules),
        rounding=settings.rounding or "",
        warnings=[well_formed(text) for text in cases.warnings],
        notes=[well_formed(note) for note in cases.notes],
        versions=dict(machine.versions()),
        git_commit=_git_commit(),
        cpu=machine.cpu_name(),
        system=f"{platform.system()} {platform.machine()}",
        left_out=cases.left_out,
        cases=cases.cases,
        blocks=[],
    )


def _git_commit() -> str | None:
    """The harness's own commit, if it runs from a checkout."""
    if not (shipped.ROOT / ".git").exists():
        return None
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        done = subprocess.run(command, cwd=shipped.ROOT, capture_output=True, text=True, check=False)
    except OSError:
        return None
    return done.stdout.strip() or None
