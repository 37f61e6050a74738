"""The times in a table of nodes: clock times, plain numbers, and the many ways to confuse the two."""

import re
from collections.abc import Iterator, Mapping
from statistics import median
from typing import NamedTuple

from harness.formats import units
from harness.formats.tables.depot import Record
from harness.formats.text import cells
from harness.formats.text.cells import Notation
from harness.formats.text.source import Source, is_number
from harness.formats.units import Unit

WINDOW = ("earliest", "latest")
COLUMNS = ("service", *WINDOW)

_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_DOTTED = re.compile(r"([01]?\d|2[0-4])[.,][0-5]\d")  # 8.30
_ZERO_FIRST = re.compile(r"0\d[.,]?[0-5]\d")  # 08.30 or 0830, as nobody writes a plain number
_TWO_PARTS = re.compile(r"(\d+):\d\d")
_HOURS_IN_A_DAY = 24
_LONGEST_USUAL_SERVICE = 100  # minutes


class _Number(NamedTuple):
    line: int
    column: str
    text: str
    value: float


def value(source: Source, line: int, text: str, column: str, notation: Notation, unit: Unit | None) -> float:
    """A clock time as minutes after midnight, a number with a unit as minutes, and any other number as it stands."""
    minutes = cells.minutes(text)
    if minutes is not None:
        parts = _TWO_PARTS.fullmatch(text)
        if parts and unit == units.MINUTES_AND_SECONDS:
            return minutes / 60
        if parts and int(parts[1]) and column == "service" and unit != units.HOURS_AND_MINUTES:
            advice = "give --unit service=mm:ss or --unit service=h:mm"
            raise source.error(line, f"service is {text!r}, which may be minutes or hours; {advice}")
        return minutes
    if _DATE.match(text) and not is_number(text.replace(".", "")):
        advice = "leave out the date: a time such as 08:30 will do, and 32:30 is that time on the next day"
        raise source.error(line, f"{column} is {text[:40]!r}; {advice}")
    if column in WINDOW and _ZERO_FIRST.fullmatch(text) and float(text.replace(",", ".")):
        advice = f"write {text[:2]}:{text[-2:]}, or a number of minutes without a 0 in front"
        raise source.error(line, f"{column} is {text!r}, which looks like a clock time; {advice}")
    if re.search(r"[^\W\deE]|:", text):  # a letter, or a colon that makes no time
        raise source.error(line, f"{column} is {text[:40]!r}; it must be a number, or a time such as 08:30")
    number = notation.number(source, line, text, column)
    if number and unit in (units.HOURS_AND_MINUTES, units.MINUTES_AND_SECONDS):
        raise source.error(line, f"{column} is {text!r}, but its unit is {unit.name}; write it with a colon")
    return unit.converted(number) if unit else number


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


def refuse_odd_numbers(
    source: Source, records: list[Record], notation: Notation, stated: Mapping[str, Unit], *, in_minutes: bool
) -> None:
    """Refuse numbers without a unit that make no sense as minutes. Times are `in_minutes`, or have no unit."""

    def plain(columns: tuple[str, ...]) -> list[_Number]:
        found = (
            _Number(line, column, record[column], notation.number(source, line, record[column], column))
            for line, record in records
            for column in columns
            if column in record and column not in stated and cells.minutes(record[column]) is None
        )
        return [each for each in found if each.value]

    services = plain(("service",))
    if services and in_minutes and median(each.value for each in services) > _LONGEST_USUAL_SERVICE:
        advice = "give --unit service=s if these are seconds, or --unit service=min"
        raise source.error(services[0].line, f"service is {services[0].text}, which is very long in minutes; {advice}")
    bounds = plain(WINDOW)
    doubt = bounds and _doubt(bounds, among_clock_times=has_clock_times(records), in_minutes=in_minutes)
    if doubt:
        line, column, text, _ = bounds[0]
        confirmed = units.flags(sorted({each.column for each in bounds}), "min")
        raise source.error(line, f"{column} is {text!r}{doubt}. For minutes, give {confirmed}")


def _doubt(bounds: list[_Number], *, among_clock_times: bool, in_minutes: bool) -> str | None:
    """What else the windows' plain numbers may be, and the remedy."""
    values = {each.value for each in bounds}
    columns = sorted({each.column for each in bounds})
    if among_clock_times:
        return " among clock times; write it as a clock time too, such as 08:30"
    if max(values) <= _HOURS_IN_A_DAY and all(_DOTTED.fullmatch(each.text) for each in bounds):
        return ", and all windows look like clock times; write those as 08:30"
    if not in_minutes:
        return None
    if max(values) <= _HOURS_IN_A_DAY:
        return f", and all windows may be hours of the day; for those, give {units.flags(columns, 'h')}"
    could_be_clock_times = all(each % 100 < 60 and 500 <= each <= 2400 and each.is_integer() for each in values)
    if could_be_clock_times and (len(values) > 2 or max(values) > 60 * _HOURS_IN_A_DAY):
        return ", and all windows may be clock times without a colon; write those as 08:30"
    if max(values) > 2 * 60 * _HOURS_IN_A_DAY:
        return f", and the windows span days; if they are seconds, give {units.flags(columns, 's')}"
    return None


def _window_cells(records: list[Record]) -> Iterator[tuple[int, str, str]]:
    return ((line, column, record[column]) for line, record in records for column in WINDOW if column in record)
