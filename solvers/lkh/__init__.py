"""`lkh-paper`, `lkh` and `lkh-split`: Keld Helsgaun's LKH-3, driven by penalty functions.

LKH searches over tours of points, and a penalty function says what each tour is worth as a plan. `lkh-paper` is the
method of Xu and Carlsson 2026, `lkh` is their framework with our own search on top, and `lkh-split` is ours.
docs/lkh.md explains the first two.

For `lkh-split`, the tour is a giant tour of the customers and of copies of the depot, and the penalty is its best
split. With `drone_stops`, a sortie serves any segment of the tour. That split is slow, so from 30 customers a move that
lengthens the order by more than a mean leg is refused without one. At least cost, if every truck is in the tour and the
cheapest split breaks the route limit, it splits again with labels for both cost and time. That second split makes no
loops, and serves one customer a sortie.

Read the files in this order.

1. For all three: `encoding` makes the points. `binding` and `bridge` connect LKH to our code, and `driver` runs it.
2. `reading` and `scoring` turn a tour of points into a solution and its penalty. `phases` and `files` are the paper's
   setup and closure.
3. `lkh-paper`: `paper`, and its penalty function `paper_penalty`.
4. `lkh`: `tuned`, then `trials`, `kicks`, `live`, `shorthand` and `penalty`. `departures` names what it adds to the
   paper, `warm_start` writes a given plan as points, and `stock` runs a stock LKH program instead.
5. `lkh-split`: `by_split`.
"""

import shutil
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from harness.model import Instance
from harness.protocol import Run
from solvers.kernels.rule_groups import BASIC, FLEET, MEASURES, REAL_DAYS, SORTIES
from solvers.lkh import departures

__all__ = ["Lkh", "LkhPaper", "LkhSplit"]

_NO_LIBRARY = (
    "LKH-3 comes from the package elkai, which is not installed. It has no wheel for Python 3.14, ARM Linux or an "
    "Intel Mac. There, install a C compiler, run `make install` in a checkout and use .venv/bin/harness; "
    "or leave lkh out, as in --solvers anneal,alns"
)
_FEATURES = (
    *BASIC,
    *FLEET,
    *MEASURES,
    *REAL_DAYS,
    *SORTIES,
    "windows",
)
_PAPERS_MAX_POINTS = 5_000  # LKH weighs every pair of points before it first looks at the clock
_STOCK_FEATURES = ("drones", "truck_only", "drone_payload", "endurance", "launch_time", "recovery_time")


@dataclass(frozen=True, kw_only=True)
class Lkh:
    """LKH-3 on points and colours, with the rules in a penalty function, and our own kicks and candidate edges.

    Parameters
    ----------
    k
        The points for each customer. None chooses by the instance's size.
    candidates
        How many neighbours a candidate edge may lead to.
    restart
        The trials without a gain before a new run. With None there is only one run.
    keep
        A folder in which to leave the paper's four files.
    binary
        A stock LKH program, which then does the search.
    without
        The departures from the paper to switch off, joined by `+`.
    """

    k: int | None = None
    candidates: int = 5
    restart: int | None = None
    keep: str = ""
    binary: str = ""
    without: str = ""

    max_nodes = 1001

    def __post_init__(self) -> None:
        if any(value is not None and value < 1 for value in (self.k, self.candidates, self.restart)):
            raise ValueError("k, candidates and restart must be at least 1")
        if hasattr(self, "term"):  # or its rule would be passed over in silence
            raise ValueError("a term is not read; write it as a measure, and limit that with --rule max_NAME=0")
        departures.without(self.without)
        if self.without and self.binary:
            raise ValueError("without is about our own search, which binary replaces; give one of them")

    @property
    def supports(self) -> tuple[str, ...]:
        return _STOCK_FEATURES if self.binary else _FEATURES

    def unavailable(self) -> str | None:
        if self.binary:
            return None if shutil.which(Path(self.binary).expanduser()) else f"{self.binary} is not a program"
        return None if find_spec("elkai") else _NO_LIBRARY

    def decline(self, instance: Instance) -> str | None:
        from solvers.lkh import encoding, stock

        points = encoding.most_points(instance, self.k or encoding.default_k(instance))
        if points > encoding.MAX_POINTS:
            return f"takes at most {encoding.MAX_POINTS:,} points, and k={self.k} makes {points:,}"
        return stock.decline(instance) if self.binary else None

    def warm_up(self) -> None:
        from solvers.lkh import tuned

        tuned.warm_up(self)

    def warm_up_measures(self, blank: Instance) -> None:
        from solvers.kernels.measures.problem import warm_up_measures

        warm_up_measures(blank)

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.lkh import tuned

        tuned.solve(instance, run, self)


@dataclass(frozen=True, kw_only=True)
class LkhPaper:
    """LKH-3's own search on points and colours, with a hard term for each broken rule.

    Parameters
    ----------
    k
        The points for each customer. None takes the paper's number for the instance's size.
    keep
        A folder in which to leave the paper's four files.
    """

    k: int | None = None
    keep: str = ""

    supports = (
        *BASIC,
        *FLEET,
        *MEASURES,
        "drones",
        "windows",
        "loops",
        "revisits",
        "sites",
        "drone_range",
    )
    max_nodes = 1001

    def __post_init__(self) -> None:
        if self.k is not None and self.k < 1:
            raise ValueError("k must be at least 1")

    def unavailable(self) -> str | None:
        return None if find_spec("elkai") else _NO_LIBRARY

    def decline(self, instance: Instance) -> str | None:
        from solvers.lkh import encoding

        k = self.k or encoding.papers_k(instance)
        points = encoding.most_points(instance, k)
        if points > _PAPERS_MAX_POINTS:
            return f"takes at most {_PAPERS_MAX_POINTS:,} points, and k={k} makes {points:,}; give a lower k"
        return None

    def warm_up(self) -> None:
        from solvers.lkh import paper

        paper.warm_up()

    def warm_up_measures(self, blank: Instance) -> None:
        from solvers.kernels.measures.problem import warm_up_measures

        warm_up_measures(blank)

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.lkh import paper

        paper.solve(instance, run, self)


@dataclass(frozen=True, kw_only=True)
class LkhSplit:
    """LKH-3 on a giant tour of the customers, with its best split as the penalty.

    Parameters
    ----------
    reach
        The most positions between a drone's customer and its launch or landing.
    candidates
        How many neighbours a candidate edge may lead to.
    restart
        The trials without a gain before a new run.
    """

    reach: int = 5
    candidates: int = 4
    restart: int = 30

    supports = (
        *BASIC,
        *FLEET,
        "loops",
        "revisits",
        "battery",
        "drone_stops",
        "drone_range",
    )
    max_nodes = 2001

    def __post_init__(self) -> None:
        if min(self.reach, self.candidates, self.restart) < 1:
            raise ValueError("reach, candidates and restart must be at least 1")

    def unavailable(self) -> str | None:
        return None if find_spec("elkai") else _NO_LIBRARY

    def warm_up(self) -> None:
        from solvers.lkh import by_split

        by_split.warm_up()

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.lkh import by_split

        by_split.solve(instance, run, self)
