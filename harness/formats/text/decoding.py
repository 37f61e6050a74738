"""From bytes to text. Code pages agree on digits and punctuation, so a wrong guess can garble only words."""

import codecs
import re
from itertools import islice
from pathlib import Path

from harness.formats import column_titles
from harness.model import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = "cp1252"
_USUAL_PAGES = (_WESTERN, "gb18030", "cp932", "cp949", "cp1251", "big5hkscs", "euc_jis_2004", "koi8-r", "cp866")
_OTHER_PAGES = ("cp1250", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "mac-roman", "cp850")
_PAGES = _USUAL_PAGES + _OTHER_PAGES
_COMMON_PAIR = re.compile(rb"[\xb0-\xd7][\xa1-\xfe]")
_WORD = re.compile(rb"[@-~]*[\x80-\xff][@-\xff]*")
_ESCAPED = re.compile("[\udc80-\udcff]+")
_SOUND = "[^\0-\x7f\udc80-\udcff]"
_ADVICE = "if names look wrong, give --encoding or save it as UTF-8"


def encoding_of(data: bytes) -> str:
    """The Unicode encoding that a file's first bytes show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head.count(0) > len(head) / 4:
        if head[1::2].count(0) > head[::2].count(0):
            return "utf-16-le"
        return "utf-16-be"
    return "utf-8"


def decoded(path: Path, data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and what was assumed for it. A byte-order mark overrules `encoding`."""
    shown = encoding_of(data)
    if encoding and not data.startswith(tuple(mark for mark, _ in _MARKS)):
        try:
            return data.decode(encoding), ""
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{path}, line {line}: this is not {encoding}; give another --encoding") from None
    try:
        note = f"has a byte-order mark, so --encoding {encoding} is not used" if encoding else ""
        return data.decode(shown), note
    except UnicodeDecodeError:
        mixed = data.decode(errors="surrogateescape")
    stray = sum(map(len, _ESCAPED.findall(mixed)))
    sound = len(re.findall(_SOUND, mixed))
    is_mostly_utf_8 = sound >= 10 * stray or (
        sound >= stray and not re.search(f"[\udc80-\udcff]{_SOUND}|{_SOUND}[\udc80-\udcff]", mixed)
    )
    if is_mostly_utf_8 or b"\0" in data:
        return _ESCAPED.sub(_as_western, mixed), f"has bytes that are not UTF-8, read as Windows-1252; {_ADVICE}"
    page = _code_page(data)
    name = re.sub("^cp(?=125)", "Windows-", page)
    return data.decode(page, errors="replace"), f"is not Unicode and was read as {name}; {_ADVICE}"


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode(_WESTERN, errors="replace")


def _code_page(data: bytes) -> str:
    """The page in which the header has titles that we know; or else the likeliest.

    A few accented words tell Latin pages apart no better than chance, so Windows-1252 stands unless it misspells.
    """
    import chardet

    lines = b"\n".join(islice(re.findall(rb"[^\r\n]*[\x80-\xff][^\r\n]*", data[:1_000_000]), 2000))
    readable = [page for page in _PAGES if "\ufffd" not in data[:1_000_000].decode(page, errors="replace")[:-1]]
    for page in readable:
        titles = re.split(r"[,;|\t]", lines.partition(b"\n")[0].decode(page, errors="replace"))
        if sum(column_titles.is_known(title) and not column_titles.bare(title).isascii() for title in titles) > 1:
            return page
    words = re.findall(r"[^\s\d,;|]*[^\0-\x7f][^\s\d,;|]*", lines.decode(_WESTERN, errors="replace"))
    if _WESTERN in readable and sum(_is_western(word) for word in words) > 0.9 * len(words):
        return _WESTERN
    guesses = chardet.detect_all(
        b" ".join(_WORD.findall(lines)) or data, True, include_encodings=readable or [_WESTERN], compat_names=False
    )
    likelihood = {each["encoding"] or _WESTERN: each["confidence"] for each in guesses}
    best = next(iter(likelihood))
    pairs = re.findall(rb"[\x80-\xff].?", lines)
    is_cyrillic = best in ("cp1251", "koi8-r") and not re.search("[а-я][А-Я]|[^\0-\x7fА-я]", lines.decode(best))  # noqa: RUF001
    if is_cyrillic or sum(bool(_COMMON_PAIR.fullmatch(pair)) for pair in pairs) <= 0.9 * len(pairs):
        return best
    # The commonest Chinese characters have the bytes of Hangul, and more. Only Korean has spaces between its words.
    lead = likelihood.get("cp949", 0) - likelihood.get("gb18030", 0)
    seems_korean = len(pairs) > 7 or re.search(rb"[\x80-\xff] [\x80-\xff]", lines) or lead > 0.01 * (len(pairs) - 1)
    if seems_korean and max(pairs)[0] <= 0xC8:
        return "cp949"
    return "gb18030"


def _is_western(word: str) -> bool:
    """Mostly plain letters, with no symbol inside and no capital after a small letter; or one sign, such as €."""
    accented = [letter for letter in word if not letter.isascii()]
    is_misspelt = re.search(r"\w[^\0-\x7fÀ-ÖØ-öø-ÿŒœŠšŽž\u2019\u2013]\w|[a-z][À-Þ]|[ðþýÐÞÝ¹³£¥¿¯]", word)
    return len(word) == 1 or (2 * len(accented) <= len(word) and not is_misspelt)
