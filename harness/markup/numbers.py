"""Numbers as a reader sees them."""

import math
from typing import Any

NONE = "–"


def number(value: Any, decimals: int = 2) -> str:
    """With fixed decimals, and never as minus zero."""
    if not _is_a_number(value):
        return NONE
    return f"{round(float(value), decimals) + 0.0:.{decimals}f}"


def figure_text(value: Any) -> str:
    """Six digits, and never an exponent from a million up."""
    if not _is_a_number(value):
        return NONE
    return f"{value:.6g}" if value < 1e6 else f"{value:.0f}"


def rounded_up(value: Any) -> str:
    """With two decimals. What is certified must stay true when it is rounded."""
    if not _is_a_number(value):
        return NONE
    return number(math.ceil(100 * value - 1e-6) / 100)


def counted(count: int, noun: str) -> str:
    """Such as `1 run` or `1,200 runs`."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _is_a_number(value: Any) -> bool:
    """Pandas has several ways to say that a value is missing."""
    return hasattr(value, "__float__") and math.isfinite(value)
