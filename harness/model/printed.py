"""Plans as papers print them: sorties by node numbers, and no word on which drone flies which."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, islice, product
from typing import NamedTuple, SupportsIndex

from harness.model.errors import InputError

MOST_TRIED = 300  # ways to share the sorties among the drones. Up to so many, every one is tried

_ABOARD = -1  # in place of a sortie: a drone that has come on the truck


class Span(NamedTuple):
    """A sortie without its drone."""

    launch: int  # a position in the route
    customers: tuple[int, ...]
    land: int


class Sharing(NamedTuple):
    """Which drone flies each sortie."""

    drones: tuple[int, ...]
    is_the_best: bool  # whether every other way was tried


def whole_numbers(nodes: Iterable[SupportsIndex]) -> tuple[int, ...]:
    """Take node numbers from Python or from NumPy, and nothing else."""
    try:
        return tuple(map(operator.index, nodes))
    except TypeError:
        raise InputError(f"found {nodes!r:.60}; it must be a list of node numbers") from None


def with_depots(truck: Sequence[int], end_depot: int = 0) -> tuple[int, ...]:
    """Give a truck's stops with the depot at both ends. `end_depot` is another number that the last stop may have."""
    stops = tuple(truck)
    if 0 not in stops and end_depot not in stops:
        return (0, *stops, 0)
    if len(stops) < 2 or stops[0] != 0 or stops[-1] not in (0, end_depot):
        found = " ".join(map(str, stops))
        raise InputError(f"the truck's route is {found}; write the depot as 0 at both its ends, or at neither")
    return stops


def span_of(stops: Sequence[int], nodes: Sequence[int]) -> Span:
    """Find the positions at which a sortie leaves and lands. `nodes` are its launch, its customers and its landing."""
    name = f"the sortie ({', '.join(map(str, nodes))})"
    if len(nodes) < 3:
        raise InputError(f"{name} must have a launch node, a customer and a landing node")
    origin, *customers, target = nodes
    for node, verb in ((origin, "leaves from"), (target, "lands at")):
        if node not in stops:
            raise InputError(f"{name} {verb} node {node}, where the truck does not stop")
    last = len(stops) - 1
    pairs = combinations_with_replacement(range(len(stops)), 2)
    fitting = [(launch, land) for launch, land in pairs if (stops[launch], stops[land]) == (origin, target)]
    if stops[0] == stops[last]:  # a drone that flies from the depot to the depot is away for the whole route
        fitting = [pair for pair in fitting if pair not in ((0, 0), (last, last))]
    if not fitting:
        raise InputError(f"{name} lands at node {target}, which the truck leaves before it reaches node {origin}")
    if len(fitting) > 1:
        launches = {launch for launch, _ in fitting}
        end, node = ("launch", origin) if len(launches) > 1 and origin != target else ("landing", target)
        advice = "give this plan with positions, as `Route` and plan JSON have them"
        raise InputError(
            f"the {end} of {name} is ambiguous, as the truck stops at node {node} more than once; {advice}"
        )
    [(launch, land)] = fitting
    return Span(launch, tuple(customers), land)


def shared_plainly(spans: Sequence[Span]) -> tuple[int, ...]:
    """Use as few drones as will do. A drone that has come on the truck leaves before one that has to land first."""
    return _drones_of(spans, [ways[0] for ways in _ways_by_stop(spans, 0)])


def shared_best(spans: Sequence[Span], drones: int, value: Callable[[tuple[int, ...]], tuple[float, ...]]) -> Sharing:
    """Find the sharing among so many drones with the least value.

    The only choice is which drone each launch waits for. If there are too many ways to try them all, it improves one
    stop's choice at a time.
    """
    ways = _ways_by_stop(spans, drones)

    def value_of(choices: Sequence[tuple[int, ...]]) -> tuple[float, ...]:
        return value(_drones_of(spans, choices))

    count = math.prod(map(len, ways))
    chosen = [own[0] for own in ways]
    if count == 1:
        return Sharing(_drones_of(spans, chosen), is_the_best=True)
    if count <= MOST_TRIED:
        return Sharing(_drones_of(spans, min(product(*ways), key=value_of)), is_the_best=True)
    least = value_of(chosen)
    has_improved = True
    while has_improved:
        has_improved = False
        for stop, own in enumerate(ways):
            for way in own:
                changed = [*chosen[:stop], way, *chosen[stop + 1 :]]
                if (found := value_of(changed)) < least:
                    chosen = changed
                    least = found
                    has_improved = True
    return Sharing(_drones_of(spans, chosen), is_the_best=False)


def _launches_by_stop(spans: Sequence[Span]) -> dict[int, list[int]]:
    """For each stop with a launch, the numbers of its sorties. Loops come first, as their drones can leave again."""
    found: dict[int, list[int]] = {}
    for number, span in sorted(enumerate(spans), key=lambda each: (each[1].launch, each[1].land > each[1].launch)):
        found.setdefault(span.launch, []).append(number)
    return found


def _ways_by_stop(spans: Sequence[Span], drones: int) -> list[list[tuple[int, ...]]]:
    """For each such stop, the ways to find a drone for each launch: one aboard, or that of a sortie that lands there.

    If `drones` are too few for the plan, there are as many as it needs.
    """
    by_stop = _launches_by_stop(spans)
    for stop, launches in by_stop.items():
        passing = sum(span.launch < stop < span.land for span in spans)
        leaving = sum(spans[number].land > stop for number in launches)
        drones = max(drones, passing + max(leaving, 1))
    found = []
    for stop, launches in by_stop.items():
        aboard = drones - sum(span.launch < stop <= span.land for span in spans)
        landing = [number for number, span in enumerate(spans) if span.launch < stop == span.land]
        ways = _ways(spans, launches, [_ABOARD] * min(aboard, len(launches)) + landing)
        found.append(list(islice(ways, MOST_TRIED + 1)))
    return found


def _ways(spans: Sequence[Span], launches: list[int], at_hand: list[int]) -> Iterator[tuple[int, ...]]:
    if not launches:
        yield ()
        return
    first, *rest = launches
    for source in dict.fromkeys(at_hand):
        left = at_hand.copy()
        left.remove(source)
        if spans[first].land == spans[first].launch:
            left.append(first)
        for way in _ways(spans, rest, left):
            yield (source, *way)


def _drones_of(spans: Sequence[Span], choices: Sequence[tuple[int, ...]]) -> tuple[int, ...]:
    """Number the drones, given where each launch takes its own from."""
    drones = [0] * len(spans)
    lands_at: dict[int, int] = {}  # for each drone that has flown, the position of its last landing
    for (stop, launches), way in zip(_launches_by_stop(spans).items(), choices, strict=True):
        for number, source in zip(launches, way, strict=True):
            if source == _ABOARD:
                drones[number] = next((drone for drone, land in lands_at.items() if land < stop), len(lands_at))
            else:
                drones[number] = drones[source]
            lands_at[drones[number]] = spans[number].land
    return tuple(drones)
