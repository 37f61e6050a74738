"""The split of `solvers.kernels.giant_tour`, with checks on its input and an interface in plain Python."""

import math
import struct
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.model import InputError, Instance, Plan, evaluate, features
from solvers.kernels.compilation import pointers
from solvers.kernels.compilation.cache import compiling
from solvers.kernels.compilation.jit import kernel
from solvers.kernels.compilation.records import Array, Rows, integers, rows
from solvers.kernels.giant_tour import split as kernels
from solvers.kernels.giant_tour.split import Cell
from solvers.kernels.giant_tour.tour import plan_in
from solvers.kernels.problem.flat import Problem, flatten, warm_up_instance
from solvers.kernels.rule_groups import BASIC

SUPPORTS = (
    *BASIC,
    "battery",
    "drone_range",
)
"""The rules that the split knows beyond plain FSTSP. A solver that is built on it can take these as its `supports`."""

_NO_ORDER = -1.0  # in place of an objective


class Splitter:
    """Splits many orders of one instance's customers, for one truck and one drone.

    It has working memory of its own, so give each thread its own.

    Parameters
    ----------
    instance
        The nodes and the rules.
    reach
        The most positions between a drone's customer and its launch or its landing. By default there is no limit,
        and the split is the best that there is for the order. A limit saves time under the objective `cost`.

    Raises
    ------
    InputError
        If the instance has a rule that is not in `SUPPORTS`. The error names it.

    Examples
    --------
    >>> from harness.model import Instance, Node
    >>> from solvers.toolkit import Splitter
    >>> splitter = Splitter(Instance([Node(0, 0), Node(3, 0), Node(0, 4)]).with_rules(drone_speed=2))
    >>> splitter.objective([1, 2])
    7.5
    """

    def __init__(self, instance: Instance, reach: int | None = None) -> None:
        if unknown := sorted(features(instance).difference(SUPPORTS)):
            raise InputError(f"the split does not support {', '.join(unknown)}")
        if reach is not None and not (isinstance(reach, int | np.integer) and reach >= 1):
            raise InputError(f"reach is {reach!r}; it must be a whole number, 1 or more, or None")
        self._instance = instance
        self._work = _new_work(flatten(instance), reach)
        self._place = pointers.new_place()
        self._fill = struct.Struct(f"{len(instance.customers)}q").pack_into
        self._order = self._work.order.data
        self._has_big_m = self._work.problem.has_big_m
        pointers.keep(self._place, 0, self._work)

    def __reduce__(self) -> tuple[type["Splitter"], tuple[Instance, int]]:
        """Build a copy afresh, as the stored addresses are those of this one's arrays."""
        return type(self), (self._instance, self._work.reach)

    def objective(self, order: Sequence[int] | Array) -> float:
        """Give the objective of the best plan for an order.

        Parameters
        ----------
        order
            Each customer once, without the depot.

        Returns
        -------
        float
            The makespan or the cost. It is infinite if every plan for this order needs a closed arc.
        """
        objective = self._split(order)
        if self._has_big_m:
            return self._refereed(self._plan_among_huge_arcs(objective))
        return objective

    def plan(self, order: Sequence[int] | Array) -> Plan:
        """Give the best plan for an order.

        Parameters
        ----------
        order
            Each customer once, without the depot.

        Returns
        -------
        Plan
            It keeps every rule, unless the order's `objective` is infinite.
        """
        objective = self._split(order)
        if self._has_big_m:
            return self._plan_among_huge_arcs(objective)
        return _last_plan(self._place, self._work)

    def _split(self, order: Sequence[int] | Array) -> float:
        numbers = order.tolist() if isinstance(order, np.ndarray) else order
        try:
            self._fill(self._order, 0, *numbers)
        except (struct.error, TypeError):
            raise self._no_order(numbers) from None
        objective = _split_stored(self._place)
        if objective == _NO_ORDER:
            raise self._no_order(numbers)
        return objective

    def _plan_among_huge_arcs(self, objective: float) -> Plan:
        """The last split has seen huge arcs shortened. If its plan needs one, split again at their true lengths."""
        plan = _last_plan(self._place, self._work)
        if math.isclose(self._refereed(plan), objective, rel_tol=1e-9):
            return plan
        place, work = self._unshrunk
        work.order[:] = self._work.order
        _split_stored(place)
        return min(plan, _last_plan(place, work), key=self._refereed)

    @cached_property
    def _unshrunk(self) -> tuple[Array, "_Work"]:
        place = pointers.new_place()
        work = _new_work(flatten(self._instance, shrinks=False), self._work.reach)
        pointers.keep(place, 0, work)
        return place, work

    def _refereed(self, plan: Plan) -> float:
        objective = evaluate(self._instance, plan).objective
        return math.inf if objective is None else objective

    def _no_order(self, order: Sequence[int]) -> InputError:
        customers = self._instance.customers
        if strangers := [each for each in order if not isinstance(each, int | np.integer) or each not in customers]:
            fault = f"has {strangers[0]!r}, which is no customer"
        elif twice := [each for each, count in Counter(order).items() if count > 1]:
            fault = f"has the customer {twice[0]} more than once"
        else:
            fault = f"has {len(order)} of the {len(customers)} customers"
        return InputError(f"the order {fault}; it must have each customer once, and not the depot")


