"""Plans side by side: the truck solid, and each drone dashed in its own colour."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.model import Instance, Plan, evaluate
from harness.report.plots import style

_PER_ROW = 4
_MOST_NUMBERED = 41


def draw(instance: Instance, plans: Mapping[str, Plan]) -> Figure:
    rows = math.ceil(len(plans) / _PER_ROW)
    columns = math.ceil(len(plans) / rows)
    side = 5.2 if len(plans) == 1 else 4.4 if len(plans) == 2 else 3.3
    figure = style.figure(side * columns, side * rows + 0.5)
    for index, (solver, plan) in enumerate(plans.items()):
        axes = figure.add_subplot(rows, columns, index + 1)
        _draw_plan(axes, instance, plan)
        objective = evaluate(instance, plan).objective
        score = "infeasible" if objective is None else f"{instance.rules.objective} {objective:.6g}"
        axes.set_title(f"{style.label(solver)}\n{score}, Dcus {plan.dcus}", fontsize=10)
    keys = {
        "depot": Line2D([], [], color=style.TRUCK, marker="s", markersize=7, linestyle=""),
        "truck": Line2D([], [], color=style.TRUCK, marker="o", markersize=4),
        "drone (a colour each)": Line2D([], [], color=style.drone_colour(0), marker="^", linestyle="--"),
    }
    if any(node.site for node in instance.nodes):
        keys["site"] = Line2D([], [], color="grey", marker="x", linestyle="")
    figure.legend(keys.values(), keys.keys(), loc="outside lower center", ncols=len(keys))
    return figure


def _draw_plan(axes: Axes, instance: Instance, plan: Plan) -> None:
    points = np.asarray(instance.points)
    drones_before = 0
    size = 4 if len(points) <= 100 else 2.5
    for route in plan.routes:
        axes.plot(
            *points[list(route.stops)].T,
            color=style.TRUCK,
            marker="o",
            markersize=size,
            linewidth=1.5,
            zorder=3,
        )
        drones = sorted({sortie.drone for sortie in route.sorties})
        for number, drone in enumerate(drones, drones_before):
            own = [sortie for sortie in route.sorties if sortie.drone == drone]
            nodes = np.array([node for each in own for node in (*route._path(each), -1)])
            served = np.isin(nodes, [node for each in own for node in each.customers])
            path = np.where(nodes[:, None] < 0, np.nan, points[nodes])  # NaN lifts the pen between sorties
            look = {"marker": "^", "markersize": size + 1.5, "markevery": served.tolist(), "linewidth": 1.1}
            axes.plot(*path.T, "--", color=style.drone_colour(number), **look)
        drones_before += len(drones)
    axes.plot(*points[[node.site for node in instance.nodes]].T, "x", color="grey", zorder=4)
    axes.plot(*points[0], "s", color=style.TRUCK, markersize=8, zorder=4)
    for node in instance.customers if len(points) <= _MOST_NUMBERED else ():
        axes.annotate(str(node), points[node], xytext=(3, 3), textcoords="offset points", fontsize=6.5, in_layout=False)
    stretch = 1 / max(math.cos(math.radians(points[0, 1])), 0.1) if instance.geographic else 1.0
    axes.set_aspect(stretch, adjustable="datalim")
    axes.set_axis_off()
