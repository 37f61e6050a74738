"""`alns`: adaptive large neighbourhood search, after Tu, Dat and Dung 2018 and Sacramento, Pisinger and Ropke 2019.

An iteration removes some customers with one operator and puts them back with another. Roulette wheels choose the
operators, by how well each has done, and simulated annealing decides whether the result is kept. docs/solvers.md
says how it departs from the two papers. Read the files in this order.

1. `search`: the settings of the two variants, and the loop. `state`: what the search holds.
2. `adaptive`: one iteration, the wheels and the acceptance.
3. `tu`: the operators for one truck. `sacramento`: those for a fleet.
4. `nearby`, `start_tour` and `segments`: what makes it fast on large instances.
"""

from dataclasses import dataclass
from typing import Literal

from harness.model import Instance
from harness.protocol import Run
from solvers.kernels.rule_groups import BASIC, FLEET, MEASURES, REAL_DAYS


@dataclass(frozen=True, kw_only=True)
class Alns:
    """Adaptive large neighbourhood search: Tu's operators for one truck, Sacramento's for fleets.

    Parameters
    ----------
    variant
        Whose operators to use. `auto` chooses by the number of trucks.
    removal
        The share of the customers that an iteration removes. None takes the variant's published value.
    temperature
        The first temperature, as a share of the start's objective. None takes the variant's own.
    reaction
        How fast the operators' weights follow their scores.
    noise
        The noise on insertion prices, and the extra cost allowed for a random sortie.
    radius
        How near to a stop Sacramento's random truck position must be.
    patience
        The iterations without a new best after which Sacramento's variant goes back to the best.
    """

    variant: Literal["auto", "tu", "sacramento"] = "auto"
    removal: float | None = None
    temperature: float | None = None
    reaction: float = 0.1
    noise: float = 0.1
    radius: float = 5.0
    patience: int = 1000

    supports = (
        *BASIC,
        *FLEET,
        *MEASURES,
        *REAL_DAYS,
        "drones",
        "windows",
        "loops",
        "battery",
        "driver",
        "drone_range",
    )
    max_nodes = 2001

    def __post_init__(self) -> None:
        shares = (self.removal, self.temperature, self.reaction, self.noise)
        if not all(0 <= share <= 1 for share in shares if share is not None):
            raise ValueError("removal, temperature, reaction and noise must be from 0 to 1")
        if not (self.radius >= 0 and 1 <= self.patience < 2**62):
            raise ValueError("radius must be 0 or more, and patience at least 1")

    def warm_up(self) -> None:
        from solvers.alns import search

        search.warm_up(Alns())

    def warm_up_measures(self, blank: Instance) -> None:
        from solvers.kernels.measures.problem import warm_up_measures

        warm_up_measures(blank)

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.alns import search

        search.solve(instance, run, self)
