"""The data files that ship with the package."""

import csv
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent  # a wheel, or a checkout
EXAMPLES = ROOT / "instances" / "examples"
RECORDS = ROOT / "reports" / "records"


def table(name: str) -> list[dict[str, str]]:
    with (ROOT / "instances" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
