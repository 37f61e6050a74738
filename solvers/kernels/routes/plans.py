"""Converts between the kernels' `Solution` and the model's `Plan`."""

from typing import NamedTuple

from harness import model
from solvers.kernels.compilation.records import column
from solvers.kernels.problem.flat import NOWHERE, Problem
from solvers.kernels.routes.edits import settle_all
from solvers.kernels.routes.solution import Solution, Sortie, empty_solution


def from_plan(problem: Problem, plan: model.Plan) -> Solution:
    """Make a settled solution with the plan's stops and sorties."""
    solution = empty_solution(problem)
    routes = [route for route in plan.routes if route.used]
    for index, route in enumerate(routes):
        solution.routes[index].size = len(route.stops)
        solution.routes[index].flights = len(route.sorties)
        column(solution.stops[index], "node")[: len(route.stops)] = route.stops
        by_launch = sorted(route.sorties, key=lambda each: (each.launch, each.land, each.customers))
        for number, given in enumerate(by_launch):
            sortie = solution.sorties[index, number]
            sortie.launch = given.launch
            sortie.land = given.land
            sortie.customer = given.customers[0]
            column(solution.places, "next_customer")[list(given.customers[:-1])] = given.customers[1:]
    solution.state.used = len(routes)
    settle_all(problem, solution)
    return solution


def to_plan(solution: Solution) -> model.Plan:
    """Make the plan of a scheduled solution, and give each sortie a drone."""
    routes = (_route_of(solution, index) for index in range(solution.state.used))
    return model.Plan(tuple(route for route in routes if route.used))


def nodes_of(solution: Solution, index: int) -> list[int]:
    """List the nodes at which one truck stops."""
    nodes: list[int] = column(solution.stops[index], "node")[: solution.routes[index].size].tolist()
    return nodes


def _route_of(solution: Solution, index: int) -> model.Route:
    stops = nodes_of(solution, index)
    row = solution.sorties[index]
    sorties = [row[number] for number in range(solution.routes[index].flights)]
    tasks = None
    if len(solution.tasks):  # the driver is free
        turns = _turns(column(solution.stops[index], "service_turn")[: len(stops)].tolist(), sorties)
        tasks = _tasks_by_stop(turns, len(stops))
        drones = _drones_by_turns(turns, len(sorties))
    else:
        drones = _drones_in_fixed_order(sorties)
    flown = tuple(
        model.Sortie(drone, int(sortie.launch), _customers_of(solution, sortie), int(sortie.land))
        for drone, sortie in zip(drones, sorties, strict=True)
    )
    return model.Route(tuple(stops), flown, tasks)


def _customers_of(solution: Solution, sortie: Sortie) -> tuple[int, ...]:
    customers = []
    customer = sortie.customer
    while customer != NOWHERE:
        customers.append(int(customer))
        customer = solution.places[customer].next_customer
    return tuple(customers)


def _drones_in_fixed_order(sorties: list[Sortie]) -> list[int]:
    """Give each sortie the drone that it reuses, or else the first that was aboard when the truck arrived."""
    drones: list[int] = []
    landed_at: dict[int, int] = {}  # for each drone that has flown, the position where it last lands
    for sortie in sorties:
        if sortie.reuses != NOWHERE:
            drone = drones[sortie.reuses]
        else:
            aboard = (drone for drone, position in landed_at.items() if position < sortie.launch)
            drone = next(aboard, len(landed_at))
        drones.append(drone)
        landed_at[drone] = sortie.land
    return drones


class _Turn(NamedTuple):
    """One task of a free driver."""

    turn: int
    position: int
    verb: str
    sortie: int


def _turns(service_turns: list[int], sorties: list[Sortie]) -> list[_Turn]:
    """List a route's tasks in the order in which the driver does them."""
    turns = [_Turn(turn, at, "serve", NOWHERE) for at, turn in enumerate(service_turns) if turn != NOWHERE]
    for number, sortie in enumerate(sorties):
        turns.append(_Turn(sortie.launch_turn, sortie.launch, "launch", number))
        turns.append(_Turn(sortie.recovery_turn, sortie.land, "recover", number))
    return sorted(turns)


def _tasks_by_stop(turns: list[_Turn], stops: int) -> tuple[tuple[str, ...], ...]:
    tasks: list[list[str]] = [[] for _ in range(stops)]
    for each in turns:
        tasks[each.position].append("serve" if each.verb == "serve" else f"{each.verb} {each.sortie}")
    return tuple(map(tuple, tasks))


def _drones_by_turns(turns: list[_Turn], sorties: int) -> list[int]:
    """Give each sortie the first drone that is aboard at its launch."""
    drones = [0] * sorties
    flying: set[int] = set()
    for each in turns:
        if each.verb == "launch":
            drones[each.sortie] = min(set(range(len(flying) + 1)) - flying)
            flying.add(drones[each.sortie])
        elif each.verb == "recover":
            flying.discard(drones[each.sortie])
    return drones
