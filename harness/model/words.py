"""What a node is called and how a time is written, the same in every message, timetable and map."""

from harness.model.instance import Instance


def name_of(instance: Instance, node: int) -> str:
    """Its own name, or else its kind and number."""
    if instance.nodes[node].name:
        return instance.nodes[node].name
    if node == 0:
        return "depot"
    if instance.nodes[node].site:
        return f"site {node}"
    return f"customer {node}"


def mark_of(instance: Instance, node: int) -> str:
    """Its number. Where nodes have names it follows a #, since a name may be a number too."""
    return f"#{node}" if instance.has_names else str(node)


def called(instance: Instance, node: int, kind: str = "customer") -> str:
    """For a message: `customer 3`, or `customer Bakery (#3)`."""
    name = instance.nodes[node].name
    if name:
        return f"{kind} {name} ({mark_of(instance, node)})"
    return f"{kind} {mark_of(instance, node)}"


def time_text(instance: Instance, time: float) -> str:
    """As a timetable has it."""
    if instance.clock_times:
        minutes, seconds = divmod(round(60 * time), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if time < 1:
        return f"{time:.4g}"
    return f"{time:.3f}".rstrip("0").rstrip(".")


def told_apart(instance: Instance, first: float, second: float) -> tuple[str, str]:
    """Two times for a message. A clock shows them to the minute, or finer where that would make them alike."""
    if instance.clock_times and round(first) != round(second):
        return time_text(instance, round(first))[:-3], time_text(instance, round(second))[:-3]
    if instance.clock_times and round(60 * first) != round(60 * second):
        return time_text(instance, first), time_text(instance, second)
    return f"{first:.15g}", f"{second:.15g}"


def time_unit(instance: Instance) -> str:
    """It is empty if nothing says."""
    if instance.geographic or instance.clock_times:
        return "minutes"
    return instance.annotations.time_unit


def distance_unit(instance: Instance) -> str:
    """It is empty if nothing says. A matrix of distances may be in another unit than the coordinates."""
    if instance.geographic:
        return "km"
    if any(name.endswith("distance") for name in instance.matrices):
        return ""
    return instance.annotations.distance_unit
