"""How a compiled penalty function, which LKH calls with no arguments, reaches its data, LKH's and Python."""

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar

import llvmlite.binding
import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from solvers.kernels.compilation.jit import IS_OFF, inline
from solvers.kernels.compilation.records import Record, single
from solvers.lkh import binding
from solvers.lkh.binding import NODE_BYTES, PRED, SUC

T = TypeVar("T")

CALLS_BETWEEN_TICKS = 2048
HARD = 1 << 44  # above any objective, which is scaled so that the start's is about 2**30
PER_EXCESS_LEG = 1 << 32
REFUSED = 2**62  # the penalty of a tour that is no plan at all
SCALED_START = 2.0**30


class Link(Record):
    """What a penalty function shares with LKH and with Python. The first four fields are addresses in LKH."""

    first_node: int  # which is the depot's
    swaps: int  # its global `Swaps`, which counts the flips of the move on trial
    current_penalty: int  # its global `CurrentPenalty`
    current_gain: int  # its global `CurrentGain`
    calls: int  # the work done since Python's listener was last called
    scale: float  # the penalty for a unit of the objective
    objective: float  # of the best feasible tour


_CONTEXT = "truck_drone_lkh_context"
_TICK = "truck_drone_lkh_tick"
_context = (ctypes.c_int64 * 1024)()
_listener: list[Callable[[], None]] = [lambda: None]
_tick = ctypes.CFUNCTYPE(None)(lambda: _listener[0]())
llvmlite.binding.add_symbol(_CONTEXT, ctypes.addressof(_context))
llvmlite.binding.add_symbol(_TICK, ctypes.cast(_tick, ctypes.c_void_p).value)
_call_python: Any = _tick if IS_OFF else numba.types.ExternalFunction(_TICK, numba.void())
_stored: list[Any] = []  # in place of `_context`, without the compiler


def on_tick(listener: Callable[[], None]) -> None:
    """Call this every few milliseconds while LKH runs."""
    _listener[0] = listener


def new_link(objective: float) -> Link:
    """Make a link for a search whose start has this objective."""
    link = single(Link)
    link.scale = SCALED_START / (objective or 1.0)
    link.objective = np.inf
    return link


def connect(link: Link) -> None:
    """Note the addresses in the problem that LKH has just loaded."""
    link.first_node = binding.node(0)
    link.swaps = ctypes.addressof(binding.variable("Swaps", ctypes.c_int))
    link.current_penalty = ctypes.addressof(binding.variable("CurrentPenalty", ctypes.c_int64))
    link.current_gain = ctypes.addressof(binding.variable("CurrentGain", ctypes.c_int64))


def _slot(builder: Any, kind: Any) -> Any:
    variable = builder.module.globals.get(_CONTEXT) or ir.GlobalVariable(builder.module, ir.IntType(64), _CONTEXT)
    return builder.bitcast(variable, kind.as_pointer())


def _store(_: Any, value_type: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[0], _slot(builder, arguments[0].type), align=8)
        return context.get_dummy_value()

    return numba.void(value_type), build


store_context: Callable[[Any], None] = (
    (lambda value: _stored.__setitem__(slice(None), [value])) if IS_OFF else intrinsic(_store)
)
"""In a kernel: keep a tuple for the penalty function. The caller must keep its arrays alive."""


def context_loader(sample: T) -> Callable[[], T]:
    """Make a function that, in a kernel, gives the stored tuple, which must be of the same type as `sample`."""
    if IS_OFF:
        return lambda: _stored[0]
    kind = numba.typeof(sample)

    def load(_: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_slot(builder, context.get_value_type(kind)), align=8)

        return kind(), build

    loader: Callable[[], Any] = intrinsic(load)
    return loader


def _peek(_: Any, address_type: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], ir.IntType(64).as_pointer()))

    return numba.int64(numba.int64), build


peek: Callable[[int], int] = (
    (lambda address: ctypes.c_int64.from_address(int(address)).value) if IS_OFF else intrinsic(_peek)
)


@inline
def first_step(link: Link, is_forwards: bool) -> int:
    """Give the address of the depot's neighbour on one side."""
    return peek(link.first_node + (SUC if is_forwards else PRED))


@inline
def step(previous: int, here: int) -> int:
    """Give the address of the next node. Segments may lie reversed, so it is the neighbour we did not come from."""
    return peek(here + PRED) ^ peek(here + SUC) ^ previous


@inline
def index_of(link: Link, address: int) -> int:
    """Give the number of the node at an address."""
    return int(np.uint64(address - link.first_node) // np.uint64(NODE_BYTES))


@inline
def count_call(link: Link, weight: int) -> None:
    """Call Python's listener when enough work has been done."""
    link.calls += weight
    if link.calls >= CALLS_BETWEEN_TICKS:
        link.calls = 0
        _call_python()


@inline
def is_a_move_on_trial(link: Link) -> bool:
    """Say whether LKH is asking about a move, and not about the tour that a descent starts from."""
    return (peek(link.swaps) & 0xFFFFFFFF) > 0


@inline
def as_penalty(link: Link, objective: float, excess: float, leg: float) -> int:
    """Scale an objective to an integer. Any excess, counted in typical legs, puts it above every feasible tour's."""
    penalty = int(min(objective * link.scale, HARD / 2))
    if excess > 0:
        penalty += HARD + int(min(PER_EXCESS_LEG * excess / leg, 2.0**58))
    return penalty
