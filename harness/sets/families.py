"""Families: the instances of a set that are alike, so that a mean over them says something."""

import re
from collections.abc import Mapping

FILES = "files"  # the set name of instances given by path

# For each set with several families, a pattern for its names, and the family that its groups make.
_FAMILIES: Mapping[str, tuple[str, str]] = {
    "agatz": (r"([a-z]+)-\d+-n\d+(-novisit|-maxradius|).*", r"\1\2"),
    "bogyrbayeva": (r"(\w+)-n\d+-\d+", r"\1"),
    "ha": (r"(mb[A-Z]).*", r"\1"),
    "ha-multidrop": (r"(mb[A-Z]).*", r"\1"),
    "sacramento": (r"\d+\.(\d+)\.\d+", r"\1 miles"),
}


def family_of(set_name: str, instance: str) -> str:
    """Empty where a set is all of one family.

    Nothing is known of a user's own instances, so those are alike whose names differ only in a number at the end.
    """
    if set_name == FILES:
        return "" if instance.startswith("RouteID_") else instance.rstrip("0123456789").rstrip("-_. ")
    pattern, family = _FAMILIES.get(set_name, ("", ""))
    match = re.fullmatch(pattern, instance)
    return match.expand(family) if match else ""
