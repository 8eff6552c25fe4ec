"""Reads results from elsewhere into plain cells. What they mean is the extension's to decide."""

import math
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, Protocol, TypeAlias

from . import _checks, _choices, _native
from ._choices import Choice
from ._history import History
from ._labels import label
from ._records import Evaluation
from ._space import Space


class Frame(Protocol):
    """A pandas frame, or one like it."""

    @property
    def columns(self) -> Any:
        """Their names."""


Rows: TypeAlias = History | Frame | Iterable[Mapping[str, Any] | Evaluation]


def read(rows: Any, space: Space) -> _native.Rows:
    """Rows are numbered from 0, as Python would index them."""
    if isinstance(rows, History) and not rows._space._objects:
        return _native.Rows.of(rows._native)
    columns = []
    if hasattr(rows, "columns"):
        columns = [str(name) for name in rows.columns]
        if len(set(columns)) < len(columns):
            twice = next(name for name in columns if columns.count(name) > 1)
            raise ValueError(f"the frame has two columns named {twice!r}")
        cells = zip(*(rows[name].to_list() for name in rows.columns), strict=True)
        rows = (dict(zip(columns, row, strict=True)) for row in cells)
    elif isinstance(rows, (str, bytes, Mapping)) or not isinstance(rows, Iterable):
        raise _checks.wrong_type("rows", "a History, a frame or a list of dicts", rows)
    table = _native.Rows(columns)
    for number, row in enumerate(rows):
        others = dict(
            _fields(row) if isinstance(row, Evaluation) else _checks.mapping("a row", row)
        )
        if isinstance(score := others.get("value"), BaseException):
            others |= {"value": None, "failure": _checks.reason(score)}
        elif isinstance(score, Mapping):
            others["metrics"] = others.pop("value")
        nested: list[Mapping[Any, Any]] = [
            others.pop(key) if _is_group(key, others.get(key), space) else {}
            for key in ("params", "metrics")
        ]
        table.append(number, *(cells_of(group, space) for group in (others, *nested)))
    return table


def _fields(result: Evaluation) -> dict[str, Any]:
    status = "ok" if result.failure is None else "failed"
    names = "id", "value", "failure", "seconds", "params", "metrics"
    return {"status": status} | {name: getattr(result, name) for name in names}


def _is_group(key: str, value: object, space: Space) -> bool:
    objects = space._objects.get(key)
    return isinstance(value, Mapping) and not (objects and objects.index(value) is not None)


def cells_of(values: Mapping[Any, Any], space: Space) -> list[tuple[str, Choice]]:
    """`pandas.NA` is an empty cell, which None is only where it is not a choice."""
    missing = getattr(sys.modules.get("pandas"), "NA", ...)
    return [
        (str(name), math.nan if value is missing else _cell(str(name), value, space))
        for name, value in values.items()
        if value is not missing or name == "value"
    ]


def _cell(name: str, value: object, space: Space) -> Choice:
    objects = space._objects.get(name) or space._objects.get(name.removeprefix("param_"))
    if objects and (index := objects.index(value)) is not None:
        return objects.stored[index]
    # Any other column may hold anything.
    with suppress(TypeError, ValueError):
        if _choices.is_storable(_choices.unwrapped(value)):
            return _choices.stored(name, value)
        if not objects:
            return _checks.number(name, value)
    return label(value)
