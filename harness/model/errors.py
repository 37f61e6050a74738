"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches

Key = tuple[str | int, ...]


class InputError(ValueError):
    """The error for bad usage or input.

    Parameters
    ----------
    message
        What was found, and what would be right.
    key
        Where the value is in the instance, such as `("rules", "drones")`, so that a reader can add its file and line.
    """

    def __init__(self, message: str, key: Key = ()) -> None:
        super().__init__(message)
        self.key = key


def unknown(kind: str, name: str, valid: Iterable[str], key: Key = ()) -> InputError:
    """An error for a name, with the valid one that it may be a slip for; or else, if they are few, with all."""
    names = list(dict.fromkeys(valid))
    meant = slip_for(name, names)
    if meant:
        return InputError(f"unknown {kind} {name!r}; did you mean {meant!r}?", key)
    choices = ""
    if not names:
        choices = "; there are none"
    elif len(names) <= 30:
        choices = f"; the known ones are {', '.join(names)}"
    return InputError(f"unknown {kind} {name!r}{choices}", key)


def slip_for(name: str, valid: Iterable[str], likeness: float = 0.66) -> str | None:
    by_lower = {each.lower(): each for each in valid}
    return next((by_lower[each] for each in get_close_matches(name[:200].lower(), by_lower, 1, likeness)), None)
