"""What the gate can find, and the words for a change."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Regression:
    solver: str
    case: str
    kind: str
    detail: str


def percent(log_change: Any) -> Any:
    """A change in per cent, from 100 × the logarithm of its ratio."""
    return 100 * np.expm1(np.minimum(log_change / 100, 50))


def moved(row: dict[Any, Any]) -> str:
    return f"{row['objective_before']:.9g} became {row['objective']:.9g} ({percent(row['change']):+.3g}%)"
