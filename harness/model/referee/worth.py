"""Further figures of a plan, which no verdict rests on."""

from harness.model.instance import Instance
from harness.model.plan import Plan
from harness.model.referee import evaluator
from harness.model.referee.evaluator import Evaluation
from harness.model.rules import RULES
from harness.model.windows import opens

LIMITS = ("windows", *(name for name, each in RULES.items() if each.declared.is_a_limit))


def objective_without_limits(instance: Instance, plan: Plan, verdict: Evaluation) -> float | None:
    """The objective of a plan that breaks no rules but limits. It is None if it breaks any other."""
    if any(violation.rule not in LIMITS for violation in verdict.violations):
        return None
    start_of_day = opens(instance, 0)
    trips = tuple(flight._replace(recovery_end=flight.recovery_end - start_of_day) for flight in verdict.trips)
    return evaluator.objective(instance, plan, verdict.schedules, trips)


def known_distances(instance: Instance, plan: Plan) -> tuple[float | None, float | None]:
    """How far the trucks drive and the drones fly. Either is None where the instance gives only its times."""
    is_known = [_has_distances(instance, vehicle) for vehicle in ("truck", "drone")]
    if not any(is_known):
        return None, None
    driven, flown = (float(f"{distance:.12g}") for distance in evaluator.distances(instance, plan))
    return driven if is_known[0] else None, flown if is_known[1] else None


def _has_distances(instance: Instance, vehicle: str) -> bool:
    """A drone flies straight. A truck whose times are a matrix follows roads that we do not know."""
    if f"{vehicle}_distance" in instance.matrices:
        return True
    return instance.points is not None and (vehicle == "drone" or "truck_time" not in instance.matrices)
