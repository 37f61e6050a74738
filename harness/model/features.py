"""What an instance asks of a solver beyond plain FSTSP."""

from collections.abc import Callable, Mapping

from harness.model.instance import Instance

_TESTS: Mapping[str, Callable[[Instance], object]] = {
    "cost": lambda i: i.rules.objective == "cost",
    "trucks": lambda i: i.rules.trucks != 1,
    "drones": lambda i: i.rules.drones > 1,
    "launch_time": lambda i: i.rules.launch_time,
    "recovery_time": lambda i: i.rules.recovery_time,
    "truck_service": lambda i: any(i.service(c) for c in i.customers),
    "drone_service": lambda i: any(i.service(c, by_drone=True) for c in i.customers),
    "endurance": lambda i: i.rules.endurance is not None,
    "truck_only": lambda i: not i.rules.has_drones or not all(i.nodes[c].drone for c in i.customers),
    "drone_payload": lambda i: i.rules.drone_payload is not None,
    "truck_capacity": lambda i: i.rules.truck_capacity is not None,
    "route_limit": lambda i: i.rules.route_limit is not None,
    "windows": lambda i: any(node.window for node in i.nodes),
    "loops": lambda i: i.rules.loops,
    "revisits": lambda i: i.rules.revisits,
    "depot_sorties": lambda i: i.rules.depot_sorties,
    "sites": lambda i: any(node.site for node in i.nodes),
    "closed_arcs": lambda i: i.has_closed_arcs,
    "battery": lambda i: i.rules.battery is not None,
    "driver": lambda i: i.rules.driver == "free",
    "drone_stops": lambda i: i.rules.drone_stops != 1,
    "depot_drones": lambda i: i.rules.depot_drones,
}

FEATURES = tuple(_TESTS)


def features(instance: Instance) -> frozenset[str]:
    """Name what an instance asks of a solver beyond plain FSTSP.

    Parameters
    ----------
    instance
        The nodes and the rules.

    Returns
    -------
    frozenset of str
        Those of `FEATURES` that a solver must have in its `supports` to be given this instance.

    Examples
    --------
    >>> from harness.model import Instance, Node, features
    >>> sorted(features(Instance([Node(0, 0), Node(4, 0)]).with_rules(drones=2, endurance=20)))
    ['drones', 'endurance']
    """
    return frozenset(name for name, test in _TESTS.items() if test(instance))


def search_features(instance: Instance) -> frozenset[str]:
    """Those that decide how to search: a depot's window alone asks no more than a route limit does."""
    renamed = {} if any(node.window for node in instance.nodes[1:]) else {"windows": "route_limit"}
    found = {renamed.get(name, name) for name in features(instance)}
    if instance.rules.depot_drones and not instance.rules.drones:
        found.add("depot_drones_alone")
    return frozenset(found)
