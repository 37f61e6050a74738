"""Murray and Chu's instances of 20 customers, each under two endurances."""

from harness.sets.known.murray10 import MurrayChu

REPOSITORY = "cd-project/uMV-FSTSP/189e0a68be84684aa8ac78afcc5582767e8f4d6e/Murray_Chu_2015_test_data/PDSTSP"


SET = MurrayChu(
    name="murray20",
    problems=("fstsp",),
    authors="Murray, Chu 2015",
    papers=("murray2015",),
    origins={"murray20_matrices": f"{REPOSITORY}/PDSTSP_20_customer_problems"},
)
