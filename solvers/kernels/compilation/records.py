"""Records: the structures that kernels keep their data in.

A record is declared as a class of annotated fields. NumPy stores it, Numba compiles it, and mypy checks its fields.

>>> class Parcel(Record):
...     customer: int
...     weight: float
>>> parcels = rows(Parcel, 3)
>>> parcels[1].weight = 2.5
>>> column(parcels, "weight").tolist()
[0.0, 2.5, 0.0]

A record is a reference, in Python as in a kernel: after `parcel = parcels[1]`, a change to `parcel` is a change to
`parcels`. A named tuple cannot change, so one that needs counters or flags keeps them in a record called `state`.
"""

from collections.abc import Iterator
from operator import itemgetter
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Protocol, TypeVar, cast, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # of plain numbers

# Narrow integers, for records that are stored by the million.
Int32 = Annotated[int, "32 bits"]
Int16 = Annotated[int, "16 bits"]

_STORED_AS: dict[object, type] = {int: np.int64, Int32: np.int32, Int16: np.int16, float: np.float64, bool: np.bool_}

if TYPE_CHECKING:
    _Storage = object  # so that mypy sees a record's own fields, and none of NumPy's attributes
else:

    class _Storage(np.void):
        def __setattr__(self, field, value):
            self[field] = value  # which refuses a field that the record does not have


class Record(_Storage):
    """The base of every record. A field is an `int`, a `float`, a `bool`, an `Int32` or an `Int16`."""

    _dtype: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields = [(name, _STORED_AS[hint]) for name, hint in hints.items() if name != "_dtype"]
        cls._dtype = np.dtype((cls, np.dtype(fields, align=True)))
        for name, _ in fields:
            setattr(cls, name, property(itemgetter(name)))  # so plain Python can say `stop.node`, as a kernel does


R = TypeVar("R", bound=Record)


class Rows(Protocol[R]):
    """A NumPy array of records. It shows mypy only single rows, so that every use of a field is checked."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[R]: ...
    def __getitem__(self, index: int) -> R: ...
    def __setitem__(self, index: int, value: R) -> None: ...
    def copy(self) -> "Rows[R]": ...


class Table(Protocol[R]):
    """A NumPy array of records in two dimensions, such as the stops by route and position."""

    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: tuple[int, int]) -> R: ...
    @overload
    def __getitem__(self, index: int) -> Rows[R]: ...
    def __setitem__(self, index: tuple[int, int], value: R) -> None: ...


def rows(kind: type[R], count: int) -> Rows[R]:
    """Make `count` records of one kind, with every field 0."""
    return cast(Rows[R], np.zeros(count, kind._dtype))


def table(kind: type[R], height: int, width: int) -> Table[R]:
    """Make `height` rows of `width` records, with every field 0."""
    return cast(Table[R], np.zeros((height, width), kind._dtype))


def single(kind: type[R]) -> R:
    """Make one record, with every field 0."""
    return rows(kind, 1)[0]


def column(records: Rows[R] | Table[R], field: str) -> Array:
    """Give Python one field of all the records, as an array that can be read and written."""
    return np.asarray(records)[field]


def integers(count: int, value: int = 0) -> Array:
    """Make an array of `count` integers, of the width that all kernels are compiled for."""
    return np.full(count, value, np.int64)
