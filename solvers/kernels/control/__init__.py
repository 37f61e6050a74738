"""What steers a search from Python, between calls of its kernels.

- `pacing`: the budget, and the handing over of each better plan.
- `cooling`: the temperature of simulated annealing.
- `segment_driver`: searching a long route one segment at a time.
"""
