"""Plans as papers print them: sorties by node numbers, and no word on which drone flies which."""

import math
import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import cycle, islice, product
from typing import NamedTuple, SupportsIndex

from harness.model.errors import InputError

MOST_TRIED = 300  # ways to share the sorties among the drones. Up to so many, every one is tried
MOST_SORTIES_PLAYED = 10_000  # in a search among more ways than that, so that its time does not grow with the plan

Positions = dict[int, list[int]]  # of each node in a route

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


def positions_in(stops: Sequence[int]) -> Positions:
    found: Positions = {}
    for position, node in enumerate(stops):
        found.setdefault(node, []).append(position)
    return found


def span_of(positions: Positions, nodes: Sequence[int]) -> Span:
    """Find the positions at which a sortie leaves and lands. `nodes` are its launch, its customers and its landing."""
    name = f"the sortie ({', '.join(map(str, nodes))})"
    if len(nodes) < 3:
        raise InputError(f"{name} must have a launch node, a customer and a landing node")
    origin, *customers, target = nodes
    for node, verb in ((origin, "leaves from"), (target, "lands at")):
        if node not in positions:
            raise InputError(f"{name} {verb} node {node}, where the truck does not stop")
    fitting = [(launch, land) for launch, land in product(positions[origin], positions[target]) if launch <= land]
    if (
        origin == target == 0 and len(positions[0]) > 1
    ):  # a drone from the depot to the depot is away for the whole route
        fitting = [(launch, land) for launch, land in fitting if launch < land or launch in positions[0][1:-1]]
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
    stop's choice at a time, for as long as `MOST_SORTIES_PLAYED` allows.
    """
    ways = _ways_by_stop(spans, drones)

    def value_of(choices: Sequence[tuple[int, ...]]) -> tuple[float, ...]:
        return value(_drones_of(spans, choices))

    every = all_sharings(spans, drones)
    if every:
        return Sharing(every[0] if len(every) == 1 else min(every, key=value), is_the_best=True)
    chosen = [own[0] for own in ways]
    least = value_of(chosen)
    changes = [(stop, way) for stop, own in enumerate(ways) for way in own if len(own) > 1]
    since_the_last_gain = 0
    for stop, way in islice(cycle(changes), MOST_SORTIES_PLAYED // len(spans)):
        since_the_last_gain += 1
        if since_the_last_gain > len(changes):
            break
        changed = [*chosen[:stop], way, *chosen[stop + 1 :]]
        if way != chosen[stop] and (found := value_of(changed)) < least:
            chosen = changed
            least = found
            since_the_last_gain = 0
    return Sharing(_drones_of(spans, chosen), is_the_best=False)


def all_sharings(spans: Sequence[Span], drones: int) -> list[tuple[int, ...]]:
    """Every way to share the sorties among so many drones. It is empty if there are too many to try."""
    ways = _ways_by_stop(spans, drones)
    if math.prod(map(len, ways)) > MOST_TRIED:
        return []
    return [_drones_of(spans, choices) for choices in product(*ways)]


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
    landing_at = defaultdict(list)
    passing = Counter[int]()  # by stop, the drones that fly over it
    for number, span in enumerate(spans):
        if span.launch < span.land:
            landing_at[span.land].append(number)
            passing.update(range(span.launch + 1, span.land))
    for stop, launches in by_stop.items():
        leaving = sum(spans[number].land > stop for number in launches)
        drones = max(drones, passing[stop] + max(leaving, 1))
    found = []
    for stop, launches in by_stop.items():
        landing = landing_at[stop]
        aboard = drones - passing[stop] - len(landing)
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
