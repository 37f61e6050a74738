"""An instance as PyVRP's data, in integers. Location 0 is the depot, and client i is the i-th customer."""

import math
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import ArrayLike

from harness.model import Instance
from solvers.kernels.compilation.records import Array
from solvers.kernels.problem import big_m, integer_scaling
from solvers.kernels.problem.integer_scaling import down, up

_HIGHEST = 1e11  # of an arc, so that no sum of them overflows at PyVRP's highest penalty
_LULL = 100  # times the longest route
_PENALTY_RANGE = 100  # a limited quantity is counted finely enough that this penalty can outweigh an arc


def data_of(instance: Instance) -> pyvrp.ProblemData:
    """Under makespan, which is one truck's, the cost is the route's duration from the start of the day."""
    rules = instance.rules
    nodes = [0, *instance.customers]
    among = np.ix_(nodes, nodes)
    by_cost = rules.objective == "cost"
    times = big_m.times(instance)
    lengths = big_m.lengths(instance).arcs if by_cost else times
    start, end = instance.nodes[0].window or (0.0, math.inf)
    windows = np.array([instance.nodes[node].window or (start, math.inf) for node in nodes]) - start
    services = np.array([0.0, *map(instance.service, nodes[1:])])
    demands = np.array([0.0, *(instance.nodes[node].demand for node in nodes[1:])])
    limit = min(end - start, math.inf if rules.route_limit is None else rules.route_limit)
    longest_route = len(nodes) * (times.longest_ordinary + services.max())
    moments = _without_long_lulls(np.append(windows, limit), longest_route)
    windows = moments[:-1].reshape(windows.shape)
    limit = float(moments[-1])
    ordinary = np.minimum(lengths.truck[among], lengths.longest_ordinary)
    per_length = _scale(ordinary)
    longest = ordinary.max() * per_length
    moments = np.concatenate([services, windows.ravel()])
    per_time = _scale(np.minimum(times.truck[among], times.longest_ordinary), longest, moments)
    per_load = _scale(demands, longest)
    is_loaded = rules.truck_capacity is not None
    is_timed = limit < math.inf or bool((windows != (0, math.inf)).any())
    if not is_timed:
        services[:] = 0.0
    clients = [
        pyvrp.Client(
            location=index,
            delivery=[load] if is_loaded else [],
            service_duration=service,
            tw_early=min(opens, _latest(closes)),
            tw_late=_latest(closes),
        )
        for index, load, service, opens, closes in zip(
            range(len(nodes)),
            up(demands * per_load).tolist(),
            up(services * per_time).tolist(),
            up(np.maximum(windows[:, 0], 0) * per_time).tolist(),
            (windows[:, 1] * per_time).tolist(),
            strict=True,
        )
        if index
    ]
    by_duration = is_timed and not by_cost
    trucks = pyvrp.VehicleType(
        num_available=min(rules.trucks or len(clients), len(clients)),
        capacity=[] if rules.truck_capacity is None else [down(rules.truck_capacity * per_load)],
        unit_distance_cost=0 if by_duration else 1,
        unit_duration_cost=1 if by_duration else 0,
        start_late=0 if by_duration else None,
        tw_late=_latest(limit * per_time),
    )
    distances: Any = up(lengths.truck[among] * per_length, _HIGHEST)
    durations: Any = up(times.truck[among] * per_time, _HIGHEST) if is_timed else np.zeros_like(distances)
    locations = [pyvrp.Location(0, 0) for _ in nodes]
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [trucks], [distances], [durations])


def _without_long_lulls(moments: Array, longest_route: float) -> Array:
    """The same moments, with each very long wait between two of them cut down to the longest that a route can drive.

    The same plans keep the windows, and rank the same. Times since 1970 would not fit PyVRP's integers.
    """
    steps = np.unique(np.append(moments[(moments > 0) & (moments < math.inf)], 0.0))
    lulls = np.diff(steps)
    cuts = np.where(lulls > _LULL * longest_route, np.floor(lulls - longest_route), 0.0)
    cut_before = np.concatenate([[0.0], np.cumsum(cuts)])
    return np.asarray(moments - cut_before[np.minimum(np.searchsorted(steps, moments), len(steps) - 1)])


def _latest(moment: float) -> int:
    return max(down(moment), 0) if moment < math.inf else int(np.iinfo(np.int64).max)


def _scale(values: Array, longest: float = 0.0, others: ArrayLike = ()) -> float:
    """PyVRP's penalties suit numbers of the usual benchmarks' size, so values get no more digits than they need.

    `longest` is the cost of the longest arc, and `others` should stay exact too.
    """
    scale = 10.0 ** math.ceil(math.log10(max(longest / _PENALTY_RANGE, 1) / (values.max() or 1)))
    most = max(integer_scaling.scale(values), scale)
    extra = np.asarray(others, dtype=float)
    sample = np.concatenate([values[:64].ravel(), extra[np.isfinite(extra)]])
    while scale < most and not _are_whole(sample * scale):
        scale *= 10
    return scale if _are_whole(values * scale) else most


def _are_whole(values: Array) -> bool:
    return bool(np.abs(values - np.rint(values)).max(initial=0) < 1e-6)
