"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches

Key = tuple[str | int, ...]


class InputError(ValueError):
    """Bad usage or input. `key` locates the value in the instance, so that a reader can add its line."""

    def __init__(self, message: str, key: Key = ()) -> None:
        super().__init__(message)
        self.key = key


def unknown(kind: str, name: str, valid: Iterable[str], key: Key = ()) -> InputError:
    """An error for a mistyped name, with the nearest valid one."""
    by_lower = {each.lower(): each for each in valid}
    if not by_lower:
        return InputError(f"unknown {kind} {name!r}; there are none", key)
    [nearest] = get_close_matches(name[:200].lower(), by_lower, n=1, cutoff=0)
    return InputError(f"unknown {kind} {name!r}; did you mean {by_lower[nearest]!r}?", key)