def split(instance: Instance, order: Sequence[int] | Array, reach: int | None = None) -> Plan:
    """Find the best plan in which one truck and one drone serve the customers in a given order.

    The truck visits its customers in that order. Each of the drone's customers lies, in the order, between the
    stop where the drone is launched and the one where it lands (Ha, Deville, Pham and Hà 2018).

    Parameters
    ----------
    instance
        The nodes and the rules.
    order
        Each customer once, without the depot.
    reach
        The most positions between a drone's customer and its launch or its landing. By default there is no limit.

    Returns
    -------
    Plan
        It keeps every rule, unless every plan for this order needs a closed arc.

    Raises
    ------
    InputError
        If the order is none, or the instance has a rule that is not in `SUPPORTS`.

    Examples
    --------
    >>> from harness.model import Instance, Node
    >>> from solvers.toolkit import split
    >>> instance = Instance([Node(0, 0), Node(3, 0), Node(0, 4)]).with_rules(drone_speed=2)
    >>> split(instance, [1, 2]).routes[0].stops
    (0, 1, 0)
    """
    return Splitter(instance, reach).plan(order)


class _Work(NamedTuple):
    """All that the kernels need."""

    problem: Problem
    order: Array  # the customers
    cells: Rows[Cell]  # the same, between two depots
    is_seen: Array  # scratch, by node
    reach: int


def _last_plan(place: Array, work: _Work) -> Plan:
    _assign_roles(place)
    return plan_in(work.cells)


def _new_work(problem: Problem, reach: int | None) -> _Work:
    nodes = len(problem.nodes)
    reach = nodes if reach is None else min(int(reach), nodes)
    return _Work(problem, integers(nodes - 1), rows(Cell, nodes + 1), integers(nodes), reach)


# Each call from Python would otherwise unpack all the fields of a `Problem`, which takes longer than a split.
_load = pointers.loader(_new_work(flatten(warm_up_instance()), None))


@kernel
def _split_stored(place: Array) -> float:
    """Check the stored order, and split it."""
    work = _load(place, 0)
    for node in range(len(work.is_seen)):
        work.is_seen[node] = 0
    for position in range(len(work.order)):
        node = work.order[position]
        if not 0 < node < len(work.is_seen) or work.is_seen[node]:
            return _NO_ORDER
        work.is_seen[node] = 1
        work.cells[position + 1].node = node
    return kernels.split(work.problem, work.cells, len(work.cells), work.reach, math.inf)


@kernel
def _assign_roles(place: Array) -> None:
    cells = _load(place, 0).cells
    kernels.assign_roles(cells, len(cells))


with compiling(__file__):
    split(warm_up_instance(), warm_up_instance().customers)
