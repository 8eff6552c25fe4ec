"""An optimiser's results, as a sequence and as a table."""

import operator
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._records import Evaluation
from ._space import Indices, Space, State, restore

if TYPE_CHECKING:
    import pandas as pd


class History(Sequence[Evaluation]):
    """The results up to some moment, in the order told. Each is read only when it is needed."""

    def __init__(self, native: _native.Optimizer, space: Space) -> None:
        self._native, self._space = _native.History(native), space
        self._length = self._native.length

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
        return Evaluation._all(self._native.records(index % self._length, 1), self._space)[0]

    def __iter__(self) -> Iterator[Evaluation]:
        return (self[i] for i in range(self._length))

    @property
    def x(self) -> Indices:
        """A row of choice indices for each result, with -1 for an inactive parameter."""
        return self._native.points()[0]

    @property
    def values(self) -> NDArray[np.float64]:
        """The scores, with NaN for a failure."""
        return self._native.values()

    def to_pandas(self) -> "pd.DataFrame":
        """A row for each result.

        The columns are `id`, `status`, `value`, any named measurements, the parameters, `origin`,
        `failure` and `seconds`, which is how long the evaluation took. An inactive parameter is
        `pandas.NA`. A parameter that has the name of one of the other columns gets `param_` before
        it, and such a measurement `metric_`. But if the study itself has something named
        `seconds`, that keeps its name, and the durations are left out.
        """
        from ._frames import frame_of

        return frame_of(self._native, self._space)

    def __getstate__(self) -> tuple[State, int, int]:
        study = self._native.optimizer.to_bytes()
        return self._space._state(study), self._length, self._native.moment

    def __setstate__(self, state: tuple[State, int] | tuple[State, int, int]) -> None:
        native, self._space = restore(state[0])
        self._native, self._length = _native.History(native, *state[1:]), state[1]

    def __repr__(self) -> str:
        return f"<snga.History of {self._length} results>"
