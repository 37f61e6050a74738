"""Reads the manual's blocks of code, and runs a page as a reader would. docs/development.md explains the marks."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from tests.support import ON_A_BUSY_MACHINE, ROOT

_BLOCK = re.compile(r'(?ms)^(?:<!-- ([^\n]*) -->\n)?```(\w*)(?: title="([^"]+)")?\n(.*?)^```$')


class Block(NamedTuple):
    mark: str
    language: str
    title: str
    text: str

    @property
    def is_run(self):
        return self.language in ("sh", "python") and not self.title and not self.mark.startswith("not run: ")


def blocks(page):
    return [Block(*found) for found in _BLOCK.findall(page.read_text())]


def follow(page, folder):
    """Save and run the page's blocks in turn. Yield each block of output with what was really printed."""
    for name in ("examples", "experiments"):
        (folder / name).symlink_to(ROOT / name)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "COLUMNS": "120"}
    printed = ""
    for block in blocks(page):
        if block.title:
            (folder / block.title).write_text(block.text)
        elif block.mark.startswith("output"):
            yield block, printed
        elif block.is_run:
            (folder / "typed").write_text(block.text)
            command = ["bash", "-e", "typed"] if block.language == "sh" else [sys.executable, "typed"]
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            expected = int(block.mark.removeprefix("exit: ")) if block.mark.startswith("exit: ") else 0
            assert done.returncode == expected, f"{block.text}\n{done.stdout}\n{done.stderr}"
            printed = done.stdout


def shows(block, printed):
    """Whether a block of output is what was printed, on an idle machine or a busy one."""
    printed = re.sub(rf" \({ON_A_BUSY_MACHINE}\)", "", printed)
    is_timed = block.mark.endswith("timed")
    parts = [_plain(part, is_timed) for part in block.text.split("…\n")]
    return re.fullmatch(".*".join(map(re.escape, parts)), _plain(printed, is_timed)) is not None


def _plain(text, is_timed):
    if is_timed:
        text = re.sub(r"\d[\d.,]*(e-\d+)?", "#", text)
    return re.sub(r"[\s*─]+", "", text)
