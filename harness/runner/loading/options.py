"""A solver's options: which it has, and how a typed text becomes a value of the right type."""

import ast
import contextlib
import inspect
import re
import types
import typing
from collections.abc import Callable, Collection, Iterable
from typing import Any

from harness.model import InputError
from harness.model.errors import unknown

_WORDS = {"true": True, "false": False, "none": None}
_WANTED = {bool: "true or false", float: "a number", int: "a whole number"}


def options_of(factory: Callable[..., object]) -> dict[str, inspect.Parameter]:
    """The parameters that have defaults. If their annotations cannot be evaluated, the defaults give the types."""
    try:
        parameters = dict(inspect.signature(factory, eval_str=True).parameters)
    except (NameError, AttributeError):
        plain = inspect.signature(factory).parameters
        parameters = {name: each.replace(annotation=each.empty) for name, each in plain.items()}
    return {name: each for name, each in parameters.items() if each.default is not each.empty}


def typed_options(factory: Callable[..., object], options: Iterable[tuple[str, str]]) -> dict[str, object]:
    """Give each text the type of its option's annotation, or else that of its default."""
    known = options_of(factory)
    typed = {}
    for key, text in options:
        if key not in known:
            raise unknown("option", key, known)
        typed[key] = _convert(key, text, _type_of(known[key]))
    return typed


def _type_of(parameter: inspect.Parameter) -> Any:
    if parameter.annotation is not parameter.empty:
        return parameter.annotation
    if parameter.default is None:
        return Any
    return type(parameter.default)


def _convert(key: str, text: str, hint: Any) -> object:
    from pydantic import PydanticUserError, TypeAdapter, ValidationError  # here, as most solvers get no option

    is_a_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    kinds = typing.get_args(hint) if is_a_union else (hint,)
    if hint in (Any, object):
        return _literal(text)
    if type(None) in kinds and text.lower() == "none":
        return None
    readings = [text, _literal(text)]
    if str in kinds and set(kinds) - {str, type(None)}:  # text is its last resort
        readings.reverse()
    if any(map(_is_a_collection, kinds)):
        readings += [[_literal(each) for each in _items(text)], _items(text)]
    try:
        adapter = TypeAdapter(hint)
    except PydanticUserError:
        raise InputError(f"option {key} is of the type {hint}, which cannot be typed as text") from None
    for reading in readings:
        with contextlib.suppress(ValidationError):
            if not (isinstance(reading, bool) and bool not in kinds):
                return adapter.validate_python(reading)
    if typing.get_origin(hint) is typing.Literal:
        raise unknown(key, text, map(str, typing.get_args(hint)))
    wanted = next((_WANTED[kind] for kind in kinds if kind in _WANTED), f"of the type {hint}")
    raise InputError(f"option {key} is {text!r}; it must be {wanted}")


def _literal(text: str) -> object:
    """What Python would read it as, or else the text itself."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, RecursionError):
        return text


def _is_a_collection(kind: Any) -> bool:
    kind = typing.get_origin(kind) or kind
    return isinstance(kind, type) and issubclass(kind, Collection) and not issubclass(kind, str | bytes)


def _items(text: str) -> list[str]:
    """Of `3`, `3+4` or `(a,b)`. Outside brackets, a comma would begin the next solver."""
    return [each.strip() for each in re.split(r"(?<!\de)[+,]", text.strip("()[]")) if each.strip()]
