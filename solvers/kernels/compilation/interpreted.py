"""What kernels need in order to run as plain Python."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import numpy as np


class _Row:
    """An element of a structured array, as Numba gives it: a reference, whose fields are attributes."""

    def __init__(self, row: np.void) -> None:
        object.__setattr__(self, "_row", row)

    def __getattr__(self, name: str) -> Any:
        return self._row[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self._row[name] = value


class _Rows(np.ndarray):  # type: ignore[type-arg, unused-ignore]
    """NumPy's own record arrays would take a field called `size` for the attribute of that name."""

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return _Row(found) if isinstance(found, np.void) else found

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, value._row if isinstance(value, _Row) else value)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))


def on_record_arrays(function: Callable[..., Any]) -> Callable[..., Any]:
    def viewed(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype.names:
            return value.view(_Rows)
        return type(value)(*map(viewed, value)) if hasattr(value, "_fields") and isinstance(value, tuple) else value

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):  # the generator wraps round, and times may be infinite
            return function(*map(viewed, arguments))

    return call
