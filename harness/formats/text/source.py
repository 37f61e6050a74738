"""The one place where input files are opened and decoded, and where errors get their file and line."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import chardet

from harness.formats.reading import NotAnInstance
from harness.model import InputError
from harness.model.errors import Key

MAX_BYTES = 100_000_000

_CERTAIN = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-32")
_WINDOWS = "cp874 cp932 cp949 cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp1257 gb18030 big5hkscs"
_OTHERS = "utf-16-le utf-16-be euc_jis_2004 koi8-r cp850 cp866 mac-roman"
_ENCODINGS = (*_CERTAIN, *_WINDOWS.split(), *_OTHERS.split())  # those that people save tables in

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class Source:
    """A file's text, with every line ending as a line feed."""

    path: Path
    text: str
    notes: tuple[str, ...] = ()

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {'; '.join([message, *self.notes])}")

    def foreign(self, message: str) -> NotAnInstance:
        return NotAnInstance(str(self.error(None, message)))

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, stripped, with their numbers. Lazy, so a refusal can be early."""
        for number, match in enumerate(re.finditer(r"(?m)^.*$", self.text), 1):
            line = match[0].strip()
            if line:
                yield number, line

    def number(self, line: int, text: str, what: str) -> float:
        """A finite number. `text` is one field, so a comma in it can only be a decimal comma."""
        plain = folded(text).strip().replace("\N{MINUS SIGN}", "-").replace(",", ".")
        if not _NUMBER.fullmatch(plain) or abs(value := float(plain)) == float("inf"):
            raise self.error(line, f"{what} is {text[:40]!r}; it must be a number")
        return value

    def whole(self, line: int, text: str, what: str) -> int:
        value = self.number(line, text, what)
        if not value.is_integer():
            raise self.error(line, f"{what} is {text!r}; it must be a whole number")
        return int(value)

    def numbers(self, line: int, cells: Sequence[str], names: Sequence[str]) -> list[float]:
        """One number for each name."""
        if len(cells) != len(names):
            raise self.error(line, f"found {len(cells)} values; expected {len(names)}: {', '.join(names)}")
        return [self.number(line, cell, name) for cell, name in zip(cells, names, strict=True)]

    @contextmanager
    def locating(self, line_of: Callable[[Key], int | None] = lambda _: None) -> Iterator[None]:
        """Give the model's errors, which know only a key, this file and a line."""
        try:
            yield
        except InputError as error:
            if not error.key:
                raise
            raise self.error(line_of(error.key), str(error)) from None


def folded(text: str) -> str:
    """Turn wide digits and the like into plain ones. A raised or circled digit stays, or 102¹ would become 1021."""
    if text.isascii() or any(unicodedata.category(char) == "No" for char in text):
        return text
    return unicodedata.normalize("NFKC", text)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text.replace(",", ".")) is not None


def node_lines(lines: Sequence[int]) -> Callable[[Key], int | None]:
    """For `Source.locating`, where node i was read from `lines[i]`."""
    return lambda key: lines[int(key[1])] if key[0] == "nodes" and len(key) > 1 else None


def read_bytes(path: Path, count: int | None = None) -> bytes:
    """The first `count` bytes, or a whole file that is within the size limit."""
    try:
        size = path.stat().st_size
        if count is None and size > MAX_BYTES:
            raise InputError(f"{path}: the file has {size / 1e6:,.0f} MB; the most is {MAX_BYTES / 1e6:.0f}")
        with path.open("rb") as file:
            return file.read(count or (size if path.is_file() else MAX_BYTES))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None


def encoding_of(data: bytes) -> str:
    """chardet's answer. It has none for bytes with many control codes."""
    found = chardet.detect(data, max_bytes=MAX_BYTES, include_encodings=_ENCODINGS, compat_names=False)
    return found["encoding"] or "utf-8"


def read_source(path: Path, encoding: str | None = None) -> Source:
    """Read a text file in whatever encoding and line ending it was saved."""
    data = read_bytes(path)
    used = encoding or encoding_of(data)
    try:
        text = data.decode(used)
    except UnicodeError as error:
        if encoding is None:
            raise NotAnInstance(f"{path}: this is not a text file; save it as CSV, .xlsx or JSON") from None
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{path}, line {line}: this is not {encoding}; give another --encoding") from None
    if "\0" in text:
        raise NotAnInstance(f"{path}: this is not a text file; save it as CSV, .xlsx or JSON")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u00a0\u202f]", " ", text).replace("\u200b", ""))
    if encoding or used in _CERTAIN:
        return Source(path, text)
    advice = "if names look wrong, give --encoding or save it as UTF-8"
    return Source(path, text, (f"{path.name} does not state its encoding, and was read as {used}; {advice}",))
