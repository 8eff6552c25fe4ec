"""What an optimiser hands out. An `x` holds choice indices, with -1 for an inactive parameter."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._space import Indices, Space


@dataclass(frozen=True, eq=False)
class Batch:
    """Candidates to evaluate.

    Attributes:
        ids: What `tell` knows them by.
        x: A row of choice indices for each, with -1 for an inactive parameter.
    """

    ids: NDArray[np.int64]
    x: Indices
    _space: Space = field(repr=False)

    @cached_property
    def params(self) -> list[dict[str, Any]]:
        """Each candidate's active parameters, by name."""
        return [self._space._params(row) for row in self.x]

    def __len__(self) -> int:
        return len(self.ids)

    def _part(self, start: int, count: int) -> "Batch":
        rows = slice(start, start + count)
        return Batch(self.ids[rows], self.x[rows], self._space)


@dataclass(frozen=True, eq=False, repr=False)
class _AtPoint:
    x: Indices
    _space: Space

    @cached_property
    def params(self) -> dict[str, Any]:
        """The active parameters, by name."""
        return self._space._params(self.x)

    def _describe(self, *names: str) -> str:
        names = (*names, "params" if self._space._native.is_named else "x")
        shown = [
            f"{name}={value!r}" for name in names if (value := getattr(self, name)) is not None
        ]
        return f"{type(self).__name__}({', '.join(shown)})"


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(_AtPoint):
    """One result, at the point `x` or `params`.

    Attributes:
        id: The candidate's id.
        value: The score, or None if the evaluation failed.
        failure: Why it failed, such as a traceback, or None.
        origin: `"search"`, `"enqueued"`, `"outside"`, or, for the repeats that end a noisy run,
            `"selection"` or `"estimation"`.
    """

    id: int
    value: float | None
    failure: str | None
    origin: str

    def __repr__(self) -> str:
        return self._describe("id", "value", "failure")


@dataclass(frozen=True, eq=False, repr=False)
class Recommendation(_AtPoint):
    """The optimiser's answer, the point `x` or `params`.

    Attributes:
        value: Its score. In a noisy run, the mean of measurements made after it was chosen.
        standard_error: That mean's error. None without noise, and in a noisy run until the
            point has been measured again; the value is then provisional.
        count: How many measurements the value rests on.
    """

    value: float
    standard_error: float | None
    count: int

    def __repr__(self) -> str:
        return self._describe("value", "standard_error")


@dataclass(frozen=True, eq=False)
class Model:
    """What the search has learnt so far.

    Attributes:
        probabilities: For each parameter, the probability of each of its choices.
        step_size: δ, the length of the next step, if the algorithm has one.
        weights: The weight of each rank, best first.
    """

    probabilities: list[NDArray[np.float64]]
    step_size: float | None
    weights: NDArray[np.float64]
