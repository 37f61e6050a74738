"""Finds a name as people type it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from harness.formats.text.source import folded


class Names:
    """The names of some instances or files. A name that is spelt just so comes before all that are only alike."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = set(names)
        self._by_plain_form: dict[str, list[str]] = defaultdict(list)
        for name in sorted(self.names):
            self._by_plain_form[_plain_form(name)].append(name)

    def spelt(self, typed: str) -> list[str]:
        """The names that differ from it only in their case, or in how a letter or a dash is encoded."""
        if typed in self.names:
            return [typed]
        return self._by_plain_form.get(_plain_form(typed), [])

    def like(self, typed: str) -> list[str]:
        """The same, but it may also have the ending of a file."""
        return self.spelt(typed) or self.spelt(re.sub(r"\.[A-Za-z]\w{0,5}$", "", typed))


def _plain_form(name: str) -> str:
    """Text from a PDF has other dashes than a keyboard."""
    return re.sub("[\u2010-\u2015\u2212]", "-", folded(unicodedata.normalize("NFC", name))).casefold()


def natural(name: str) -> list[str | int]:
    """A sort key that puts poi-7-2 before poi-7-10."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]{1,30})", name))]
