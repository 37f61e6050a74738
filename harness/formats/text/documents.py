"""JSON and TOML text to plain values, within limits, and from a key back to its line."""

import json
import re
import tomllib
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from harness.formats.text.source import Source
from harness.model import InputError
from harness.model.errors import Key, unknown
from harness.model.instance import MAX_NODES

MAX_DEPTH = 32
MAX_CONTAINERS = 20 * MAX_NODES

_STRING = re.compile(r'"[^"\\\n]*+(?:\\.[^"\\\n]*+)*+"?')
# TOML's four kinds of string, and its comments.
_TOML_TEXT = re.compile(rf"(?s:\"\"\".*?(?:\"\"\"|$)|'''.*?(?:'''|$))|{_STRING.pattern}|'[^'\n]*+'?|#.*")
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MAX_DEPTH}}}")  # a.b.c and so on, which TOML nests too
_GAP = re.compile(r"[\s,:]*")


class Document(BaseModel):
    """A part of a file. An unknown key is an error, so that a typo is never silently dropped."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


D = TypeVar("D", bound=Document)


def parse_json(source: Source) -> Any:
    _check_nesting(source)
    try:
        return json.loads(source.text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"not valid JSON: {error.msg}{_hint(source.text, error.pos)}") from None
    except ValueError as error:
        raise source.error(None, str(error)) from None


def parse_toml(source: Source) -> dict[str, Any]:
    _check_nesting(source)
    if _DEEP_KEY.search(_TOML_TEXT.sub("s", source.text)):
        raise _too_deep(source)
    try:
        return tomllib.loads(source.text)
    except ValueError as error:
        raise source.error(None, f"not valid TOML: {error}") from None


def validate(model: type[D], value: object, known_keys: Iterable[str] = ()) -> D:
    """Check plain values against a model. The first fault becomes an error that carries its key."""
    try:
        return model.model_validate(value)
    except ValidationError as errors:
        error = min(errors.errors(), key=lambda each: each["type"] != "extra_forbidden")
    key = error["loc"] or ("the file",)
    if error["type"] == "extra_forbidden":
        raise unknown("key", str(key[-1]), [*model.model_fields] if len(key) == 1 else known_keys, key)
    where = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")
    if error["type"] == "missing":
        raise InputError(f"{where} is missing", key)
    wanted = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    wanted = "it should be an object" if error["type"] == "model_type" else wanted
    raise InputError(f"{where} is {str(error['input'])[:40]!r}: {wanted}", key)


def check_format(value: object, newest: int) -> None:
    """Refuse a document from a later release before any of its new keys can confuse."""
    version = value.get("format", 1) if isinstance(value, dict) else 1
    if str(version) not in {f"{n}{suffix}" for n in range(1, newest + 1) for suffix in ("", ".0")}:
        message = f"format is {version!r}; this release reads format {newest}, so it may need an upgrade"
        raise InputError(message, ("format",))


def json_line(text: str, key: Key) -> int:
    """The line of the value at `key` in valid JSON, or of its nearest parent that exists."""
    decoder = json.JSONDecoder()

    def skip(position: int) -> int:
        gap = _GAP.match(text, position)
        return gap.end() if gap else position

    def child(parent: int, wanted: str | int) -> int | None:
        position = skip(parent + 1)
        index = 0
        while text[parent] in "[{" and text[position] not in "]}":
            name: object = index
            if text[parent] == "{":
                name, position = decoder.raw_decode(text, position)
                position = skip(position)
            if name == wanted:
                return position
            position = skip(decoder.raw_decode(text, position)[1])
            index = index + 1
        return None

    position = skip(0)
    for part in key:
        found = child(position, part)
        if found is None:
            break
        position = found
    return text.count("\n", 0, position) + 1


def toml_line(text: str, key: Key) -> int | None:
    """The line where a key's last name is set, if only one line sets it."""
    name = next(part for part in reversed(key) if isinstance(part, str))
    found = list(re.finditer(rf"(?<![\w-]){re.escape(name)}[\"']?\s*=", text))
    if len(found) == 1:
        return text.count("\n", 0, found[0].start()) + 1
    return None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for name, value in pairs:
        if name in result:
            raise ValueError(f"the key {name!r} appears twice in one object")
        result[name] = value
    return result


def _hint(text: str, position: int) -> str:
    if text[position : position + 1] in ("/", "#"):
        return " (JSON has no comments)"
    if text[:position].rstrip().endswith(",") and text[position : position + 1] in ("]", "}"):
        return " (remove the comma before the closing bracket)"
    return ""


def _check_nesting(source: Source) -> None:
    bare = _STRING.sub("", source.text).encode("utf-8", errors="ignore")
    if bare.count(b"[") + bare.count(b"{") > MAX_CONTAINERS:
        raise source.error(None, f"it holds more lists and objects than {MAX_NODES:,} nodes, the most, need")
    brackets = np.frombuffer(bare.translate(None, bytes(set(range(256)) - set(b"[]{}"))), dtype=np.uint8)
    steps = np.where(np.isin(brackets[: 2 * MAX_CONTAINERS], list(b"[{")), 1, -1)
    if steps.cumsum().max(initial=0) > MAX_DEPTH:
        raise _too_deep(source)


def _too_deep(source: Source) -> InputError:
    return source.error(None, f"it is nested more than {MAX_DEPTH} levels deep, which is the most")
