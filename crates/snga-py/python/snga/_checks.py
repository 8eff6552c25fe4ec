"""Turns arguments into the plain types that the extension takes, or says what is wrong."""

import math
import operator
import reprlib
import sys
import traceback
from collections.abc import Iterable, Mapping
from datetime import timedelta
from itertools import islice
from typing import Any, SupportsFloat, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

Score: TypeAlias = SupportsFloat | Mapping[str, Any] | BaseException | None
"""A number, or named measurements. `None`, NaN and an exception are failures."""

Outcome: TypeAlias = float | list[tuple[str, float]] | str
"""A value, named measurements, or the reason for a failure."""

_MOST_RESULTS_AT_ONCE = 2**24
_MOST_EXPRESSIONS = 10**6


def wrong_type(what: str, expected: str, value: object) -> TypeError:
    """The error for an argument of the wrong type."""
    return TypeError(f"{what} must be {expected}, not {type(value).__name__} {reprlib.repr(value)}")


def whole(what: str, value: Any) -> int:
    """A count, an id or a seed."""
    if isinstance(value, bool) or not isinstance(value, (int, np.integer)):
        raise wrong_type(what, "an integer", value)
    integer = operator.index(value)
    if not 0 <= integer < 2**64:
        raise ValueError(f"{what} must be from 0 to 2**64 - 1, not {integer}")
    return integer


def optional_whole(what: str, value: object) -> int | None:
    """As `whole`, but it may be left out."""
    return None if value is None else whole(what, value)


def real(what: str, value: Any) -> float:
    """Any real number, numpy's and a tensor of no dimensions included, but no text."""
    if isinstance(value, (str, bytes, np.complexfloating)) or not hasattr(value, "__float__"):
        raise wrong_type(what, "a number", value)
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{what} is too large for a float") from None
    except TypeError:
        raise wrong_type(what, "a single number", value) from None


def seconds(what: str, value: object) -> float | None:
    """A duration that may be left out."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    return None if value is None else real(what, value)


def flag(what: str, value: object) -> bool:
    """True or false, and not merely truthy: the text "false" is."""
    if not isinstance(value, (bool, np.bool_)):
        raise wrong_type(what, "True or False", value)
    return bool(value)


def text(what: str, value: object) -> str:
    """A name."""
    if not isinstance(value, str):
        raise wrong_type(what, "a string", value)
    return value


def mapping(what: str, value: object) -> Mapping[Any, Any]:
    """A dict or the like."""
    if not isinstance(value, Mapping):
        raise wrong_type(what, "a dict", value)
    return value


def listed(what: str, values: object, limit: int) -> list[Any]:
    """The items in their order. A set has none, so one seed would not give one run."""
    if isinstance(values, (str, bytes, set, frozenset, Mapping)) or not isinstance(
        values, Iterable
    ):
        raise wrong_type(what, "a list", values)
    items = list(islice(values, limit + 1))
    if len(items) > limit:
        raise ValueError(f"{what} must hold at most {limit} items")
    return items


def expressions(what: str, values: object) -> list[str]:
    """A list of them, or just one."""
    given = [values] if isinstance(values, str) else listed(what, values, _MOST_EXPRESSIONS)
    for value in given:
        if not isinstance(value, str):
            raise wrong_type(f"each of {what}", 'an expression, such as "a + b <= 9"', value)
    return given


def number(what: str, value: Any) -> float:
    """As `real`, and also an array of one element, such as a model's prediction."""
    if isinstance(value, (np.ndarray, np.generic)) or hasattr(value, "__array__"):
        shape = tuple(getattr(value, "shape", ()))
        if math.prod(shape) != 1:
            raise TypeError(f"{what} must be a single number, not an array of shape {shape}")
        if np.ma.is_masked(value):
            return math.nan
        if shape or isinstance(value, np.ndarray):
            value = value.item() if hasattr(value, "item") else np.asarray(value).item()
    return real(what, value)


def _measurement(value: object) -> float:
    """What is no number does no harm, unless the study needs it."""
    try:
        return number("a measurement", value)
    except (TypeError, ValueError):
        return math.nan


def reason(error: BaseException) -> str:
    """Its traceback. A file name that is not valid Unicode must not cost the result."""
    text = "".join(traceback.format_exception(error)).rstrip()
    return text.encode(errors="backslashreplace").decode()


def outcome(score: object) -> Outcome:
    """A score as the extension takes it."""
    if type(score) is float:
        return score
    if score is None or score is getattr(sys.modules.get("pandas"), "NA", None):
        return f"the score was {score}"
    if isinstance(score, BaseException):
        return reason(score)
    if isinstance(score, (int, np.integer, np.floating)):
        return real("a score", score)
    if isinstance(score, Mapping):
        return [(text("a measurement's name", k), _measurement(v)) for k, v in score.items()]
    return number("a score", score)


def is_plain_array(value: object, kinds: str) -> TypeGuard[NDArray[Any]]:
    """Whether it is a 1-D array with no mask, of one of numpy's kinds."""
    return type(value) is np.ndarray and value.ndim == 1 and value.dtype.kind in kinds


def ids(ids: object) -> list[int]:
    """Many ids."""
    if is_plain_array(ids, "i") and (ids >= 0).all():
        return ids.tolist()  # type: ignore[no-any-return]
    return [whole("an id", id) for id in listed("ids", ids, _MOST_RESULTS_AT_ONCE)]


def outcomes(values: Any) -> list[Outcome]:
    """Many scores, or a dict or a frame with many of each measurement."""
    if is_plain_array(values, "biuf"):
        return values.astype(float).tolist()  # type: ignore[no-any-return]
    if isinstance(values, Mapping) or hasattr(values, "columns"):
        columns = {
            name: listed(f"the measurements {name!r}", column, _MOST_RESULTS_AT_ONCE)
            for name, column in values.items()
        }
        if len({len(column) for column in columns.values()}) > 1:
            raise TypeError("the measurements must all have one value for each point")
        rows = zip(*columns.values(), strict=True)
        values = [dict(zip(columns, row, strict=True)) for row in rows]
    return [outcome(v) for v in listed("the scores", values, _MOST_RESULTS_AT_ONCE)]
