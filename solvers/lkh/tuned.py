"""A run of `lkh`: the paper's setup and closure, and between them our own search or a stock LKH program."""

import tempfile
from typing import TYPE_CHECKING

import numpy as np

from harness.model import Instance, Plan
from harness.protocol import Run
from solvers.kernels.compilation import jit
from solvers.kernels.control.pacing import begin
from solvers.kernels.routes import construction as start
from solvers.kernels.routes.edits import measure
from solvers.kernels.routes.solution import to_plan
from solvers.lkh import (
    binding,
    bridge,
    departures,
    driver,
    encoding,
    files,
    penalty,
    phases,
    reading,
    scoring,
    stock,
    trials,
)

if TYPE_CHECKING:
    from solvers.lkh import Lkh


def k_for(instance: Instance, options: "Lkh") -> int:
    """The points for each customer."""
    usual = encoding.default_k(instance, is_stock=bool(options.binary))
    if not departures.without(options.without).k:
        usual = min(usual, encoding.papers_k(instance))
    return options.k or usual


def warm_up(options: "Lkh") -> None:
    with jit.compiling(__file__):
        context = phases.warm_up()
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
    first = to_plan(fleet)
    k = k_for(instance, options)
    points = encoding.encode(
        problem, k, encoding.route_count(problem, first), 0 if options.binary else driver.MIN_POINTS
    )
    context = reading.create(problem, points, bridge.new_link(measure(problem, fleet)[0]))
    tour = encoding.truck_tour(points, first)
    if term is None:  # otherwise only LKH's own calls of the penalty know whether the start keeps every rule
        scoring.read_tour(context, np.array(tour))
        pacer.offer(context.link["objective"][0], lambda: to_plan(context.best))
    with tempfile.TemporaryDirectory() as scratch:
        stem = phases.stem_in(options.keep or scratch, instance, run, k)
        scale = files.STOCK_SCALE if options.binary else files.scale_of(problem) if options.keep else 1
        if options.keep or options.binary:
            phases.write_input(stem, instance, run, context, tour, scale)
        if not options.binary:
            is_live = points["colour"] == points["place"]
            alive = [number for number in tour[1:] if is_live[number]]
            trials.search(context, alive, penalty.compiled(term).address, pacer, options)
        elif len(points) >= driver.MIN_POINTS:
            stock.search(options.binary, stem, context, pacer)
        pacer.finish()
        if options.keep and not options.binary and pacer.best < np.inf:
            phases.write_result(stem, context, scale)
