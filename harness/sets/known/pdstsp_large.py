"""Nguyen, Luong, Hà and Ban's large instances with drones at the depot."""

from harness.sets.known import pdstsp

SET = pdstsp.Pdstsp(
    name="pdstsp-large",
    problems=("pdstsp",),
    authors="Nguyen, Luong, Hà, Ban 2023",
    papers=("nguyen2023",),
    origins=pdstsp.SET.origins,
)
