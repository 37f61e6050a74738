"""`anneal`: simulated annealing with several kinds of move. It is our own solver, and it supports every rule.

A run is a series of *cycles* of growing length. A cycle is one or a few *stages*, and a stage is one cooling by one
*engine*, which is one kind of search. The instance's rules and size decide the stages. An engine gets no instance with
a rule that it does not know.

- `rebuild` is ruin and recreate, for every rule but docking and every measure, wherever no faster engine fits. A few
  related customers go out, perhaps after the routes are changed, and back in greedily. Above 30 customers several
  plans cool together, and the worst die out. With measures, delay and distance pick a few places for a customer, and
  each is priced by the true objective. From 300 customers, or from 20 if the objective is `cost`, such a run begins
  with a plan for the makespan or the cost alone.
- `giant_tour` is for one drone on each truck, without windows or a fleet's makespan, and up to ten routes. It reorders
  all customers, and a *split* picks the best sorties for each order. It can miss a plan in which a drone flies far
  from both its stops.
- `memetic` is for the same, from 15 to 200 customers. It crosses ten giant tours whose trucks drive unlike routes.
- `surrogate` is for one truck with several drones at least makespan, from 9 customers. It shapes the truck's route
  alone, with every other customer priced as a round trip. `rebuild` starts from those routes.
- `sisr` is the string removals of Christiaens and Vanden Berghe 2020. It is for a fleet or windows at least cost,
  where no drone can serve anyone, above 30 customers.
- `time_warp` seeks a first plan for the trucks alone, if the start misses a window.
- `parallel` is for drones at the depot alone, from 9 customers, without windows, revisits, several customers a trip or
  a fleet's makespan. It follows the idea of Nguyen, Dang, Hà and Pham 2022. We add a Lagrangian price on the drones'
  time, a packing of the trips, and 3-opt moves.
- `with_trips` takes any other instance with drones at the depot. It is `rebuild` in which each customer that is out is
  first offered a trip.
- `docking` runs after the others have had a part of the budget under `docking=own`. It moves one customer or one
  meeting at a time, and leaves the depot's drones as they are.

A move of `rebuild` takes time in proportion to the routes that it touches. From 150 customers, one truck's route is
mostly searched in segments, and that time stops growing; not so in a fleet, or with windows, traffic, revisits, sites
or measures. Under a fixed driver, `alns` and `lkh` always launch the sortie with the longest way ahead first, and
under a free one they take the task that can start first. `anneal` also searches for exceptions to those habits.

With revisits, a truck takes *detours* through its own stops: out of a dead end, round a closed road, or wherever that
is shorter than the direct way.

A large fleet's solution reserves memory for half as many routes again as its plan has, each twice as long as the
longest. A stage cannot grow beyond that. It matters only above about 500 nodes.

Read the files in this order.

1. `stages`: which stages an instance gets. `search`: the loop that runs them. `stage` and `cooler`: one cooling.
2. `drivers`: a record for each engine, with the rules that it knows, and the Python that runs it.
3. `ruin_recreate`: the kernels of the engine that knows every rule but one. `depot_drones` adds trips to it.
   `docking` has the engine for that one, under which drones may change trucks.
4. `engines`: the kernels of the faster ones. Two more are `solvers.kernels.giant_tour` and `solvers.kernels.parallel`.

`stand_in` starts an instance with measures or a margin, in the `first_part` of the budget.
`warming` compiles the kernels.
docs/development.md shows how to add a move.
"""

from dataclasses import dataclass
from typing import Literal

from harness.model import Instance
from harness.protocol import Run
from solvers.kernels.rule_groups import BASIC, FLEET, MEASURES, REAL_DAYS, SORTIES

_OPTIONAL = ("giant_tour", "memetic", "surrogate", "sisr", "time_warp", "parallel", "docking")  # among the engines
_OFF = {"auto": (), "rebuild": _OPTIONAL, "order": ("memetic", "surrogate", "sisr", "time_warp", "rebuild")}


@dataclass(frozen=True, kw_only=True)
class Anneal:
    """Simulated annealing on a giant tour with a local split, or by ruin and recreate.

    Parameters
    ----------
    moves
        `auto` chooses the moves by the instance. `rebuild` uses ruin and recreate alone. `order` uses the moves on
        a giant tour alone, where they apply.
    without
        The engines to switch off, joined by `+`, as in `memetic+sisr`. Another then does their work.
    heat
        A factor on each stage's first temperature.
    chill
        A factor on each stage's last temperature.
    patience
        A factor on each stage's length.
    """

    moves: Literal["auto", "order", "rebuild"] = "auto"
    without: str = ""
    heat: float = 1.0
    chill: float = 1.0
    patience: float = 1.0

    supports = (*BASIC, *FLEET, *MEASURES, *REAL_DAYS, *SORTIES, "windows", "drone_stops", "depot_drones", "docking")

    def __post_init__(self) -> None:
        if not all(0 < value < 1e9 for value in (self.heat, self.chill, self.patience)):
            raise ValueError("heat, chill and patience must be above 0")
        for name in filter(None, self.without.split("+")):
            if name not in _OPTIONAL:
                raise ValueError(f"without has {name!r}; it takes any of {', '.join(_OPTIONAL)}, joined by +")

    @property
    def engines_off(self) -> frozenset[str]:
        """The engines that are not to be used, wherever another can take their place."""
        return frozenset({*_OFF[self.moves], *self.without.split("+")})

    def warm_up(self) -> None:
        from solvers.anneal import search, warming  # noqa: F401

        warming.warm_up()

    def warm_up_for(self, features: frozenset[str], customers: int) -> None:
        from solvers.anneal import search, stages, warming  # noqa: F401

        warming.warm_up(warming.needed(stages.Choice(features, customers, self.engines_off)))

    def warm_up_measures(self, blank: Instance) -> None:
        from solvers.kernels.measures.problem import warm_up_measures

        warm_up_measures(blank)

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.anneal import search

        search.solve(instance, run, self)
