"""How a rule is declared, and how a typed value for it is read."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal, NamedTuple, TypeVar, get_args, get_origin

from harness.model.errors import InputError, unknown

MAX_VALUE = 1e15
ABOVE_0 = 1 / MAX_VALUE

T = TypeVar("T")
Test = Callable[[Any], object]  # of an `Instance`, which cannot be named here, as it is made of rules

_YES = ("true", "yes", "y", "t", "on", "1")
_NO = ("false", "no", "n", "f", "off", "0")
_UNLIMITED = ("none", "unlimited", "inf", "infinity")


class Condition(NamedTuple):
    """Something that must hold for a rule to have any effect."""

    holds: Test
    otherwise: str  # the cause, as in "the rule has no effect, as …"


class Feature(NamedTuple):
    """Something that an instance may ask of a solver. A solver that does not list it declines such an instance."""

    name: str
    is_asked_for: Test


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """All that the harness knows of a rule beside its name, its type and its default.

    Parameters
    ----------
    least, most
        The range of a number.
    needs
        Without any one of these, the rule can change no result.
    feature
        With True, any value but the default is a feature of the rule's own name. So a new rule reaches no solver that
        does not know it. False is for a rule that every solver knows, or that is a part of another feature.
    is_a_limit
        Whether a plan that breaks it still has times and an objective.
    only_allows
        Whether every plan that is feasible under its default stays so, with the same objective. A solver that does
        not know such a rule is given the default. The numbers of vehicles make the problem, and so are not among these.
    sets_travel_times
        Whether it does nothing but make the matrices of times.
    may_be_per_hour
        Whether it is a speed or a price, and may be typed as `25/h`.
    none_means
        The word for None, where its type allows that.
    reads
        Checks a typed value, and gives the one to store, for a rule that has a notation of its own.
    """

    least: float = 0
    most: float = MAX_VALUE
    needs: Sequence[Condition] = ()
    feature: Feature | bool = True
    is_a_limit: bool = False
    only_allows: bool = False
    sets_travel_times: bool = False
    may_be_per_hour: bool = False
    none_means: str = "unlimited"
    reads: Callable[[object], object] | None = None


def rule(default: T, **declared: Any) -> T:
    """Declare a field of `Rules`. `Declaration` explains the further arguments."""
    return field(default=default, metadata={"declaration": Declaration(**declared)})


class Rule:
    """One field of `Rules`. Its type says whether it is a choice, a name, a switch, a count or an amount."""

    def __init__(self, name: str, kind: Any, default: object, declared: Declaration) -> None:
        self.name = name
        self.default = default
        self.declared = declared
        self._choices = get_args(kind) if get_origin(kind) is Literal else ()
        self._types = get_args(kind) or (kind,)

    @property
    def feature(self) -> Feature | None:
        if self.declared.feature is True:
            return Feature(self.name, lambda instance: getattr(instance.rules, self.name) != self.default)
        return self.declared.feature or None

    def parse(self, value: object) -> object:
        """Check a value, which may be text as it is typed after `--rule key=`."""
        if self.declared.reads:
            return self.declared.reads(value)
        text = str(value).strip().lower()
        if self._choices:
            if text not in self._choices:
                raise unknown(self.name, str(value), self._choices, ("rules", self.name))
            return text
        if str in self._types:
            if not (isinstance(value, str) and text.replace("_", "").isalnum()):
                raise self._refusal(value, "a name, such as makespan")
            return text
        if bool in self._types and float in self._types:
            if text in ("true", "false"):
                return float(text == "true")
        elif bool in self._types:
            if truth(text) is None:
                raise self._refusal(value, "true or false")
            return truth(text)
        if self._may_be_none and text in _UNLIMITED:
            return None
        number = _number(value)
        if self.declared.may_be_per_hour and text.endswith("/h"):
            number = _number(text.removesuffix("/h")) / 60
        if int in self._types:
            return self._count(value, number)
        return self._amount(value, number)

    @property
    def _may_be_none(self) -> bool:
        return type(None) in self._types

    def _count(self, typed: object, number: float) -> int:
        least, most = self.declared.least, self.declared.most
        if not (least <= number <= most and number.is_integer()):
            raise self._refusal(typed, f"a whole number from {least:.0f} to {most:.0f}")
        return int(number)

    def _amount(self, typed: object, number: float) -> float:
        least, most = self.declared.least, self.declared.most
        if least <= number <= most:
            return number + 0.0
        if most < number < math.inf:
            raise self._refusal(typed, "at most 10¹⁵" if most == MAX_VALUE else f"at most {most:g}")
        if least == ABOVE_0:
            raise self._refusal(typed, "a number above 0")
        raise self._refusal(typed, f"a number, {least:g} or more")

    def _refusal(self, typed: object, wanted: str) -> InputError:
        if self._may_be_none:
            wanted += f", or {self.declared.none_means}"
        return InputError(f"rule {self.name} is {typed!r}; it must be {wanted}", ("rules", self.name))


def truth(value: object) -> bool | None:
    """A yes or no in any usual spelling, or None if it is neither."""
    text = str(value).strip().lower()
    if text in _YES or text in _NO:
        return text in _YES
    return None


def share(typed: object) -> float:
    """A share, such as 15% or 0.15. It is NaN if it is no number."""
    if isinstance(typed, str) and typed.strip().endswith("%"):
        return _number(typed.strip().removesuffix("%") + "e-2")
    return _number(typed)


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | str):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan
