"""The layout that TSPLIB, VRPLIB and Ha's files share: `KEY: value` lines, then sections of numbers."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from harness.formats.text.source import Source, is_number
from harness.model.errors import slip_for
from harness.model.instance import MAX_NODES, check_size

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_][\w-]*)(?:\s*[:=]\s*|\s+|$)(.*)")


@dataclass(frozen=True)
class Keywords:
    """A file's values and sections by upper-case name, each with its line."""

    source: Source
    values: dict[str, tuple[int, str]]
    sections: dict[str, list[tuple[int, str]]]

    @classmethod
    def of(cls, source: Source) -> "Keywords":
        found = cls(source, {}, {})
        section: list[tuple[int, str]] | None = None
        for line, text in source.lines():
            match = _KEYWORD.match(text)
            if text.upper() == "EOF":
                after = next((each for each in source.lines() if each[0] > line and each[1].upper() != "EOF"), None)
                if after and re.match(r"[\d-]|[A-Z_]+\s*(:|$)", after[1]):
                    raise source.error(after[0], f"found {after[1][:40]!r} after EOF, where nothing is read")
                break
            if match and match[1].lower() not in ("nan", "inf"):
                key = match[1].upper()
                value = match[2].strip('"')
                if key in found.values and key != "COMMENT" and (key in found.sections or found.text(key) != value):
                    raise source.error(line, f"{key} appears twice; keep one")
                found.values[key] = line, value
                section = found.sections.setdefault(key, []) if key.endswith("_SECTION") else None
                if section is not None and value:
                    section.append((line, value))
                if key == "DIMENSION":
                    with source.locating(lambda _: found.values["DIMENSION"][0]):
                        check_size(found.size)
            elif section is not None and not text.startswith("#"):
                section.append((line, text))
                if len(section) > MAX_NODES and key != "EDGE_WEIGHT_SECTION":
                    raise source.error(line, f"there are more than {MAX_NODES:,} nodes, which is the most")
            elif not text.startswith("#"):
                raise source.error(line, f"found {text[:40]!r} outside any section; expected KEY: value")
        return found

    @property
    def size(self) -> int:
        line, text = self.require("DIMENSION")
        return self.source.whole(line, text, "DIMENSION")

    def require(self, key: str) -> tuple[int, str]:
        if key not in self.values:
            raise self.source.error(None, f"{key} is missing")
        return self.values[key]

    def text(self, key: str, default: str = "") -> str:
        return self.values.get(key, (0, default))[1]

    def number(self, key: str) -> float:
        return self.source.number(*self.require(key), key)

    def refuse_unknown(self, known: Collection[str]) -> None:
        """Any of them could be a rule."""
        for key, (line, _) in self.values.items():
            if key not in known:
                bare = {each.removesuffix("_SECTION"): each for each in known if each not in self.values}
                meant = slip_for(key.removesuffix("_SECTION"), bare, 0.8)
                meant = bare[meant] if meant and (key in self.sections) == bare[meant].endswith("_SECTION") else None
                advice = f"did you mean {meant}?" if meant else "to solve without it, delete it"
                raise self.source.error(line, f"{key} is not supported; {advice}")

    def ids(self, sections: Iterable[str]) -> list[int]:
        """The nodes' numbers, in order. They need not follow each other, but all sections must have the same."""
        found: dict[str, list[int]] = {}
        for name in sections:
            rows = self.sections.get(name)
            if rows:
                self._check_length(name)
                found[name] = sorted(self.source.whole(line, text.split()[0], "id") for line, text in rows)
        first = next(iter(found.values()), list(range(1, self.size + 1)))
        for name, own in found.items():
            if own[0] != first[0] or own[0] < 0:
                message = f"{name} counts its nodes from {own[0]}; all sections must count from 0, or all from 1"
                raise self.source.error(self.values[name][0], message)
        if len(set(first)) < len(first):
            return list(range(first[0], first[0] + self.size))  # and `node_rows` will name the row at fault
        return first

    def node_rows(
        self, section: str, names: tuple[str, ...], ids: Sequence[int] | None = None
    ) -> list[tuple[int, list[float]]]:
        """A section with a row for each node, in the order of the ids that start the rows.

        Without `ids`, those count up from 0 or 1. A row of coordinates may end in a label.
        """
        self.require(section)
        rows = []
        for line, text in self.sections[section]:
            words = text.split()
            has_a_label = names == ("x", "y") and len(words) > 3 and not is_number(words[3])
            rows.append((line, self.source.numbers(line, words[:3] if has_a_label else words, ("id", *names))))
        self._check_length(section)
        by_id = sorted((own_id, line, values) for line, (own_id, *values) in rows)
        first_id = min([1, *(own_id for own_id, _, _ in by_id)])
        for index, (own_id, line, _) in enumerate(by_id):
            wanted = ids[index] if ids else first_id + index
            if own_id != wanted:
                raise self.source.error(line, f"the id is {own_id:g}; the next in order is {wanted:g}")
        return [(line, values) for _, line, values in by_id]

    def _check_length(self, section: str) -> None:
        count = len(self.sections[section])
        if count != self.size:
            message = f"DIMENSION is {self.size}, but {section} has {count} rows"
            raise self.source.error(self.values["DIMENSION"][0], message)
