"""Finds a set, or one of a set's instances, by its name."""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module

from harness.model.errors import unknown
from harness.sets import known
from harness.sets.instance_set import Entry, InstanceSet

FILES = "files"  # in place of a set's name, for the instances that were given by their paths


def _every_set() -> Mapping[str, InstanceSet]:
    modules = (import_module(f"{known.__name__}.{each.name}") for each in pkgutil.iter_modules(known.__path__))
    return {module.SET.name: module.SET for module in modules}


SETS = _every_set()


def entries(set_name: str) -> list[Entry]:
    if set_name not in SETS:
        raise unknown("set", set_name, SETS)
    return list(_entries_by_name(set_name).values())


def find(name: str) -> Entry | None:
    """The entry of this name, which may be written as SET::NAME."""
    set_name, _, own = name.partition("::")
    if own and set_name in SETS:
        return _entries_by_name(set_name).get(own) or SETS[set_name].unlisted(own)
    found = (_entries_by_name(each.name).get(name) or each.unlisted(name) for each in SETS.values())
    return next(filter(None, found), None)


def every_name() -> list[str]:
    return [name for set_name in SETS for name in _entries_by_name(set_name)]


def origin_of(file: str) -> str:
    """The repository, commit and path of a file of the data folder."""
    folder = file.partition("/")[0]
    return next(each.origin_of(file) for each in SETS.values() if folder in each.origins)


def family_of(set_name: str, instance: str) -> str:
    """The instances of a family are alike, so that a mean over them says something. A set of one family has "".

    Nothing is known of a user's own instances, so those are alike whose names differ only in a number at the end.
    """
    if set_name in SETS:
        return SETS[set_name].family_of(instance)
    if set_name != FILES or instance.startswith("RouteID_"):
        return ""
    return instance.rstrip("0123456789").rstrip("-_. ")


@cache
def _entries_by_name(set_name: str) -> Mapping[str, Entry]:
    return {entry.name: entry for entry in SETS[set_name].entries()}
