"""The room that a text takes, so that no label is cut off or lies on another. All lengths are in points."""

import unicodedata
from functools import cache

from matplotlib.font_manager import findfont
from matplotlib.ft2font import FT2Font

from harness.markup.escaping import printable

FONT = "DejaVu Sans"  # which comes with Matplotlib
SIZE = 8.0
SMALL = 7.0  # the least that is ever used
LINE = 1.25  # the height of a line, as a multiple of the type's size

_MOST_LETTERS = 120  # of a name. A longer one keeps both its ends
_BREAKS_AFTER = " :,/-_"


@cache
def _font() -> FT2Font:
    font = FT2Font(findfont(FONT))
    font.set_size(100, 72)
    return font


def is_in_the_font(text: str) -> bool:
    return all(_font().get_char_index(ord(letter)) for letter in text)


@cache
def _ems(letter: str) -> float:
    if unicodedata.category(letter) == "Cf":  # such as a mark of direction
        return 0.0
    if not is_in_the_font(letter):  # a browser finds it in another font, and Matplotlib draws a box
        return 0.0 if unicodedata.combining(letter) else 1.2
    return float(_font().load_char(ord(letter)).linearHoriAdvance) / 65536 / 100


def width_of(text: str, size: float = SIZE) -> float:
    """Of its longest line, with a little to spare."""
    return 1.03 * size * max(sum(map(_ems, line)) for line in text.split("\n"))


def height_of(text: str, size: float = SIZE) -> float:
    return LINE * size * (text.count("\n") + 1)


def name(text: str, room: float) -> str:
    """A user's name for something, in lines that fit the room."""
    if len(text) > _MOST_LETTERS:
        text = f"{text[: _MOST_LETTERS // 2]}…{text[-_MOST_LETTERS // 2 :]}"
    return wrapped(text, room)


def in_its_direction(text: str) -> str:
    """A name that is written from right to left stays so in each of its lines, and within a sentence."""
    directions = (unicodedata.bidirectional(letter) for letter in text)
    if next((each for each in directions if each in ("L", "R", "AL")), "L") == "L":
        return text
    return "\n".join(f"\N{RIGHT-TO-LEFT EMBEDDING}{line}\N{POP DIRECTIONAL FORMATTING}" for line in text.split("\n"))


def wrapped(text: str, room: float, size: float = SIZE) -> str:
    """Break a text into lines that fit: at a space or a sign if there is one, and otherwise anywhere."""
    lines = []
    line = ""
    for letter in printable(text):
        if line and letter != " " and width_of(line + letter, size) > room:
            end = (line.rfind(" ") + 1) or (max(map(line.rfind, _BREAKS_AFTER)) + 1) or len(line)
            lines.append(line[:end].rstrip())
            line = line[end:]
        line += letter
    return "\n".join([*lines, line])
