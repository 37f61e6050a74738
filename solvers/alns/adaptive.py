"""The adaptive loop that both variants share: roulette wheels over the operators, inside annealing."""

from solvers.alns import sacramento, tu
from solvers.alns.state import Search
from solvers.kernels.compilation.jit import Array, inline, kernel
from solvers.kernels.compilation.random import below, threshold, uniform
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.edits import measure
from solvers.kernels.routes.solution import copy_all, copy_changed, copy_route

LEAST_WEIGHT = 0.01


@kernel
def adopt(problem: Problem, search: Search) -> None:
    """Take `work` as the current plan."""
    objective, excess = measure(problem, search.work)
    search.state[0].value = objective + search.prices.style[0].weight * excess
    copy_all(search.work, search.kept)
    _is_best(search, objective, excess)


@kernel
def iterate(problem: Problem, search: Search, iterations: int) -> None:
    """Remove, repair and judge, so many times."""
    state, random = search.state[0], search.prices.random
    for _ in range(iterations):
        repairer = _spin(search.repairers, random)
        if state.fleet_variant:
            remover = below(random, sacramento.REMOVALS)
            sacramento.destroy(problem, search, remover)
            sacramento.repair(problem, search, repairer)
        else:
            remover = _spin(search.removers, random)
            tu.destroy(problem, search, remover)
            tu.repair(problem, search, repairer)
        score = judge(problem, search, 0.0)
        for operator in (search.removers[remover], search.repairers[repairer]):
            operator.uses, operator.score = operator.uses + 1, operator.score + score
        state.iteration += 1
        if state.iteration % state.period == 0:
            _reweigh(search.removers, state.reaction)
            _reweigh(search.repairers, state.reaction)
        if state.since_best >= state.patience:
            copy_all(search.best, search.work)
            copy_all(search.best, search.kept)
            state.value, state.since_best = state.best, 0


@kernel
def judge(problem: Problem, search: Search, granted: float) -> float:
    """Accept the new plan or take it back, with a worsening of `granted` for free. Returns the operators' score."""
    state = search.state[0]
    objective, excess = measure(problem, search.work)
    value = objective + search.prices.style[0].weight * excess
    change = value - state.value
    accepted = change <= granted + threshold(search.prices.random, state.temperature)
    state.since_best += state.best < 1e300
    is_best = _is_best(search, objective, excess)
    copy_changed(search.work, search.kept, accepted or is_best)
    if not (accepted or is_best):
        return 0.0
    state.value = value
    if is_best:
        return float(state.for_best)
    if abs(change) <= 1e-10 * value:
        return 0.0  # an operator that puts everything back as it was has earned nothing
    return float(state.for_better if change < 0 else state.for_worse)


@inline
def _is_best(search: Search, objective: float, excess: float) -> bool:
    state = search.state[0]
    if excess > 0 or objective >= state.best * (1 - 1e-10):
        return False
    state.best, state.since_best = objective, 0
    for index in range(max(search.work.used[0], search.best.used[0])):
        copy_route(search.work, search.best, index)
    search.best.used[0] = search.work.used[0]
    return True


@inline
def _spin(wheel: Array, random: Array) -> int:
    total = 0.0
    for operator in wheel:
        total += operator.weight
    ball = uniform(random) * total
    for index in range(len(wheel) - 1):
        ball -= wheel[index].weight
        if ball < 0:
            return index
    return len(wheel) - 1


@inline
def _reweigh(wheel: Array, reaction: float) -> None:
    for operator in wheel:
        if operator.uses:
            weight = (1 - reaction) * operator.weight + reaction * operator.score / operator.uses
            operator.weight, operator.uses, operator.score = max(weight, LEAST_WEIGHT), 0, 0.0
