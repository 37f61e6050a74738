"""Files with an instance on each line, as the learning-based papers keep them: x y pairs, or x y demand triples."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from harness.formats import instance_notes
from harness.formats.reading import Reading
from harness.formats.text.source import Source, is_number
from harness.model import Instance, Node, Rules
from harness.model.instance import check_size
from harness.model.problems import problem_rules

_RULES = Rules().updated({**problem_rules("tspd"), "drone_speed": 2})
_LABEL = "output"  # training sets put a good tour after this word
_FILLED_LINE = re.compile(r"(?m)^[^\S\n]*(\S)")
_FEWEST = 8  # shorter lines are more likely a node each


def recognises(source: Source) -> bool:
    rows = [_values(text) for _, text in islice(Source(source.path, source.text[:1_000_000]).lines(), 2)]
    if not rows or len(rows[0]) < _FEWEST or not all(is_number(word) and "," not in word for word in rows[0]):
        return False
    counts_up = len(rows) > 1 and [row[0] for row in rows] in (["0", "1"], ["1", "2"])
    return not counts_up and (len(rows[0]) % 2 == 0 or _has_triples(rows[0]))


def read(source: Source, reading: Reading, wanted: Callable[[str], bool]) -> Iterator[Instance]:
    """They are named after the file, with numbers from 1."""
    reading.check_the_count(source.path, len(_FILLED_LINE.findall(source.text)))
    first = _values(next(source.lines())[1])
    width = 3 if _has_triples(first) else 2
    layout = "x y demand triples, where the depot has demand 0" if width == 3 else "x y pairs, the depot first"
    notes: tuple[str, ...] = ()
    if not reading.of_a_set:
        notes += (f"{source.path.name}: each line is read as an instance of {layout}",)
    if _LABEL in next(source.lines())[1]:
        notes += (f"{source.path.name}: the tour after the word {_LABEL} on each line is not used",)
    notes += instance_notes.implied("A file of an instance a line", _RULES, reading)
    for number, (line, text) in enumerate(source.lines(), 1):
        if wanted(name := f"{source.path.stem}-{number}"):
            with source.locating(lambda _, line=line: line):  # type: ignore[misc]
                yield Instance(_nodes(source, line, _values(text), width, len(first)), _RULES, name=name, notes=notes)


def _values(text: str) -> list[str]:
    return text.partition(_LABEL)[0].split()


def _nodes(source: Source, line: int, words: list[str], width: int, length: int) -> list[Node]:
    check_size(len(words) // width)
    if len(words) != length or (width == 3 and not _has_triples(words)):
        raise source.error(line, f"found {len(words)} values that are not laid out as the {length} of the first line")
    values = [source.number(line, word, "a coordinate") for word in words]
    groups = [values[start : start + width] for start in range(0, length, width)]
    return [Node(x, y, demand=sum(demand)) for x, y, *demand in sorted(groups, key=lambda each: any(each[2:]))]


def _has_triples(words: list[str]) -> bool:
    """Every third value is 1, but for one 0."""
    if len(words) % 3 or not all(is_number(word) and "," not in word for word in words):
        return False
    return sorted(map(float, words[2::3])) == [0] + [1] * (len(words) // 3 - 1)
