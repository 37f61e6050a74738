"""A column that is not known is kept and shown, unless it looks as if it would change the answer."""

import re
import shlex
from collections.abc import Callable, Sequence

from harness.formats import column_titles, units
from harness.formats.text import cells
from harness.model.errors import slip_for

_OF_TIME = re.compile(
    r"time(?!zone|stamp)|duration|dwell|unload|\bservice|\bwait|zeit|dauer|dur[eé]e|temps|tiempo|时间|时长|時間|시간|врем"
)
_OF_WEIGHT = re.compile(r"weight|\b(pay)?load\b|\bmass|\bwt\b|gewicht|poids|peso|重量|무게|вес\b|масса")
_OF_A_WINDOW = re.compile(r"\btw|window|time ?slot|\b(open|clos)(e|s|ing)?\b|earliest|latest|fenster")
_OF_VEHICLES = re.compile(
    r"dron|drohne|\buav|\bfly|\bair\b|truck|\bvan\b|lorry|\blkw|camion|staff|driver|courier|attended|signature|fahrer|无人机|卡车"
)
_OF_A_LABEL = re.compile(r"\b(id|no|nr|number|code|ref|phone|zone|level|type)\b")
_CLOCK_TIME = re.compile(r"(?<![\d:])\d{1,2}(:[0-5]\d| ?[ap]\.?m\b)", re.IGNORECASE)
_CLOCK_TIMES = re.compile(r"([\d:.\s\-\u2013~/]|[ap]\.?m|to|bis|uhr|h)+", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[ T]")
_AMOUNT = re.compile(r"[+-]?\d[\d.,' \-]*[^\W\d]{0,8}\.?")  # 5, 1,5 kg or 8-18


def doubt(title: str, values: Sequence[str], absent: Sequence[str]) -> str | None:
    """Why the user must say what a column is, and how. `absent` are the known columns that the table lacks."""
    if not values:
        return None
    found = _seems(title, values, absent)
    if found is None:
        return None
    what, likely = found
    use = shlex.quote(f"{title}={likely}")
    show = shlex.quote(f"{title}={column_titles.NOTE}")
    advice = f"say what it is, as in --column {use}, or give --column {show} to have it only shown"
    return f"the column {title[:40]!r} is not known, and {what}; {advice}"


def _seems(title: str, values: Sequence[str], absent: Sequence[str]) -> tuple[str, str] | None:
    """What it seems to hold, and the column that it is most likely to be."""
    words = column_titles.words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))
    text = " ".join(words)
    unit = units.BY_WORD.get(words[-1]) if words and len(words[-1]) > 1 else column_titles.unit(title)
    kind = unit.kind if unit else ""
    of_a_window = _OF_A_WINDOW.search(text)

    def most(holds: Callable[[str], object]) -> bool:
        return 2 * sum(bool(holds(value)) for value in values) > len(values)

    if most(_is_of_the_clock) or ((of_a_window or _OF_TIME.search(text)) and most(_CLOCK_TIME.search)):
        return "holds clock times", "earliest"
    meant = slip_for(column_titles.bare(title), absent, 0.8)
    if most(_is_yes_or_no) and (_OF_VEHICLES.search(text) or meant == "drone"):
        return "seems to say who may serve a customer", "drone" if re.search("dro|uav|fly|air", text) else "truck_only"
    if not most(_AMOUNT.fullmatch) or _OF_A_LABEL.search(text):
        return None
    if meant in column_titles.NUMBERS:
        return f"is near {meant!r}", meant
    if of_a_window:
        return "seems to be of a time window", "earliest"
    if kind == "time" or _OF_TIME.search(text):
        return "seems to hold times", "service"
    if kind == "weight" or _OF_WEIGHT.search(text):
        return "seems to hold weights", "demand"
    return None


def _is_of_the_clock(value: str) -> bool:
    """One time of day or a span of them, with no date."""
    return bool(_CLOCK_TIME.search(value) and _CLOCK_TIMES.fullmatch(value) and not _DATE.match(value))


def _is_yes_or_no(value: str) -> bool:
    return value.lower() == "x" or cells.flag(value) is not None
