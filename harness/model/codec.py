"""The one place where a plan becomes plain data. Solvers' messages, plan files and records are all made from it."""

from typing import Any

from harness.model.plan import Plan


def encode(plan: Plan) -> dict[str, Any]:
    """A plan's keys, as docs/formats.md lists them.

    This runs on a solver's clock, so nothing is copied or checked. A wrong value is left for the referee to name.
    """
    routes = []
    for route in plan.routes:
        entry: dict[str, Any] = {"stops": route.stops, "sorties": [vars(sortie) for sortie in route.sorties]}
        if route.tasks is not None:
            entry["tasks"] = route.tasks
        routes.append(entry)
    if plan.trips:
        return {"routes": routes, "trips": [vars(trip) for trip in plan.trips]}
    return {"routes": routes}
