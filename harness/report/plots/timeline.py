"""What each truck and drone does when, so that the waiting shows."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from harness.model import Instance, Plan, Schedule, evaluate
from harness.report.plots import style

_ACTIVITIES = {
    "waiting": "#E69F00",
    "driving": style.TRUCK,
    "flying": "#56B4E9",
    "service": "#009E73",
    "launch, recovery": "#CC79A7",
}
_MOST_LANES = 16

Spans = dict[str, list[tuple[float, float]]]


def draw(instance: Instance, plans: Mapping[str, Plan]) -> Figure:
    lanes = {solver: _lanes(instance, plan) for solver, plan in plans.items()}
    heights = [0.2 * len(each) + 0.35 for each in lanes.values()]
    figure = style.figure(8.8, sum(heights) + 0.8)
    grid = figure.subplots(len(plans), sharex=True, squeeze=False, height_ratios=[len(each) for each in lanes.values()])
    shown = set()
    for [axes], (solver, vehicles) in zip(grid, lanes.items(), strict=True):
        for row, spans in enumerate(vehicles.values()):
            for (
                activity,
                colour,
            ) in _ACTIVITIES.items():  # waiting first, so that it shows only where nothing covers it
                if bars := [(start, end - start) for start, end in spans[activity] if end > start]:
                    axes.broken_barh(bars, (row - 0.38, 0.76), facecolor=colour, edgecolor="white", linewidth=0.5)
                    shown.add(activity)
        axes.set_yticks(range(len(vehicles)), vehicles.keys())
        axes.set_ylim(len(vehicles) - 0.5, -0.5)
        axes.set_title(style.label(solver), loc="left", fontsize=10)
        axes.margins(x=0.005)
    grid[-1, 0].set_xlabel("Time")
    keys = [Patch(color=colour, label=activity) for activity, colour in _ACTIVITIES.items() if activity in shown]
    figure.legend(handles=keys, loc="outside lower center", ncols=max(len(keys), 1))
    return figure


def _lanes(instance: Instance, plan: Plan) -> dict[str, Spans]:
    lanes: dict[str, Spans] = {}
    for number, (route, played) in enumerate(zip(plan.routes, evaluate(instance, plan).schedules, strict=True)):
        prefix = f"truck {number}" if len(plan.routes) > 1 else "truck"
        lanes[prefix] = _truck(instance, played)
        flown = zip(route.sorties, played.flights, played.deliveries, strict=True)
        for sortie, flight, deliveries in sorted(flown, key=lambda each: each[0].drone):
            spans = lanes.setdefault(f"{prefix}, drone {sortie.drone}".removeprefix("truck, "), defaultdict(list))
            departures = [each.depart for each in deliveries]
            arrivals = [each.arrive for each in deliveries]
            spans["flying"] += zip([flight.take_off, *departures], [*arrivals, flight.arrive], strict=True)
            spans["waiting"] += [
                *((each.arrive, each.served) for each in deliveries),
                (flight.arrive, flight.recovery_start),
            ]
            spans["service"] += [(each.served, each.depart) for each in deliveries]
            spans["launch, recovery"] += [
                (flight.launch_start, flight.take_off),
                (flight.recovery_start, flight.recovery_end),
            ]
    return dict(list(lanes.items())[:_MOST_LANES])


def _truck(instance: Instance, played: Schedule) -> Spans:
    return {
        "waiting": [(visit.arrive, visit.depart) for visit in played.visits],
        "driving": [(a.depart, b.arrive) for a, b in pairwise(played.visits)],
        "flying": [],
        "service": [
            (each.served, each.served + instance.service(each.node))
            for each in played.visits
            if each.served is not None
        ],
        "launch, recovery": [
            span
            for each in played.flights
            for span in ((each.launch_start, each.take_off), (each.recovery_start, each.recovery_end))
        ],
    }
