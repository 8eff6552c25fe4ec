"""Whole runs."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np

from . import _checks, _native, _progress
from ._errors import AllFailedError, OutageError
from ._history import History
from ._jobs import Objective, evaluate
from ._loop import Callback, Loop
from ._optimizer import Direction, Optimizer, Path, Settings, write_report
from ._records import Recommendation
from ._space import Parameters, Space
from ._workers import workers_for


@dataclass(frozen=True, eq=False, repr=False)
class Result(Recommendation):
    """The recommendation at the end of a run, with its `stop_reason` and its `history`."""

    stop_reason: str
    history: History

    def effects(self) -> dict[str, float]:
        """Each parameter's share of the variation in the scores. See `Optimizer.effects`."""
        return dict(self.history._native.optimizer.effects())

    def report(self, path: Path) -> None:
        """Writes the study as one HTML page, which needs no other file."""
        write_report(self.history._native.optimizer, path)

    def __repr__(self) -> str:
        return self._summary("stop_reason")

    def _repr_html_(self) -> str:
        scores, study = self.history.values, self.history._native.optimizer
        counts = f"Results: {len(scores)}, of which {np.isnan(scores).sum()} failed."
        remarks = [f"{counts} Stop reason: {self.stop_reason}."]
        if study.get("noisy") and self.standard_error is None:
            remarks.append("The value is provisional, and perhaps lucky.")
        if (limits := study.get("subject_to")) and self.feasible:
            remarks.append(f"Within the limits: {'; '.join(limits)}")
        return self._html(f"Best {study.get('metric')}", *remarks)


def run(
    objective: Objective,
    optimizer: Optimizer,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    vectorized: bool = False,
    callback: Callback | None = None,
    progress: bool | None = None,
    retry_failed: bool = False,
) -> Result:
    """Evaluates an optimiser's candidates until it stops.

    Args:
        objective: Gets a dict in a named space, and otherwise an array of choice indices.
            It returns a number, or a dict of named measurements. If it raises an exception, or
            returns None or NaN, that evaluation has failed.
        optimizer: It may be warm-started, or left by an earlier run that was interrupted.
        executor: A `concurrent.futures` executor or a Dask client, which is kept full and not
            shut down. By default the objective is called in this thread.
        workers: How many calls the executor runs at once. By default it is asked.
        vectorized: Call the objective with `batch_size` points at once, as a list of dicts or a
            2-D array. It returns a score or a dict for each, or one dict of arrays. The points
            share the call's duration equally.
        callback: Called as `callback(optimizer, evaluation)` in this thread once each result is
            recorded. It returns True to stop the run.
        progress: Whether to draw a bar on standard error. By default, if someone can see it.
        retry_failed: First evaluate once more the points that have failed so far.

    Raises:
        AllFailedError: If no evaluation succeeded.
        OutageError: If evaluations used to succeed, and then kept failing.

    A job that the executor loses or cancels is submitted up to three times, and is then a failure.
    If no job ever comes back, as when the objective cannot be pickled, the executor's error is
    raised. So is `BrokenProcessPool`.

    On Dask, the run counts only the places that `resources` and `workers` leave. An adaptive
    cluster gets extra jobs to grow by; snga sees that it adapts only if the client was made from
    the cluster, so otherwise give `workers`. An objective that pickles to more than 32 KiB is sent
    to each worker once, as a plugin that the run removes. The candidates of a dead worker go to
    another; those that Dask gives up on run alone, and only one that keeps killing workers fails.
    With no workers the run waits, and a `LocalCluster` that has closed its last after repeated
    deaths is scaled back to its size.

    SIGTERM, SIGHUP and SIGQUIT end the process as they would without snga, and what was under way
    stays pending. A signal may reach a worker or a subprocess first. So a dead worker, or a
    `CalledProcessError` for such a signal, is believed only after a second. Any other failure waits
    half a second, or less once such waits would take over a tenth of the run; one that came within
    a millisecond does not wait. A call into C runs to its end before Python sees Ctrl-C and, while
    a candidate of an earlier run is evaluated again, the other signals too. snga's own calls
    release the GIL. `sys.exit` with an error counts as a crash.
    """
    if not callable(objective):
        raise _checks.wrong_type("the objective", "a function", objective)
    if not isinstance(optimizer, Optimizer):
        raise _checks.wrong_type("optimizer", "a snga.Optimizer", optimizer)
    if not (callback is None or callable(callback)):
        raise _checks.wrong_type("callback", "a function", callback)
    job_size = optimizer.batch_size if _checks.flag("vectorized", vectorized) else 1
    call, doubt = partial(evaluate, objective, vectorized), _native.Doubt(optimizer._native)
    evaluating = workers_for(call, doubt, executor, workers)
    shown = _progress.is_watched() if progress is None else _checks.flag("progress", progress)
    if _checks.flag("retry_failed", retry_failed):
        optimizer.retry_failed()
    loop = Loop(optimizer, evaluating, job_size, callback)
    reason, failure = loop.run(_progress.Bar(optimizer) if shown else None)
    if (best := optimizer.recommend()) is None:
        raise AllFailedError(failure)
    result = Result(**vars(best), stop_reason=reason, history=optimizer.history)
    if failure is not None:
        error = OutageError(failure)
        error.result = result
        raise error
    return result


class _Options(Settings, total=False):
    """The keywords of `Optimizer`, and those of `run`."""

    executor: Executor | None
    workers: int | None
    vectorized: bool
    callback: Callback | None
    progress: bool | None
    retry_failed: bool


def maximize(
    objective: Objective,
    space: Space | Parameters,
    budget: int | None = None,
    **options: Unpack[_Options],
) -> Result:
    """Searches for the point with the highest score, in at most `budget` evaluations.

    The objective gets a dict in a named space, and otherwise an array of choice indices.

    The options are all the keywords of `run`, such as `executor` and `callback`, and of
    `Optimizer`, such as `noisy`, `seed` and `baseline`. With a `folder`, the same call again
    resumes the run. A vectorised batch is by default a fiftieth of the budget, from 4 to 100.

    Raises:
        AllFailedError: If no evaluation succeeded.
        OutageError: If evaluations used to succeed, and then kept failing.
    """
    return _optimize(objective, space, "maximize", budget, {**options})


def minimize(
    objective: Objective,
    space: Space | Parameters,
    budget: int | None = None,
    **options: Unpack[_Options],
) -> Result:
    """Searches for the point with the lowest score. Otherwise it is the same as `maximize`."""
    return _optimize(objective, space, "minimize", budget, {**options})


def _optimize(
    objective: Objective,
    space: Space | Parameters,
    direction: Direction,
    budget: int | None,
    options: dict[str, Any],
) -> Result:
    if unknown := sorted(options.keys() - _Options.__optional_keys__):
        known = ", ".join(_Options.__annotations__)
        raise TypeError(f"{direction}() has no option {unknown[0]!r}; it has {known}")
    ends = ("target", "patience", "time_limit", "callback")
    if budget is None and all(options.get(end) is None for end in ends):
        raise ValueError(f"nothing would end the run: give a budget, or one of {', '.join(ends)}")
    if options.get("vectorized") and options.get("batch_size") is None:
        # Large enough to be worth vectorising, and small enough to leave rounds to learn from.
        rounds_of = (_checks.optional_whole("budget", budget) or 10_000) // 50
        options["batch_size"] = min(max(rounds_of, 4), 100)
    settings = {name: options.pop(name) for name in Settings.__annotations__ if name in options}
    with Optimizer(space, direction, budget=budget, **settings) as optimizer:
        return run(objective, optimizer, **options)
