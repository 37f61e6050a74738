"""The rules that solvers know together, for their `supports`.

A new rule joins no group: each solver lists it once it has been taught it.
"""

BASIC = (  # those of the papers on one truck with one drone
    "cost",
    "launch_time",
    "recovery_time",
    "truck_service",
    "drone_service",
    "endurance",
    "truck_only",
    "drone_payload",
    "depot_sorties",
    "closed_arcs",
)
FLEET = ("trucks", "truck_capacity", "route_limit")
MEASURES = ("soft_windows", "prizes", "measures")
REAL_DAYS = ("traffic", "margin", "pickup")
SORTIES = (  # that give the trucks' drones more freedom, or other limits
    "drones",
    "loops",
    "revisits",
    "sites",
    "battery",
    "driver",
    "drone_range",
)
