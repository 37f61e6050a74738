"""Rows of cells from CSV text, and the numbers that people type in them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from harness.formats.text.source import Source, folded, is_number
from harness.model.declarations import truth

Row = tuple[int, list[str]]

DELIMITERS = (",", ";", "\t", "|", " ")
MAX_COLUMNS = 256  # that are searched for titles
MAX_WIDTH = 16_384  # of a table, as in a spreadsheet

_YES = "wahr ja vrai oui verdadero sí si vero sì verdadeiro sim waar prawda tak истина да 是 真 はい 예 ✓ ✔"
_NO = "falsch nein faux non falso não onwaar nee fałsz nie ложь нет 否 假 いいえ 아니오 아니요"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_NUMERIC = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eE][+-]?\d+)?")
_CLOCK = re.compile(r"(\d{1,3})[:h](\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?", re.IGNORECASE)


def csv_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, with stripped cells and the line on which each starts."""
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", source.text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if any(stripped := list(map(str.strip, cells))):
                yield start, stripped
            start = reader.line_num + 1
    except csv.Error as error:
        raise source.error(start, f"not valid CSV ({error}); look for a quote that is never closed") from None


def plain_rows(source: Source) -> Iterator[Row]:
    """The rows of a benchmark's CSV file, which has no header. A line that starts with % is a comment."""
    head = [line for _, line in islice(source.lines(), 5)]
    delimiter = next((each for each in ";\t|" if any(each in line for line in head)), ",")
    for line, cells in csv_rows(source, delimiter):
        if not cells[0].startswith(("%", "#", "sep=")):
            while not cells[-1]:
                cells.pop()
            yield line, cells


def titled_rows(source: Source, titles: Sequence[str]) -> Iterator[Row]:
    """As `plain_rows`. If the first line has all these titles, the cells come in their order, and no others."""
    first = next(source.lines(), (0, ""))
    found = [re.sub(r"\W", "", title).lower() for title in re.split("[,;\t|]", first[1])]
    wanted = [re.sub(r"\W", "", title).lower() for title in titles]
    for line, cells in plain_rows(source):
        if not set(wanted) <= set(found):
            yield line, cells
        elif line != first[0]:
            yield line, [cells[found.index(title)] for title in wanted if found.index(title) < len(cells)]


def exact_text(value: float) -> str:
    """A true number as text that cannot be taken for one with a thousands separator."""
    if _THOUSANDS.fullmatch(repr(value)):
        return f"{value!r}0"
    return repr(value)


def flag(text: str) -> bool | None:
    """A yes or a no as spreadsheets write it, in several languages and as 1.0 or 0,0. None if it is neither."""
    word = folded(text).strip().lower()
    if is_number(word):
        return {0.0: False, 1.0: True}.get(float(word.replace(",", ".")))
    return _FLAGS.get(word, truth(word))


def minutes(text: str) -> float | None:
    """A clock time such as 08:30 or 2:15 PM as minutes after midnight, or None if it is not one."""
    match = _CLOCK.fullmatch(text)
    if not match or int(match[2]) > 59:
        return None
    hours = int(match[1])
    if match[4]:
        hours %= 12
        if match[4].lower() == "p":
            hours += 12
    return 60 * hours + int(match[2]) + float(match[3] or 0) / 60


@dataclass(frozen=True)
class Notation:
    """How a table writes numbers: the decimal marks that its cells prove, and the mark to assume if none."""

    marks: frozenset[str]

    @classmethod
    def of(cls, cells: Iterable[str], *, dot_is_usual: bool) -> "Notation":
        marks = set()
        for text in map(_ungrouped, cells):
            dot_is_usual = dot_is_usual and "," not in text
            if _NUMERIC.fullmatch(text) and not any(each.fullmatch(text) for each in _GROUPED.values()):
                marks.update(re.findall("[.,]", text)[-1:])
        return cls(frozenset(marks or ("." if dot_is_usual else "")))

    def number(self, source: Source, line: int, cell: str, what: str) -> float:
        text = _ungrouped(cell)
        found = re.findall("[.,]", text)
        if _THOUSANDS.fullmatch(text):
            # 1.234 or 1,234. Grouping is believed only on proof that the other mark is the decimal one.
            if len(self.marks) != 1:
                advice = f"write {re.sub('[.,]', '', text)} or {text}0"
                raise source.error(line, f"{what} is {cell!r}, which may have thousands or decimals; {advice}")
            grouping = "" if found[0] in self.marks else found[0]
        else:
            grouping = found[0] if len(found) > 1 else ""
            whole = text if len(set(found)) == 1 else re.split("[.,](?=[^.,]*$)", text)[0]
            if grouping and not _GROUPED[grouping].fullmatch(whole):
                grouping = ""
        return source.number(line, text.replace(grouping, "") if grouping else text, what)


def _ungrouped(text: str) -> str:
    text = folded(text).replace("\N{MINUS SIGN}", "-").removeprefix("'")
    return re.sub(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))", "", text)
