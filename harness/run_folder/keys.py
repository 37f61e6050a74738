"""What tells one case, or one run, from the others."""

from typing import NamedTuple

from harness.formats.text.files import for_file_name

DRONE_FREE = "drone-free"  # the variant of a case without drones begins so
OLD_MURRAY20 = "murray20-coordinates"  # format 1 called this murray20. It had other times than the set of that name


class CaseKey(NamedTuple):
    """What tells a case from the others of its folder."""

    set: str
    instance: str
    problem: str
    variant: str = ""  # the values of the rules that the study varies

    @property
    def is_drone_free(self) -> bool:
        """Whether the case is only there to show what the drones save."""
        return self.variant.startswith(DRONE_FREE)


class RunKey(NamedTuple):
    """What tells a run from the others of its folder. `solver` is a label."""

    set: str
    instance: str
    problem: str
    variant: str
    solver: str
    seed: int

    @property
    def case(self) -> CaseKey:
        return CaseKey(self.set, self.instance, self.problem, self.variant)

    @property
    def file_stem(self) -> str:
        """Where the run's files are within `plans` and `logs`, without an ending."""
        case = self.case if self.variant else (self.set, self.instance, self.problem)
        return f"{'_'.join(map(for_file_name, case))}/{for_file_name(self.solver)}_seed{int(self.seed)}"
