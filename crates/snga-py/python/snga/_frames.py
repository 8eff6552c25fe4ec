"""Results as a pandas frame. It is imported only when one is asked for."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import _native
from ._choices import Float, Int, are_plain
from ._space import Indices, Space


def frame_of(history: _native.History, space: Space) -> pd.DataFrame:
    """See `History.to_pandas`."""
    x, numbers = history.points()
    exact = zip(*numbers or (), strict=True)
    parameters: list[Any] = []
    for (_, values), indices in zip(space._parameters, x.T, strict=True):
        if isinstance(values, (Int, Float)):
            kind = "Int64" if isinstance(values, Int) else "Float64"
            parameters.append(pd.array(next(exact, ()), dtype=kind))
        else:
            parameters.append(_column(values, indices))
    columns = {}
    for heading, cells in history.columns():
        if isinstance(cells, int):
            columns[heading] = parameters[cells]
        else:
            columns[heading] = pd.Series(cells[1], dtype=cells[0])
    return pd.DataFrame(columns)


def _column(choices: Sequence[object], indices: Indices) -> Any:
    if isinstance(choices, range):
        return indices
    # pandas would merge True, 1 and 1.0, and None with what is missing, and would unpack a tuple.
    kinds = {type(choice) for choice in choices}
    cells: Any = [*choices, pd.NA]
    if len(kinds) > 1 or choices[0] is None or not are_plain([choices[0]]):
        cells = np.fromiter(cells, dtype=object, count=len(cells))
    else:
        cells = pd.array(cells)
    return pd.Series(cells[indices], dtype=cells.dtype)
