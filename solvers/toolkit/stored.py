"""Keeps a tuple of arrays in Numba's own layout, so that a kernel can be called without it.

Each call from Python would otherwise unpack all the fields of a `Problem`, which takes longer than a split.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import intrinsic

from solvers.kernels.compilation.jit import IS_OFF
from solvers.kernels.compilation.records import Array

T = TypeVar("T")

_WORDS = 1024  # far more than a `Problem` takes


def new_place() -> Array:
    """Make the memory for one tuple. Without the compiler, it holds the tuple itself."""
    return np.zeros(1, object) if IS_OFF else np.zeros(_WORDS, np.int64)


def accessors(sample: T) -> tuple[Callable[[Array, T], None], Callable[[Array], T]]:
    """Make `store(place, value)` and `load(place)` for kernels to call, for tuples of the same type as `sample`.

    Whoever stores a tuple must keep its arrays alive.
    """
    if IS_OFF:
        return (lambda place, value: place.__setitem__(0, value)), (lambda place: place[0])
    kind = numba.typeof(sample)

    def pointer(context: Any, builder: Any, place_type: Any, place: Any) -> Any:
        data = context.make_array(place_type)(context, builder, place).data
        return builder.bitcast(data, context.get_value_type(kind).as_pointer())

    def store(_: Any, place_type: Any, value_type: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            builder.store(arguments[1], pointer(context, builder, place_type, arguments[0]), align=8)
            return context.get_dummy_value()

        return numba.void(place_type, kind), build

    def load(_: Any, place_type: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(pointer(context, builder, place_type, arguments[0]), align=8)

        return kind(place_type), build

    return intrinsic(store), intrinsic(load)
