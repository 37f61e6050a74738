"""The times in a table of nodes: clock times, plain numbers, and the many ways to confuse the two."""

import re
from collections.abc import Iterator, Mapping

from harness.formats.tables.depot import Record
from harness.formats.text import cells
from harness.formats.text.cells import Notation
from harness.formats.text.source import Source, is_number

WINDOW = ("earliest", "latest")
COLUMNS = ("service", *WINDOW)

_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_DOTTED = re.compile(r"([01]?\d|2[0-4])[.,][0-5]\d")  # 8.30
_ZERO_FIRST = re.compile(r"0\d[.,]?[0-5]\d")  # 08.30 or 0830, as nobody writes a plain number
_HOURS_IN_A_DAY = 24


def value(source: Source, line: int, text: str, column: str, notation: Notation) -> float:
    """A clock time as minutes after midnight, or a number as it stands."""
    minutes = cells.minutes(text)
    if minutes is not None:
        return minutes
    if _DATE.match(text) and not is_number(text.replace(".", "")):
        advice = "leave out the date: a time such as 08:30 will do, and 32:30 is that time on the next day"
        raise source.error(line, f"{column} is {text[:40]!r}; {advice}")
    if column in WINDOW and _ZERO_FIRST.fullmatch(text) and float(text.replace(",", ".")):
        advice = f"write {text[:2]}:{text[-2:]}, or a number of minutes without a 0 in front"
        raise source.error(line, f"{column} is {text!r}, which looks like a clock time; {advice}")
    if re.search(r"[^\W\deE]|:", text):  # a letter, or a colon that makes no time
        raise source.error(line, f"{column} is {text[:40]!r}; it must be a number, or a time such as 08:30")
    return notation.number(source, line, text, column)


def has_clock_times(records: list[Record]) -> bool:
    """Whether any window is written as a clock shows it."""
    return any(cells.minutes(text) is not None for _, _, text in _window_cells(records))


def refuse_overnight(source: Source, row: Record, window: tuple[float, float]) -> None:
    """A window that ends before it starts may run past midnight, or may be a slip."""
    line, record = row
    if window[1] < window[0] and cells.minutes(record["latest"]) is not None:
        hours, minutes = divmod(round(window[1]) + 60 * _HOURS_IN_A_DAY, 60)
        found = f"the window closes at {record['latest']}, before it opens at {record.get('earliest')}"
        raise source.error(line, f"{found}; for that time on the next day, write {hours}:{minutes:02}")


def doubts(source: Source, records: list[Record], notation: Notation, *, geographic: bool) -> Iterator[str]:
    """Notes on numbers that are read as minutes, and may be hours of the day. Among clock times, those are refused."""
    numbers = [
        (line, column, text, number)
        for line, column, text in _window_cells(records)
        if cells.minutes(text) is None and (number := notation.number(source, line, text, column))
    ]
    if not numbers:
        return
    line, column, text, _ = numbers[0]
    found = f"{source.path.name}, line {line}: {column} is {text}"
    could_be_hours = [each for each in numbers if each[3] <= _HOURS_IN_A_DAY]
    if has_clock_times(records):
        if could_be_hours:
            line, column, text, _ = could_be_hours[0]
            advice = "write it as a clock time too, such as 14:00 or 00:14"
            raise source.error(line, f"{column} is {text!r} among clock times, and may be hours or minutes; {advice}")
        yield f"{found} among clock times, and is read as so many minutes after midnight"
    elif len(could_be_hours) == len(numbers) and (geographic or all(_DOTTED.fullmatch(each[2]) for each in numbers)):
        yield f"{found}, and is read as a plain number; if the windows are hours of the day, write them as 08:30"


def units(source: Source, of_column: Mapping[str, str], *, are_minutes: bool) -> Iterator[str]:
    """Notes on the units that titles name. None is converted."""
    times = {column: of_column[column] for column in COLUMNS if of_column.get(column)}
    for column, unit in times.items():
        if are_minutes and unit != "minutes":
            yield f"{source.path.name}: the title of {column} says {unit}, but a number there is read as minutes"
    for group in ({} if are_minutes else times, {axis: of_column[axis] for axis in "xy" if of_column.get(axis)}):
        if len(set(group.values())) > 1:
            named = " and ".join(f"{column} in {unit}" for column, unit in group.items())
            yield f"{source.path.name}: the titles have {named}, but all are read in one unit"


def _window_cells(records: list[Record]) -> Iterator[tuple[int, str, str]]:
    return ((line, column, record[column]) for line, record in records for column in WINDOW if column in record)
