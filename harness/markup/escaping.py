"""Names come from users' files. Wherever they are written, they stay text."""

import re
import unicodedata

_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[`!?])(?=`)|(?<=')(?=')|(?<=,)(?=,)")  # where TeX would join two signs
_IN_T1 = {  # the signs that LaTeX's default encoding of fonts lacks
    '"': r"\textquotedbl",
    "«": r"\guillemotleft",
    "»": r"\guillemotright",
    "Ð": r"\DH",
    "ð": r"\dh",
    "Þ": r"\TH",
    "þ": r"\th",
    "Đ": r"\DJ",
    "đ": r"\dj",
    "Ŋ": r"\NG",
    "ŋ": r"\ng",
    **{char: rf"\k{{{plain}}}" for char, plain in zip("ĄąĘęĮįŲų", "AaEeIiUu", strict=True)},
}
_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # which a line break before them would take for its own
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{char: rf"{{\fontencoding{{T1}}\selectfont{command}}}" for char, command in _IN_T1.items()},
}
_BEYOND_PDFLATEX = "ĦħĸĿŀŉŦŧſ"  # the Latin letters that it has no command for


def printable(text: str) -> str:
    """Without line breaks, or the control codes that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def as_read_back(name: str) -> str:
    """A name without what a CSV file, or a spreadsheet that saves it, may change. Equal names stay equal."""
    spaced = re.sub("[\u00a0\u202f]", " ", printable(name)).replace("\u200b", "")
    return re.sub(r"^[\s']+|\s+$", "", unicodedata.normalize("NFC", spaced))


def as_cell(text: str) -> str:
    """Text for a CSV file: on one line, and never taken for a formula."""
    return for_csv(printable(text))


def for_csv(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_csv(text: str) -> str:
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    return text


def for_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(char, char) for char in printable(text))
    return _LIGATURE.sub("{}", escaped)


def is_beyond_pdflatex(text: str) -> bool:
    """Whether it has letters, such as Chinese or Cyrillic ones, that only XeLaTeX and LuaLaTeX can set."""
    return any(char in _BEYOND_PDFLATEX for char in text) or any(
        ord(char) > 0x17F and char not in "–—†\u2018\u2019\u201c\u201d…€" for char in text
    )


def for_markdown(text: str) -> str:
    plain = re.sub(r"([\\`*_\[\]|~$])", r"\\\1", printable(text))
    return plain.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
