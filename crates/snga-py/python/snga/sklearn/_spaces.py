"""Reads a search space in the forms that `RandomizedSearchCV` takes."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from .. import _checks, _choices
from .._choices import Float, Int
from .._native import MAX_CHOICES, MAX_VARIABLES
from .._space import Space, as_space

Params: TypeAlias = dict[str, Any]

_GRID = "grid"
"""Picks one of a list of dicts. The other parameters' names start with their dict's index."""


class _NotANumber:
    """Stands in for NaN, which cannot be a choice because it is not equal to itself."""

    def __repr__(self) -> str:
        return "nan"


_NAN = _NotANumber()


def read(given: object) -> tuple[Space, Callable[[Params], Params]]:
    """The space to search, and a function that turns its points into the estimator's parameters."""
    if isinstance(given, Mapping):
        return Space({name: _values(name, values) for name, values in given.items()}), _with_nan
    if not isinstance(given, (list, tuple)):
        return as_space(given), dict
    if not (grids := _checks.listed("space", given, MAX_VARIABLES)):
        raise ValueError("space is an empty list; give at least one dict")
    parameters: Params = {_GRID: range(len(grids))}
    conditions = {}
    for index, grid in enumerate(grids):
        for name, values in _checks.mapping("each item of space", grid).items():
            own = f"{index}:{_checks.text('a name', name)}"
            parameters[own], conditions[own] = _values(name, values), {_GRID: index}
    return Space(parameters, conditions=conditions), _of_grid


def _with_nan(params: Params) -> Params:
    return {name: math.nan if value is _NAN else value for name, value in params.items()}


def _of_grid(params: Params) -> Params:
    return _with_nan({n.partition(":")[2]: value for n, value in params.items() if n != _GRID})


def _values(name: str, values: Any) -> Int | Float | list[object]:
    if isinstance(values, (Int, Float)):
        return values
    if hasattr(values, "rvs"):
        return _range(name, values)
    distinct: list[object] = []
    alike: dict[tuple[type, object], list[object]] = {}
    for given in _checks.listed(f"the choices of {name!r}", values, MAX_CHOICES):
        value = _choices.unwrapped(given)
        value = _NAN if isinstance(value, float) and math.isnan(value) else value
        others = alike.setdefault((type(value), _choices.stored(name, value)), [])
        if not any(_choices.are_equal(value, other) for other in others):
            others.append(value)
            distinct.append(value)
    return distinct


def _range(name: str, distribution: Any) -> Int | Float:
    """The range that one of scipy's flat distributions covers."""
    kind = getattr(getattr(distribution, "dist", None), "name", None)
    if kind not in ("randint", "uniform", "loguniform", "reciprocal"):
        raise TypeError(
            f"{name!r} is a distribution other than scipy's uniform, loguniform and randint; give "
            "one of those, a list, snga.Int(low, high) or snga.Float(low, high)"
        )
    low, high = distribution.support()
    return Int(low, high) if kind == "randint" else Float(low, high, log=kind != "uniform")
