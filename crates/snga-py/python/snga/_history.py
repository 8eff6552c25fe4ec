"""An optimiser's results, as a sequence and as a table."""

import operator
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._records import Evaluation
from ._space import Choice, Indices, Space

if TYPE_CHECKING:
    import pandas as pd


class History(Sequence[Evaluation]):
    """The results up to some moment, in the order told. Each is read only when it is needed."""

    def __init__(self, native: _native.Optimizer, space: Space) -> None:
        self._native, self._space, self._length = native, space, native.history_length

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, index: int) -> Evaluation: ...
    @overload
    def __getitem__(self, index: slice) -> list[Evaluation]: ...
    def __getitem__(self, index: int | slice) -> Evaluation | list[Evaluation]:
        if isinstance(index, slice):
            return [self[i] for i in range(self._length)[index]]
        if not -self._length <= operator.index(index) < self._length:
            raise IndexError(f"there is no result {index} in a history of {self._length}")
        position = index % self._length
        x, (outcome,) = self._native.history_x(position, 1), self._native.history(position, 1)
        return Evaluation(x[0], self._space, *outcome)

    def __iter__(self) -> Iterator[Evaluation]:
        return (self[i] for i in range(self._length))

    @property
    def x(self) -> Indices:
        """A row of choice indices for each result, with -1 for an inactive parameter."""
        return self._native.history_x(0, self._length)

    @property
    def values(self) -> NDArray[np.float64]:
        """The scores, with NaN for a failure."""
        return np.array([row[1] for row in self._native.history(0, self._length)], dtype=float)

    def to_pandas(self) -> "pd.DataFrame":
        """A row for each result: `id`, `status`, `value`, the parameters, `origin`, `failure`.

        An inactive parameter is `pandas.NA`. A parameter that has the name of one of the other
        columns gets `param_` before it.
        """
        import pandas as pd

        rows = self._native.history(0, self._length)
        frame = pd.DataFrame(rows, columns=["id", "value", "failure", "origin"])
        status = np.where(frame["failure"].isna(), "ok", "failed")
        frame = frame.astype({"id": int, "value": float}).assign(status=status)
        taken = {*frame.columns, *(name for name, _ in self._space._parameters)}
        columns = {}
        for (name, choices), indices in zip(self._space._parameters, self.x.T, strict=True):
            if name in frame.columns:
                while name in taken:
                    name = f"param_{name}"
            columns[name] = _column(choices, indices)
        parts = (
            frame[["id", "status", "value"]],
            pd.DataFrame(columns),
            frame[["origin", "failure"]],
        )
        return pd.concat(parts, axis=1)

    def __getstate__(self) -> tuple[bytes, int]:
        return self._native.to_bytes(), self._length

    def __setstate__(self, state: tuple[bytes, int]) -> None:
        self._native, self._length = _native.Optimizer.from_bytes(state[0]), state[1]
        self._space = Space._wrap(self._native.space)

    def __repr__(self) -> str:
        return f"<snga.History of {self._length} results>"


def _column(choices: Sequence[Choice], indices: Indices) -> Any:
    import pandas as pd

    if isinstance(choices, range):
        return indices
    # pandas would merge True, 1 and 1.0, and None with what is missing.
    mixed = len({type(choice) for choice in choices}) > 1 or choices[0] is None
    cells = pd.array([*choices, pd.NA], dtype=object if mixed else None)
    return pd.Series(cells[indices], dtype=cells.dtype)
