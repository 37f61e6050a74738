"""The Python side of the search: it starts it, steers its prices between calls of the kernels, and reads its plans."""

import math

import numpy as np

from harness.model import Instance, Plan, Route, Trip
from solvers.kernels.compilation.random import Random, seeded
from solvers.kernels.compilation.records import column, integers, rows, single
from solvers.kernels.parallel import sisr, three_opt
from solvers.kernels.parallel.prices import DronePrice, steered
from solvers.kernels.parallel.state import FLOWN, Link, Routes, Search, State, Totals, Truck
from solvers.kernels.problem.depot import depot_of
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem, flatten, nearest, warm_up_instance
from solvers.kernels.routes.candidates import unit_price
from solvers.kernels.routes.construction import short_tour

NEIGHBOURS = 100
THREE_OPTS = 7.0  # for each string removal
THREE_OPT_HEAT = 0.35  # its temperature, as a share of that of the string removals
IN_EXCESS = 0.4  # the share of the moves that should end with a limit broken


class ParallelSearch:
    """A search from a plan, or without one from a short tour or a greedy fleet."""

    def __init__(self, instance: Instance, problem: Problem, random: Random, start: Plan | None = None) -> None:
        self._problem = problem
        self._search = _empty_search(instance, problem, random)
        self._tour = _empty_tour(problem)
        self._unit_price = unit_price(problem)
        self._price = DronePrice(self._unit_price if problem.by_cost else None)
        # A 3-opt move judges by length alone, so with a route limit the shorter route must also be the quicker.
        self._uses_three_opt = problem.route_limit == math.inf or _are_proportional(problem)
        self._search.state.weight = self._unit_price
        self._search.state.best = math.inf
        self._search.state.price_below, self._search.state.price_above = self._price.at(0.0)
        if start is None and problem.trucks == 1:
            start = Plan((Route(tuple(short_tour(problem).tolist())),))
        if start is None:
            self._list_all_as_pending()
        else:
            self._take(start)
        sisr.insert_pending(problem, self._search)
        sisr.anneal(problem, self._search, 0)

    @property
    def best(self) -> float:
        """The objective of the best feasible solution, or infinity."""
        return float(self._search.state.best)

    @property
    def present(self) -> float:
        """Roughly the objective of the present solution."""
        work = self._search.work
        if not self._problem.by_cost:
            return float(max(work.trucks[0].time, work.totals[0].flying / self._search.depot.drones))
        length = math.fsum(column(work.trucks, "length").tolist())
        return float(self._problem.truck_rate * length + work.totals[0].flying_cost)

    def step(self, moves: int, temperature: float, cooled: float) -> None:
        """Make so many moves. `cooled` is the share of the cooling that is over."""
        problem = self._problem
        state = self._search.state
        state.price_below, state.price_above = self._price.at(cooled)
        state.temperature = temperature
        if self._uses_three_opt and problem.truck_rate > 0:
            price_of_length = problem.truck_rate if problem.by_cost else self._price.trucks_share
            effort = THREE_OPTS * moves / len(problem.customers)
            three_opt.anneal(problem, self._search, self._tour, effort, THREE_OPT_HEAT * temperature / price_of_length)
        sisr.anneal(problem, self._search, moves)
        if moves:
            self._price.follow(state.moves_late / moves)
            state.weight = steered(state.weight, state.moves_in_excess / moves - IN_EXCESS, self._unit_price)

    def return_to_best(self) -> None:
        """Go on from the best solution, if there is one."""
        if self.best < math.inf:
            for work, best in zip(self._search.work, self._search.best, strict=True):
                np.copyto(np.asarray(work), np.asarray(best))

    def best_plan(self) -> Plan:
        """Make the plan of the best solution."""
        return self._plan_of(self._search.best, self._search.best_drone_of.tolist())

    def present_plan(self) -> Plan:
        """Make the plan of the present solution, which may break a limit."""
        return self._plan_of(self._search.work, self._search.drone_of.tolist())

    def _plan_of(self, solution: Routes, drone_of: list[int]) -> Plan:
        nodes = len(self._problem.nodes)
        after = column(solution.links, "after").tolist()
        routes = []
        for ring in range(nodes, nodes + solution.totals[0].used):
            stops = [DEPOT]
            link = after[ring]
            while link != ring:
                stops.append(link)
                link = after[link]
            if len(stops) > 1:
                routes.append(Route((*stops, DEPOT)))
        flown = np.flatnonzero(column(solution.links, "truck") == FLOWN).tolist()
        return Plan(
            tuple(routes), tuple(Trip(drone_of[each], (each,)) for each in sorted(flown, key=drone_of.__getitem__))
        )

    def _list_all_as_pending(self) -> None:
        """Those that only a truck can serve come first, and among each kind the farthest."""
        customers = self._problem.customers
        may_fly = column(self._search.depot.trips, "is_allowed")[customers]
        order = np.lexsort((-self._problem.drive_length[DEPOT, customers], may_fly))
        self._search.pending[: len(customers)] = customers[order]
        self._search.state.pending = len(customers)

    def _take(self, plan: Plan) -> None:
        links = self._search.work.links
        routes = [route for route in plan.routes if route.used]
        for truck, route in enumerate(routes):
            ring = len(self._problem.nodes) + truck
            stops = [ring, *route.stops[1:-1], ring]
            column(links, "truck")[stops] = truck
            column(links, "after")[stops[:-1]] = stops[1:]
            column(links, "before")[stops[1:]] = stops[:-1]
        self._search.work.totals[0].used = max(len(routes), 1)
        for trip in plan.trips:
            if self._search.depot.trips[trip.customers[0]].is_allowed:
                links[trip.customers[0]].truck = FLOWN
            else:  # the referee's tolerance is a little wider than ours
                self._search.pending[self._search.state.pending] = trip.customers[0]
                self._search.state.pending += 1


