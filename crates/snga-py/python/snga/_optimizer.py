"""Ask and tell."""

import os
import pathlib
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any, Literal, Self, TypeAlias, TypedDict, cast

import numpy as np

from . import _checks, _native, _rows
from ._checks import Score
from ._history import History
from ._notice import notice
from ._records import Batch, Model, Recommendation
from ._space import Parameters, Point, Space, State, as_space, restore

Algorithm: TypeAlias = Literal["auto", "asng", "wa-asng", "pbil"]
Direction: TypeAlias = Literal["maximize", "minimize"]
Path: TypeAlias = str | os.PathLike[str]


def write_report(native: _native.Optimizer, path: Path) -> None:
    """The page is headed by the study's folder or, if it has none, by the name of the file."""
    file = pathlib.Path(path)
    file.write_bytes(native.report(file.stem.encode(errors="replace").decode()).encode())


class Settings(TypedDict, total=False):
    """The keywords of `Optimizer` that `minimize` and `maximize` pass on to it."""

    metric: str
    subject_to: Iterable[str]
    baseline: Point | None
    batch_size: int | None
    noisy: bool
    seed: int | None
    algorithm: Algorithm
    target: float | None
    patience: int | None
    time_limit: float | timedelta | None
    max_initial_failures: int | None
    folder: Path | None
    fingerprint: str


