"""What there is to choose."""

import numbers
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _native
from ._native import MAX_CHOICES, MAX_VARIABLES

Choice: TypeAlias = bool | int | float | str | None
"""A value that a parameter can take. `True`, `1` and `1.0` are three different choices."""

Indices: TypeAlias = NDArray[np.int64]
Point: TypeAlias = Mapping[str, Choice] | ArrayLike
Count: TypeAlias = int | tuple[int, int]


def _choice(name: str, value: object) -> Choice:
    plain = value.item() if isinstance(value, np.generic) else value
    if not (plain is None or isinstance(plain, (bool, int, float, str))):
        raise _checks.wrong_type(f"a choice of {name!r}", "None, a bool, a number or a str", value)
    if isinstance(plain, int) and not -(2**63) <= plain < 2**63:
        raise ValueError(f"a choice of {name!r} does not fit in 64 bits; give it as a string")
    return plain


def _choices(name: str, values: object) -> list[Choice]:
    return [
        _choice(name, v) for v in _checks.listed(f"the choices of {name!r}", values, MAX_CHOICES)
    ]


def _clauses(what: str, clauses: object) -> list[tuple[str, list[Choice]]]:
    """Reads `{name: choice}` and `{name: [choice, ...]}` alike."""
    read = []
    for name, given in _checks.mapping(what, clauses).items():
        several = isinstance(given, Iterable) and not isinstance(given, str)
        choices = _choices(_checks.text("a name", name), given if several else [given])
        if not choices:
            raise ValueError(f"{what} lists no choice of {name!r}")
        read.append((name, choices))
    if not read:
        raise ValueError(f"{what} names no parameter")
    return read


def _bounds(what: str, count: object) -> tuple[int, int]:
    if isinstance(count, numbers.Integral):
        count = (count, count)
    if not isinstance(count, (tuple, list)) or len(count) != 2:
        raise _checks.wrong_type(what, "an integer or a pair (fewest, most)", count)
    return _checks.whole(what, count[0]), _checks.whole(what, count[1])


def _group(group: object) -> tuple[list[str], tuple[int, int]]:
    if not isinstance(group, (tuple, list)) or len(group) != 2:
        raise _checks.wrong_type("each of counts", "a pair (names, count)", group)
    names = _checks.listed("the names of a count", group[0], MAX_VARIABLES)
    return [_checks.text("a name", name) for name in names], _bounds("a count", group[1])


class Space:
    """Named parameters, each with a list of choices. See also `bits` and `categorical`.

    Args:
        parameters: Each parameter's choices, as in `{"level": ["O1", "O2"]}`.
        conditions: When a parameter counts. `{"momentum": {"solver": ["sgd"]}}` leaves
            `momentum` out of a candidate unless its solver is `"sgd"`.
        forbidden: Combinations never to try, as in `[{"solver": "sgd", "size": [1, 2]}]`.
        counts: How many of some two-choice parameters are on: `[(["a", "b", "c"], 2)]` for
            exactly two, or `(1, 2)` for one or two.
    """

    def __init__(
        self,
        parameters: Mapping[str, Iterable[Choice]],
        *,
        conditions: Mapping[str, Mapping[str, Choice | Iterable[Choice]]] | None = None,
        forbidden: Iterable[Mapping[str, Choice | Iterable[Choice]]] = (),
        counts: Iterable[tuple[Iterable[str], Count]] = (),
    ) -> None:
        conditions = _checks.mapping("conditions", {} if conditions is None else conditions)
        self._native = _native.Space.named(
            [
                (_checks.text("a name", name), _choices(name, choices))
                for name, choices in _checks.mapping("parameters", parameters).items()
            ],
            [
                (_checks.text("a name", name), _clauses(f"the condition of {name!r}", parents))
                for name, parents in conditions.items()
            ],
            [
                _clauses("a forbidden combination", combination)
                for combination in _checks.listed("forbidden", forbidden, MAX_VARIABLES)
            ],
            [_group(group) for group in _checks.listed("counts", counts, MAX_VARIABLES)],
        )

    @classmethod
    def bits(cls, n: int, *, ones: Count | None = None) -> Self:
        """`n` bits, of which exactly `ones` are set, or from `ones[0]` to `ones[1]`."""
        bounds = None if ones is None else _bounds("ones", ones)
        return cls._wrap(_native.Space.bits(_checks.whole("the number of bits", n), bounds))

    @classmethod
    def categorical(cls, choice_counts: Iterable[int]) -> Self:
        """Unnamed variables with these numbers of choices."""
        counts = _checks.listed("choice_counts", choice_counts, MAX_VARIABLES)
        counts = [_checks.whole("a number of choices", count) for count in counts]
        return cls._wrap(_native.Space.categorical(counts))

    @classmethod
    def _wrap(cls, native: _native.Space) -> Self:
        space = cls.__new__(cls)
        space._native = native
        return space

    @property
    def dimension(self) -> int:
        """The number of parameters, and so of columns in an `x`."""
        return self._native.dimension

    @property
    def parameters(self) -> dict[str, list[Choice]]:
        """Each parameter's choices. Unnamed ones are `x0`, `x1`, ..., with indices as choices."""
        return {name: list(choices) for name, choices in self._parameters}

    @cached_property
    def _parameters(self) -> list[tuple[str, list[Choice] | range]]:
        counts = enumerate(self._native.choice_counts)
        return [*self._native.parameters] or [(f"x{i}", range(count)) for i, count in counts]

    def _params(self, x: Indices) -> dict[str, Any]:
        chosen = zip(self._parameters, x.tolist(), strict=True)
        return {name: choices[index] for (name, choices), index in chosen if index >= 0}

    def _point(self, point: Point) -> _native.Point:
        if isinstance(point, Mapping):
            if self._native.is_named:
                params = [(_checks.text("a name", k), _choice(k, v)) for k, v in point.items()]
                return self._native.point_from_params(params)
            names = [name for name, _ in self._parameters]
            if odd := point.keys() ^ set(names):
                raise ValueError(f"the point needs {names[0]} to {names[-1]}; see {odd.pop()!r}")
            point = np.array([point[name] for name in names])
        x = np.asarray(point)
        if x.ndim != 1 or (x.dtype.kind not in "biu" and x.size):
            raise _checks.wrong_type("a point", "a dict or a row of choice indices", point)
        if x.size and x.max() > MAX_CHOICES:
            raise ValueError(f"{x.max()} is not the index of a choice")
        return self._native.point(x.astype(np.int64).tolist())

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Space) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self._native.choice_counts))

    def __getstate__(self) -> bytes:
        return self._native.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._native = _native.Space.from_bytes(state)

    def __repr__(self) -> str:
        if not self._native.is_named and set(self._native.choice_counts) == {2}:
            return f"<snga.Space of {self.dimension} bits>"
        shown = [f"{name} ({len(choices)})" for name, choices in self._parameters[:6]]
        rest = f" and {self.dimension - 6} more" if self.dimension > 6 else ""
        return f"<snga.Space of {', '.join(shown)}{rest}>"
