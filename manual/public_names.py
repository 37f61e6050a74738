"""Which names are public. The site shows these, and the tests hold each release to them."""

import dataclasses
import inspect

MODULES = ("harness", "harness.model", "harness.protocol", "solvers.toolkit")
NOT_PUBLIC = "This is not public."  # ends the docstring of a member that only the harness uses


def members_of(kind: type) -> list[str]:
    """The public fields, methods and properties of a class."""
    names = dict.fromkeys([*inspect.get_annotations(kind), *vars(kind)])
    return [name for name in names if not name.startswith("_") and _is_public(kind, name)]


def _is_public(kind: type, name: str) -> bool:
    """A field that is kept out of the class's `repr` is public only if the class's docstring explains it."""
    if dataclasses.is_dataclass(kind) and name in kind.__dataclass_fields__:
        terms = [line for line in (inspect.getdoc(kind) or "").splitlines() if not line.startswith(" ")]
        return kind.__dataclass_fields__[name].repr or any(name in line.split(", ") for line in terms)
    return NOT_PUBLIC not in (inspect.getdoc(vars(kind).get(name)) or "")