class Optimizer:
    """Proposes candidates and learns from their scores. Threads may share one.

    Args:
        space: What there is to choose: a `Space`, or just the dict of its parameters.
        direction: `"maximize"` or `"minimize"`.
        metric: Which is the score, if the results are dicts of named measurements.
        subject_to: Limits on measurements and parameters, as in `["memory <= 512"]`.
        baseline: The settings in use today. They are evaluated first, and the answer says what it
            changes and gains.
        batch_size: How many candidates `ask()` gives, and are evaluated at once. By default 1.
        budget: The most evaluations to make. The search plans by it, so give it if you can.
        noisy: Whether one point can get different scores. If not, none is proposed twice.
        seed: Decides the whole run. By default a random one.
        algorithm: `"auto"`, or one of the published `"wa-asng"`, `"asng"` and `"pbil"`.
        target: Stop at a score this good.
        patience: Stop after this many results without a new best.
        time_limit: Stop after this many seconds.
        max_initial_failures: Stop if this many evaluations fail before any succeeds.
        folder: Store every result there as it is told, and resume from what it holds.
            The folder is locked until `close`, or the end of a `with` block.
        fingerprint: Text of yours, such as the data's version, that must match to resume.
    """

    _folder: Path | None = None
    _closed = False

    def __init__(
        self,
        space: Space | Parameters,
        direction: Direction,
        *,
        metric: str = "value",
        subject_to: Iterable[str] = (),
        baseline: Point | None = None,
        batch_size: int | None = None,
        budget: int | None = None,
        noisy: bool = False,
        seed: int | None = None,
        algorithm: Algorithm = "auto",
        target: float | None = None,
        patience: int | None = None,
        time_limit: float | timedelta | None = None,
        max_initial_failures: int | None = None,
        folder: Path | None = None,
        fingerprint: str = "",
    ) -> None:
        space = as_space(space)
        _checks.text("direction", direction)
        settings: dict[str, object] = dict(
            metric=_checks.text("metric", metric),
            subject_to=_checks.expressions("subject_to", subject_to),
            batch_size=_checks.optional_whole("batch_size", batch_size),
            budget=_checks.optional_whole("budget", budget),
            noisy=_checks.flag("noisy", noisy),
            seed=_checks.optional_whole("seed", seed),
            algorithm=_checks.text("algorithm", algorithm),
            target=None if target is None else _checks.real("target", target),
            patience=_checks.optional_whole("patience", patience),
            time_limit=_checks.seconds("time_limit", time_limit),
            max_initial_failures=_checks.optional_whole(
                "max_initial_failures", max_initial_failures
            ),
            fingerprint=_checks.text("fingerprint", fingerprint),
        )
        today = None if baseline is None else space._point(baseline)
        self._native = _native.Optimizer(space._native, direction, settings, today, folder)
        self._space, self._folder = space, folder

    def ask(self, count: int | None = None) -> Batch:
        """Proposes `count` candidates, by default `batch_size`.

        There are fewer, or none, once the budget or the space is all handed out, or the run has
        stopped. After a resume, the candidates that were pending come first.
        """
        return Batch._of(self._open.ask(_checks.optional_whole("count", count)), self._space)

    def _ask_hosted(self, planned: int | None, started: int, fixed: Mapping[str, Any]) -> Batch:
        """A candidate with `fixed` values, for a host's study that has `started` trials."""
        return Batch._of(self._open.ask_hosted(planned, started, [*fixed.items()]), self._space)

    def tell(self, ids: Iterable[int] | int, values: Iterable[Score] | Score) -> None:
        """Reports the scores of any pending candidates, in any order, or one id's score.

        A score is a number, or a dict of named measurements. None, NaN or an exception is a
        failure; an exception's traceback is kept. If an id or a score is refused, nothing is
        recorded.
        """
        if _checks.is_plain_array(ids, "i") and _checks.is_plain_array(values, "biuf"):
            self._open.tell_arrays(ids.astype(np.int64), values.astype(np.float64))
        elif isinstance(ids, (int, np.integer)):
            self._open.tell([_checks.whole("an id", ids)], [_checks.outcome(values)])
        else:
            self._open.tell(_checks.ids(ids), _checks.outcomes(values))

    def recommend(self) -> Recommendation | None:
        """The best answer so far, or None before the first success."""
        fields = self._native.recommend()
        return None if fields is None else Recommendation._of(fields, self._space)

    def enqueue(self, point: Point) -> None:
        """Has a point, a dict or a row of indices, tried before the search proposes any more.

        Without noise, it is skipped if it is already known. With noise, each call asks for one
        measurement. Either way, a script may make the same calls each time it resumes.

        Indices name a range's value only if each of its cells is one value.
        """
        self._open.enqueue(self._space._point(point))

    def add_result(self, point: Point, value: Score) -> int:
        """Takes in a result from elsewhere, free of the budget, and returns its id."""
        return self._open.add_result(self._space._point(point), _checks.outcome(value))

    def add_results(self, rows: _rows.Rows, *, defaults: Mapping[str, object] | None = None) -> int:
        """Takes in many results from elsewhere, free of the budget, and returns how many.

        Rows that it has already, or that do not fit the space, are left out, and standard error
        says why. If a row cannot be understood, none is taken.

        Args:
            rows: A `History`, a frame, or dicts, with the parameters and the score as `value`.
                What `to_pandas()` gives goes back in.
            defaults: The value of a parameter in the rows that have none.
        """
        given = _checks.mapping("defaults", {} if defaults is None else defaults)
        table = _rows.read(rows, self._space)
        added, known, warnings = table.add_to(self._open, _rows.cells_of(given, self._space))
        if known:
            notice(f"{known} of the rows repeat results that the study has had, and are left out.")
        for warning in warnings:
            notice(warning)
        return added

    def add_pending(self, point: Point) -> int:
        """Notes that a point is being evaluated elsewhere. `tell` or `cancel` the id later."""
        return self._open.add_pending(self._space._point(point))

    def cancel(self, id: int) -> None:
        """Gives up a pending candidate, and gets its share of the budget back."""
        self._open.cancel(_checks.whole("an id", id))

    def forget(self, id: int) -> None:
        """Withdraws a wrong result. The budget gets it back, and its point may come up again.

        A `History` or `Result` that was taken earlier does not change.
        """
        self._open.forget(_checks.whole("an id", id))

    def retry_failed(self) -> int:
        """Withdraws the failures and has their points evaluated next. Returns how many."""
        return self._open.retry_failed()

    def effects(self) -> dict[str, float]:
        """Each parameter's share of the variation in the scores, the largest first.

        A share counts what a parameter does alone, and its part of what it does with others. It
        is 0 unless it stands out from chance. What the shares lack of 1 is noise, or unexplained.
        """
        return dict(self._native.effects())

    def report(self, path: Path) -> None:
        """Writes the results so far as one HTML page, which needs no other file."""
        write_report(self._native, path)

    def stop(self) -> None:
        """Ends the run with the reason `"callback"`, until a limit is set again."""
        self._native.stop()

    def save(self, path: Path) -> None:
        """Writes the whole state to one file, from which `load` goes on exactly."""
        self._native.save(path)

    @classmethod
    def load(cls, path: Path, *, space: Space | Parameters | None = None) -> Self:
        """Reads a saved file, or a copy of a study's folder, even while a run writes to it.

        Choices that are objects come back as their labels, unless the study's `space` is given.
        """
        optimizer = cls.__new__(cls)
        optimizer._native = native = _native.Optimizer.load(path)
        optimizer._space = Space._wrap(native.space) if space is None else as_space(space)
        if optimizer._space._native != native.space:
            raise ValueError(f"{path} holds a study of another space: {Space._wrap(native.space)}")
        return optimizer

    def close(self) -> None:
        """Flushes and unlocks the folder, if there is one. The results can still be read."""
        self._closed = self._folder is not None
        self._native.close()

    @property
    def stop_reason(self) -> str | None:
        """Why the run is over, or None if it is not.

        One of `"budget"`, `"target"`, `"time"`, `"patience"`, `"exhausted"`, `"callback"`,
        `"all-failed"`, `"outage"` and `"stalled"`.
        """
        return self._native.stop_reason

    @property
    def history(self) -> History:
        """The results so far, in the order told."""
        return History(self._native, self._space)

    @property
    def pending(self) -> Batch:
        """The candidates that await a score."""
        return Batch._of(self._native.pending(), self._space)

    @property
    def model(self) -> Model:
        """A copy of what the search has learnt."""
        probabilities, step_size, weights = self._native.model()
        return Model([np.array(row) for row in probabilities], step_size, np.array(weights))

    @property
    def evaluations(self) -> int:
        """How much of the budget has been told."""
        return self._native.evaluations

    @property
    def failures(self) -> int:
        """How many evaluations have failed."""
        return self._native.failures

    @property
    def space(self) -> Space:
        """What there is to choose."""
        return self._space

    @property
    def direction(self) -> Direction:
        """Which scores are better."""
        return cast(Direction, self._native.get("direction"))

    @property
    def metric(self) -> str:
        """The name of the measurement that is the score."""
        return cast(str, self._native.get("metric"))

    @property
    def subject_to(self) -> list[str]:
        """The limits on what is measured."""
        return cast(list[str], self._native.get("subject_to"))

    @property
    def algorithm(self) -> Algorithm:
        """The search's name."""
        return cast(Algorithm, self._native.get("algorithm"))

    @property
    def seed(self) -> int:
        """The seed that was given or drawn."""
        return cast(int, self._native.get("seed"))

    @property
    def noisy(self) -> bool:
        """Whether one point can get different scores."""
        return cast(bool, self._native.get("noisy"))

    @property
    def batch_size(self) -> int:
        """How many candidates `ask()` gives."""
        return cast(int, self._native.get("batch_size"))

    @property
    def fingerprint(self) -> str:
        """The text that must match to resume."""
        return cast(str, self._native.get("fingerprint"))

    @property
    def budget(self) -> int | None:
        """The most evaluations to make in all. Raise it to go on with a finished run."""
        return cast(int | None, self._native.get("budget"))

    @budget.setter
    def budget(self, budget: int | None) -> None:
        self._native.set("budget", _checks.optional_whole("budget", budget))

    @property
    def target(self) -> float | None:
        """The score at which to stop. It can be changed."""
        return cast(float | None, self._native.get("target"))

    @target.setter
    def target(self, target: float | None) -> None:
        self._native.set("target", None if target is None else _checks.real("target", target))

    @property
    def patience(self) -> int | None:
        """How many results without a new best end the run. It can be changed."""
        return cast(int | None, self._native.get("patience"))

    @patience.setter
    def patience(self, patience: int | None) -> None:
        self._native.set("patience", _checks.optional_whole("patience", patience))

    @property
    def time_limit(self) -> float | None:
        """The seconds after which to stop. It can be changed."""
        return cast(float | None, self._native.get("time_limit"))

    @time_limit.setter
    def time_limit(self, time_limit: float | timedelta | None) -> None:
        self._native.set("time_limit", _checks.seconds("time_limit", time_limit))

    @property
    def _open(self) -> _native.Optimizer:
        """For a change, which after `close` would silently go unstored."""
        if self._closed:
            raise ValueError(f"the optimiser is closed; make a new one to go on in {self._folder}")
        return self._native

    def __getstate__(self) -> State:
        return self._space._state(self._native.to_bytes())

    def __setstate__(self, state: State) -> None:
        self._native, self._space = restore(state)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        spent = f"{self.evaluations}" + ("" if self.budget is None else f" of {self.budget}")
        best = f", best {_native.rounded(found.value)}" if (found := self.recommend()) else ""
        stopped = f", stopped by {reason}" if (reason := self.stop_reason) else ""
        state = f"{spent} evaluations{best}{stopped}"
        return f"<snga.Optimizer {self.algorithm}, {self.direction}: {state}>"
