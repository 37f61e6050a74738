"""The control of `alns`: the variant's settings, its start, and the temperature over the budget."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from harness.model import Instance, Plan
from harness.protocol import Run
from solvers.alns import adaptive, sacramento, state, tour, tu
from solvers.alns import segments as focus
from solvers.kernels.compilation import jit
from solvers.kernels.compilation.random import seeded
from solvers.kernels.control.pacing import Pacer, begin, rehearse
from solvers.kernels.problem.flat import Problem, flatten, rehearsal
from solvers.kernels.routes import construction as start
from solvers.kernels.routes.edits import measure
from solvers.kernels.routes.solution import copy_all, to_plan

if TYPE_CHECKING:
    from solvers.alns import Alns

LONG_ROUTE = 150  # customers, from which one truck's route is searched a stretch at a time
SMALL = 20  # customers, up to which Sacramento's temperature is raised
LOCAL = 40  # customers: the temperature of a large instance is that of one of this size


@dataclass(frozen=True)
class _Variant:
    """`temperature` is the first, as a share of the start's objective. Above `large` customers, moves are local."""

    operators: tuple[int, int]
    removal: float
    temperature: float
    period: int
    scores: tuple[float, float, float]
    large: int


_TU = _Variant((tu.REMOVALS, tu.INSERTIONS), 0.25, 0.01, 100, (5, 3, 1), 60)
_SACRAMENTO = _Variant((sacramento.REMOVALS, sacramento.REPAIRS), 0.15, 0.004, 1, (33, 9, 13), 200)


def warm_up() -> None:
    from solvers.alns import Alns

    with jit.compiling(__file__):
        start.warm_up(flatten(rehearsal()))
        alone = flatten(rehearsal(trucks=1))
        tour.shortened(alone, start.truck_only(alone), Pacer(rehearse(1)))
        focus.Focus(alone, _start(alone, Pacer(rehearse(1)), Alns(), _TU)).iterate(1)
        for options in (Alns(variant="tu"), Alns(variant="sacramento")):
            solve(rehearsal(), rehearse(2), options)


def solve(instance: Instance, run: Run, options: "Alns") -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    problem, pacer = begin(instance, run)
    for_fleets = options.variant == "sacramento" or (options.variant == "auto" and instance.rules.trucks != 1)
    variant = _SACRAMENTO if for_fleets else _TU
    search = _start(problem, pacer, options, variant)
    values = search.state[0]
    share = variant.temperature if options.temperature is None else options.temperature
    if for_fleets and len(problem.customers) <= SMALL and options.temperature is None:
        share += 0.1
    if values["is_large"]:  # an iteration changes a part of the plan that does not grow with it
        share *= LOCAL / len(problem.customers)
    hottest = share * measure(problem, search.work)[0]
    pacer.offer(values["best"], lambda: to_plan(search.best))
    step: Callable[[int], None] = partial(adaptive.iterate, problem, search)
    steady = 10
    if not for_fleets and problem.trucks == 1 and not problem.windows and len(problem.customers) >= LONG_ROUTE:
        step, steady = focus.Focus(problem, search).iterate, focus.ITERATIONS
    while (progress := pacer.progress) < 1:
        if problem.barriers:  # the start may have crossed one
            hottest = min(hottest, 2 * share * values["best"])
        values["temperature"] = hottest * (1 - progress if for_fleets else 0.02**progress)
        pacer.slice(step, steady)
        pacer.offer(values["best"], lambda: to_plan(search.best))
    pacer.finish()


def _start(problem: Problem, pacer: Pacer, options: "Alns", variant: _Variant) -> state.Search:
    search = state.create(problem, seeded(pacer.run.seed), *variant.operators)
    values = search.state[0]
    values["fleet_variant"], values["period"] = variant is _SACRAMENTO, variant.period
    values["removal"] = variant.removal if options.removal is None else options.removal
    values["for_best"], values["for_better"], values["for_worse"] = variant.scores
    values["reaction"], values["noise"], values["radius"] = options.reaction, options.noise, options.radius
    values["patience"] = options.patience if variant is _SACRAMENTO else 2**62
    values["is_large"] = len(problem.customers) > variant.large
    if values["is_large"]:
        copy_all(tour.shortened(problem, start.truck_only(problem), pacer), search.work)
    elif variant is _TU:
        tu.build_start(problem, search)
    else:
        copy_all(start.truck_only(problem), search.work)
        adaptive.adopt(problem, search)
        sacramento.improve_start(problem, search)
    adaptive.adopt(problem, search)
    return search
