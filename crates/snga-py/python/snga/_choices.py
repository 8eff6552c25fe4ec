"""A parameter's values as the user gives them, and as a study stores them."""

import math
from collections import Counter
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from . import _checks
from ._labels import label

Choice: TypeAlias = bool | int | float | str | None
"""A choice that a study stores as it is. `True`, `1` and `1.0` are three different choices."""

Limits: TypeAlias = tuple[Any, Any, bool, Any]
"""A range as the extension takes it: low, high, log and step."""

_PLAIN = frozenset({type(None), bool, int, float, str})


@dataclass(frozen=True)
class Int:
    """The integers from `low` to `high`, both included. It is checked when its space is made.

    Attributes:
        log: Search by ratios rather than by differences. `low` must be positive.
        step: Keep only `low`, `low + step` and so on.
    """

    low: int
    high: int
    _: KW_ONLY
    log: bool = False
    step: int = 1

    def _limits(self, name: str) -> Limits:
        low, high, step = (
            _integer(f"`{part}` of {name!r}", getattr(self, part))
            for part in ("low", "high", "step")
        )
        return low, high, _checks.flag(f"`log` of {name!r}", self.log), step


@dataclass(frozen=True)
class Float:
    """The reals from `low` to `high`, both included. It is checked when its space is made.

    Attributes:
        log: Search by ratios rather than by differences. `low` must be positive.
        step: Keep only `low`, `low + step` and so on. Three steps of 0.1 give 0.3.
    """

    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None

    def _limits(self, name: str) -> Limits:
        low = _checks.real(f"`low` of {name!r}", self.low)
        high = _checks.real(f"`high` of {name!r}", self.high)
        step = None if self.step is None else _checks.real(f"`step` of {name!r}", self.step)
        return low, high, _checks.flag(f"`log` of {name!r}", self.log), step


def range_of(limits: Limits) -> Int | Float:
    """The inverse of `_limits`."""
    low, high, log, step = limits
    return (Int if isinstance(low, int) else Float)(low, high, log=log, step=step)


def _integer(what: str, value: Any) -> int:
    if not isinstance(value, (int, np.integer)):
        number = _checks.real(what, value)
        if not math.isfinite(number) or number % 1:
            raise ValueError(f"{what} must be a whole number, not {value}; for reals, use Float")
    if not -(2**63) <= int(value) < 2**63:
        raise ValueError(f"{what} does not fit in 64 bits")
    return int(value)


def unwrapped(value: object) -> object:
    """Python's own bool, number or string for one of numpy's."""
    if isinstance(value, (np.bool_, np.integer, np.floating, np.str_)):
        return value if isinstance(value, np.timedelta64) else value.item()
    return value


def is_storable(value: object) -> TypeGuard[Choice]:
    """Whether it needs no label. A member of an `IntEnum` is stored as its integer."""
    return value is None or isinstance(value, (int, float, str))


def stored(name: str, value: object) -> Choice:
    """A value as the extension takes it."""
    if not is_storable(value := unwrapped(value)):
        return label(value)
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise ValueError(f"a choice of {name!r} does not fit in 64 bits; give it as a string")
    return value


def are_plain(choices: list[object]) -> bool:
    """Whether the extension gives them all back as they are."""
    return _PLAIN.issuperset(map(type, choices))


def are_equal(first: object, second: object) -> bool:
    """Whether two choices are, be they arrays or anything else."""
    try:
        if getattr(first, "shape", None) != getattr(second, "shape", None):
            return False
        return first is second or bool(np.all(first == second))
    except Exception:  # Anything may be a choice, and its `==` may do anything.
        return False


class Objects:
    """A list of choices that are not all plain, each with what is stored for it."""

    def __init__(self, given: list[object], stored: list[Choice]) -> None:
        self.given, self.stored = given, stored

    @classmethod
    def labelled(cls, name: str, given: list[object]) -> "Objects":
        """Objects that share a label with another choice are told apart by their order."""
        keys = [stored(name, choice) for choice in given]
        counts = Counter(keys)
        latest: dict[Choice, tuple[int, object]] = {}
        for index, (choice, key) in enumerate(zip(given, keys, strict=True)):
            if counts[key] > 1 and not is_storable(choice):
                number, previous = latest.get(key, (0, None))
                if type(previous) is type(choice) and are_equal(previous, choice):
                    raise ValueError(f"`{name}` has the choice {key} twice")
                latest[key] = number + 1, choice
                keys[index] = f"{key} #{number + 1}"
        return cls(given, keys)

    def index(self, value: object) -> int | None:
        """The place of this very object, or else of a copy."""
        if (index := self._by_identity.get(id(value))) is not None or is_storable(value):
            return index
        alike = self._by_label.get(label(value), [])
        if len(alike) != 1:
            same_kind = (i for i, choice in enumerate(self.given) if type(choice) is type(value))
            alike = [i for i in alike or same_kind if are_equal(self.given[i], value)]
        return alike[0] if len(alike) == 1 else None

    @cached_property
    def _by_identity(self) -> dict[int, int]:
        return {id(choice): index for index, choice in enumerate(self.given)}

    @cached_property
    def _by_label(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, choice in enumerate(self.given):
            if not is_storable(choice):
                found.setdefault(label(choice), []).append(index)
        return found
