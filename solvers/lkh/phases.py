"""The three phases of the paper's framework: setup, execution and closure."""

import hashlib
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from harness.model import Instance, Plan
from harness.protocol import Run
from solvers.kernels import jit, start
from solvers.kernels.edits import measure
from solvers.kernels.fleet import to_plan
from solvers.kernels.pacing import begin
from solvers.kernels.problem import flatten, rehearsal
from solvers.lkh import binding, bridge, driver, encoding, files, penalty, reading, scoring, stock, trials

if TYPE_CHECKING:
    from solvers.lkh import Lkh


def warm_up(options: "Lkh") -> None:
    with jit.compiling(__file__):
        problem = flatten(rehearsal())
        start.warm_up(problem)
        points = encoding.encode(problem, 3, 1)
        context = reading.create(problem, points, bridge.new_link(1.0))
        scoring.read_tour(context, np.array(encoding.truck_tour(points, to_plan(start.truck_only(problem)))))
        if not options.binary:
            trials.warm_up(context)
            penalty.compiled(type(options).term)
            binding.library()


def solve(instance: Instance, run: Run, options: "Lkh") -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    (problem, pacer), term = begin(instance, run), type(options).term
    fleet = start.truck_only(problem)
    first, k = to_plan(fleet), options.k or encoding.default_k(instance, is_stock=bool(options.binary))
    points = encoding.encode(
        problem, k, encoding.route_count(problem, first), 0 if options.binary else driver.MIN_POINTS
    )
    context = reading.create(problem, points, bridge.new_link(measure(problem, fleet)[0]))
    tour = encoding.truck_tour(points, first)
    if term is None:  # otherwise only LKH's own calls of the penalty know whether the start keeps every rule
        scoring.read_tour(context, np.array(tour))
        pacer.offer(context.link["objective"][0], lambda: to_plan(context.best))
    with tempfile.TemporaryDirectory() as scratch:
        stem = Path(options.keep or scratch).expanduser() / _file_name(instance, run, k)
        scale = files.STOCK_SCALE if options.binary else files.scale_of(problem) if options.keep else 1
        if options.keep or options.binary:
            stem.parent.mkdir(parents=True, exist_ok=True)
            files.write_problem(stem, problem, points, scale)
            files.write_parameters(stem, instance.rules.endurance, run.seed, run.time_left, run.iterations)
            files.write_tour(stem, "tour", tour)
        if not options.binary:
            is_live = points["colour"] == points["place"]
            alive = [number for number in tour[1:] if is_live[number]]
            trials.search(context, alive, penalty.compiled(term).address, pacer, options.candidates, options.restart)
        elif len(points) >= driver.MIN_POINTS:
            stock.search(options.binary, stem, context, pacer)
        pacer.finish()
        if options.keep and not options.binary and pacer.best < np.inf:
            _write_result(stem, context, scale)


def _write_result(stem: Path, context: reading.Context, scale: int) -> None:
    read, points = [0], context.points.tolist()
    for number in context.best_tour[1 : context.best_tour[0] + 1].tolist():
        twins = (each for each in (number, number + 1, number - 1) if points[each : each + 1] == [points[number]])
        read.append(next(each for each in twins if each not in read))  # a loop may have been read from one point
    tour = read + sorted(set(range(len(context.points))) - set(read))
    places = context.points["place"][tour]
    length = np.rint(context.problem.drive[places, np.roll(places, -1)] * scale).sum()
    files.write_tour(stem, "outtour", tour, f"{context.link['objective'][0] * scale:.0f}_{length:.0f}")


def _file_name(instance: Instance, run: Run, k: int) -> str:
    """A solver is not told the instance's name, so its files are named after size, content and seed."""
    content = instance.truck_time.tobytes() + repr((instance.nodes, instance.rules, k)).encode()
    return f"n{len(instance.nodes)}-{hashlib.sha256(content).hexdigest()[:8]}-seed{run.seed}"
