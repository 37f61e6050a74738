"""A page for a plan: what it takes and saves, its map, and each vehicle's timetable."""

import base64
import io
import json
import re
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from harness.drawing import route_map, scenes, style, timeline, timetable
from harness.drawing.panel import NO_MAP, Panel, on_a_plane
from harness.drawing.saving import Saving
from harness.formats.annotations import NONE, Annotations
from harness.markup import templates
from harness.markup.grid import Table
from harness.markup.numbers import counted, figure_text
from harness.model import Instance
from harness.model.windows import opens
from harness.model.words import time_text


class _Fact(NamedTuple):
    name: str
    value: str
    remark: str = ""


class _Map(NamedTuple):
    svg: str
    width: float  # in the units of the picture
    points: str  # where its nodes are, as JSON


class _Section(NamedTuple):
    title: str
    facts: list[_Fact]
    faults: list[str]
    map: _Map | None
    timeline: str  # a PNG in base 64, for a reader without scripts
    scene: str
    timetables: list[Table]


def as_text(
    title: str,
    panels: Sequence[Panel],
    annotations: Annotations = NONE,
    saving: Saving | None = None,
    remarks: Sequence[str] = (),
) -> str:
    """`annotations` and `saving` belong to the instance of all the panels."""
    with style.applied():
        sections = [
            _Section(
                title=panel.title,
                facts=_facts(panel, annotations, saving) if panel.evaluation.feasible else [],
                faults=[str(each) for each in panel.evaluation.violations],
                map=None if panel.instance.points is None else _map(panel, annotations),
                timeline=base64.b64encode(_picture(timeline.draw([panel]), "png")).decode(),
                scene=scenes.scene(panel.title, panel.instance, [panel]),
                timetables=timetable.for_each_vehicle(panel, annotations),
            )
            for panel in panels
        ]
    notes = list(dict.fromkeys(note for panel in panels for note in panel.instance.notes))
    return templates.render("plans.html", title=title, remarks=remarks, plans=sections, notes=notes, no_map=NO_MAP)


def _facts(panel: Panel, annotations: Annotations, saving: Saving | None) -> list[_Fact]:
    instance = panel.instance
    objective = panel.evaluation.objective or 0.0
    duration = panel.duration
    time_unit = annotations.time_unit_of(instance)
    home = ""
    if instance.clock_times:
        home = f"All are home at {time_text(instance, opens(instance, 0) + duration)}."
    facts = [_Fact("Finishing time", _amount(duration, time_unit), home)]
    unit = time_unit
    if instance.rules.objective == "cost":
        unit = annotations.distance_unit_of(instance) if _costs_its_distance(instance) else ""
        facts.insert(0, _Fact("Cost", _amount(objective, unit)))
    if saving:
        facts.append(_Fact("Saving over no drones", saving.as_text(), saving.remark(unit)))
    vehicles = f"{counted(panel.plan.trucks_used, 'truck')} and {counted(panel.plan.drones_used, 'drone')} are used."
    return [*facts, _Fact("Served by drone", f"{panel.plan.dcus} of {len(instance.customers)}", vehicles)]


def _costs_its_distance(instance: Instance) -> bool:
    return instance.rules.truck_cost == instance.rules.drone_cost == 1


def _amount(value: float, unit: str) -> str:
    return f"{figure_text(value)} {unit}".strip()


def _inches_for(nodes: int) -> float:
    if nodes <= 30:
        return 6.0
    if nodes <= 80:
        return 8.0
    return 10.5


def _map(panel: Panel, annotations: Annotations) -> _Map:
    inches = _inches_for(len(panel.instance.nodes))
    figure = route_map.draw([panel], inches, route_map.Lettering(annotations.distance_unit, is_for_a_page=True))
    places = figure.axes[0].transData.transform(on_a_plane(panel.instance))
    places[:, 1] = figure.bbox.height - places[:, 1]
    points = (places * style.POINTS_AN_INCH / figure.dpi).round(2).tolist()
    svg = _picture(figure, "svg").decode()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL)
    return _Map(svg, inches * style.POINTS_AN_INCH, json.dumps(points))


def _picture(figure: Figure, kind: str) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format=kind)
    return picture.getvalue()