def warm_up() -> None:
    """Compile the kernels."""
    instance = warm_up_instance(drones=0, depot_drones=2)
    ParallelSearch(instance, flatten(instance), seeded(1)).step(1, 1.0, 0.0)


def _are_proportional(problem: Problem) -> bool:
    longest = problem.drive.max()
    return bool(
        longest == 0 or np.allclose(problem.drive * (problem.drive_length.max() / longest), problem.drive_length)
    )


def _empty_search(instance: Instance, problem: Problem, random: Random) -> Search:
    nodes = len(problem.nodes)
    depot = depot_of(instance, problem)
    may_fly = np.flatnonzero(column(depot.trips, "is_allowed"))
    by_duration = may_fly[np.argsort(-column(depot.trips, "duration")[may_fly], kind="stable")].astype(np.int64)
    return Search(
        depot=depot,
        work=_empty_routes(problem),
        kept=_empty_routes(problem),
        best=_empty_routes(problem),
        drone_of=integers(nodes),
        best_drone_of=integers(nodes),
        by_duration=by_duration,
        flown=integers(nodes),
        loads=np.zeros(depot.drones),
        is_touched=np.zeros(nodes + problem.trucks, np.bool_),
        touched=integers(nodes + problem.trucks),
        pending=integers(nodes),
        gaps=integers(nodes),
        near=nearest(problem.drive_length, NEIGHBOURS),
        state=single(State),
        random=random,
    )


def _empty_routes(problem: Problem) -> Routes:
    nodes = len(problem.nodes)
    routes = Routes(rows(Link, nodes + problem.trucks), rows(Truck, problem.trucks), rows(Totals, 1))
    column(routes.links, "truck")[:] = [*[NOWHERE] * nodes, *range(problem.trucks)]
    column(routes.links, "before")[:] = column(routes.links, "after")[:] = range(nodes + problem.trucks)
    routes.totals[0].used = 1
    return routes


def _empty_tour(problem: Problem) -> three_opt.Tour:
    nodes = len(problem.nodes)
    state = single(three_opt.TourState)
    state.is_symmetric = np.array_equal(problem.drive_length, problem.drive_length.T)
    candidates = np.zeros((nodes, three_opt.CANDIDATES), np.int64)
    return three_opt.Tour(integers(nodes), integers(nodes, NOWHERE), candidates, state)
