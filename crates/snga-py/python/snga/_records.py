"""What an optimiser hands out.

A field that a pickle of an earlier release lacks has its default on the class.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from itertools import repeat
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _native, _notebook
from ._space import Indices, Numbers, Space


def _only_row(points: "_native._Points") -> tuple[Indices, Numbers | None]:
    x, numbers = points
    return x[0], numbers[0] if numbers else None


@dataclass(frozen=True, eq=False)
class Batch:
    """Candidates to evaluate.

    Attributes:
        ids: What `tell` knows them by.
        x: A row of choice indices for each, with -1 for an inactive parameter. For a range it
            holds only the cell that the value falls in; `params` has the value.
    """

    ids: NDArray[np.int64]
    x: Indices
    _space: Space = field(repr=False)
    _numbers: list[Numbers] | None = field(default=None, repr=False)

    @classmethod
    def _of(cls, batch: "_native._Batch", space: Space) -> Self:
        ids, (x, numbers) = batch
        return cls(ids, x, space, numbers)

    @cached_property
    def params(self) -> list[dict[str, Any]]:
        """Each candidate's active parameters, by name."""
        return [*map(self._space._params, self.x, self._numbers or repeat(None))]

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False, repr=False)
class _AtPoint:
    x: Indices
    _space: Space
    _: KW_ONLY
    _numbers: Numbers | None = None
    _metrics: Sequence[tuple[str, float]] = ()

    @cached_property
    def metrics(self) -> dict[str, float]:
        """The named measurements; none if the score was a plain number."""
        return dict(self._metrics)

    @cached_property
    def params(self) -> dict[str, Any]:
        """The active parameters, by name."""
        return self._space._params(self.x, self._numbers)

    def _describe(self, *names: str) -> str:
        names += ("metrics",) * bool(self._metrics)
        names += ("params" if self._space._native.is_named else "x",)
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
        origin: `"search"`, `"enqueued"`, `"outside"`, `"retried"`, `"baseline"`, `"trimmed"`, or,
            for the repeats that end a noisy run, `"selection"` or `"estimation"`.
        seconds: How long it took, if snga ran it.
    """

    id: int
    value: float | None
    failure: str | None
    origin: str
    seconds: float | None = None

    @classmethod
    def _all(cls, records: "_native._Records", space: Space) -> list[Self]:
        rows, (x, numbers) = records
        return [
            cls(indices, space, _numbers=exact, **row)
            for row, indices, exact in zip(rows, x, numbers or repeat(None), strict=False)
        ]

    def __repr__(self) -> str:
        return self._describe("id", "value", "failure")


@dataclass(frozen=True, eq=False)
class Baseline:
    """How an answer compares with the settings in use today. `print` says it in a line.

    Attributes:
        params: Those settings.
        value: Their score, or None if they have only failed.
        gain: How much better the answer is; positive is better.
        gain_error: The standard error of the gain, from measurements of both that were
            interleaved. None without noise, and in a noisy run that has not made them.
        shows_gain: Whether the gain is above 0, and with noise by over two standard errors.
        changes: `{name: (from, to)}`, with None on a side where the parameter is inactive.
    """

    params: dict[str, Any] = field(repr=False)
    value: float | None
    gain: float | None
    gain_error: float | None
    shows_gain: bool
    changes: dict[str, tuple[Any, Any]]
    _line: str = field(repr=False)

    @classmethod
    def _of(cls, fields: dict[str, Any], answer: dict[str, Any], space: Space) -> Self:
        """Takes the extension's fields, and the parameters of the answer."""
        params = space._params(*_only_row(fields.pop("point")))
        changes = {name: (params.get(name), answer.get(name)) for name in fields.pop("changes")}
        return cls(params, changes=changes, **fields)

    def __str__(self) -> str:
        return self._line


@dataclass(frozen=True, eq=False, repr=False)
class Recommendation(_AtPoint):
    """The optimiser's answer, the point `x` or `params`.

    Attributes:
        value: Its score. In a noisy run, the mean of measurements made after it was chosen.
        standard_error: That mean's error. None without noise, and in a noisy run until the
            point has been measured again; the value is then provisional.
        count: How many measurements the value rests on.
        feasible: Whether it is within the limits of `subject_to`. If not, it is the nearest miss.
        failures: How many evaluations of this very point have failed.
        baseline: How it compares with the baseline, if the study has one.
    """

    value: float
    standard_error: float | None
    count: int
    _: KW_ONLY
    feasible: bool = True
    failures: int = 0
    baseline: Baseline | None = None

    @classmethod
    def _of(cls, fields: dict[str, Any], space: Space) -> Self:
        """Takes the extension's fields, which have the names of this class's."""
        x, numbers = _only_row(fields.pop("point"))
        if fields["baseline"] is not None:
            fields["baseline"] = Baseline._of(fields["baseline"], space._params(x, numbers), space)
        return cls(x, space, _numbers=numbers, **fields)

    def _summary(self, *names: str) -> str:
        doubts = ("feasible",) * (not self.feasible) + ("failures",) * bool(self.failures)
        return self._describe("value", "standard_error", *doubts, "baseline", *names)

    def __repr__(self) -> str:
        return self._summary()

    def _html(self, name: str, *remarks: str) -> str:
        heading = f"{name}: {_native.with_error(self.value, self.standard_error)}"
        if self.standard_error is not None:
            heading += f", the mean of {self.count} measurements"
        lines = [heading, *remarks]
        if not self.feasible:
            lines.append("Nothing met the limits, and this is the nearest miss.")
        if self.baseline is not None:
            lines.append(str(self.baseline))
        if self.failures:
            lines.append(f"{self.failures} of the evaluations of these parameters failed.")
        return _notebook.table(lines, {"Parameters": self.params, "Measured": self.metrics})

    def _repr_html_(self) -> str:
        return self._html("Best value so far")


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
