"""The faster searches, each of which knows only some rules.

1. `memetic` crosses the giant tours of `solvers.kernels.giant_tour`, for one drone on each truck.
2. `surrogate`: a rough model that finds the truck's route when there are several drones.
3. `sisr`: the string removals of Christiaens and Vanden Berghe 2020, for fleets with nobody to fly to.
   Its state is in `sisr_routes`.
4. `time_warp`: finding a first plan where windows are tight.
"""
